"""Every row is accounted for, and what a reader leaves unread is said."""

import json
import random
from contextlib import ExitStack

import pytest

from onparity import replay
from onparity.readers.events import read_events
from onparity.readers.options import ReadOptions
from onparity.readers.sources.account import RowAccount
from onparity_core.protocol.events import OccVolume, Reject
from onparity_core.protocol.packing.objects import unpack
from onparity_core.values.symbols import parse_symbol
from tests.readers.reading import SAMPLES, events_in

VENDORS = SAMPLES.parent / "vendors"
TABLES = [*sorted(SAMPLES.iterdir()), *sorted(VENDORS.glob("thetadata/*.csv"))]
TABLES += [VENDORS / "taq/monthly.csv", VENDORS / "polygon_case.csv"]
STORY = SAMPLES.parents[2] / "examples/step_up.jsonl"


def notes_of(path):
    notes = []
    events_in(path, note=notes.append)
    return "\n".join(notes)


@pytest.mark.parametrize("sample", [*TABLES, STORY], ids=lambda path: path.name)
def test_the_account_of_a_mangled_file_balances(tmp_path, sample):
    for seed in range(8):
        draw, lines = random.Random(seed), sample.read_text().splitlines()
        for _ in range(draw.randrange(8)):
            row = draw.choice(lines).replace('"', "")
            extra = draw.choice(["", "  ", lines[0], "rubbish", row[: len(row) // 2]])
            lines.insert(draw.randint(2, len(lines)), extra)
        lines = [""] * draw.randrange(3) + lines
        (path := tmp_path / sample.name).write_text("\n".join(lines) + "\n")
        account = RowAccount()
        with ExitStack() as stack:
            batches = read_events([path], ReadOptions(), stack, account=account)
            events = [event for batch in batches for event in unpack(batch)]
        assert account.read == len(lines)
        assert account.read == account.events + account.rejected + account.passed_over.total()
        assert account.rejected == sum(isinstance(event, Reject) for event in events)
        figures = [e for e in events if isinstance(e, OccVolume) and sample != STORY]
        assert account.events == len(events) - account.rejected - len(figures)
        assert account.passed_over["blank"] >= sum(not line.strip() for line in lines)


def test_a_replay_stores_its_account(tmp_path):
    header, when = "ts,symbol,market,bid,bid_size,ask,ask_size", "2026-01-05T10:00:00"
    rows = [f"{when},XYZ,{market},2,5,3,5" for market in ("CBOE", "OPRA")]
    (tmp_path / "q").write_text("\n".join(["Quotes", header, *rows, "", header, "bad\n"]))
    run = replay(tmp_path / "q", [{"type": "clock", "ts": when}, {"type": "no"}])
    passed_over = dict.fromkeys(["blank", "consolidated", "header", "repeated_header", "title"], 1)
    assert run.summary["rows"] == {
        "read": 9,
        "events": 2,
        "rejected": 2,
        "passed_over": passed_over,
    }
    assert json.loads((run.folder / "rows.json").read_text()) == run.summary["rows"]


@pytest.mark.parametrize("sample", [p for p in TABLES if p.stem not in ("orders", "quotes")])
def test_a_vendors_usual_columns_need_no_note(sample):
    assert "not read" not in notes_of(sample)


def test_market_makers_and_a_strange_column_are_named(tmp_path):
    header = "SYMBOL,DATE,TIME,BID,OFR,BIDSIZ,OFRSIZ,MODE,EX,MMID,Stale"
    (tmp_path / "q").write_text(f"{header}\nXYZ,20130930,9:45:00,33.80,33.82,10,12,12,T,ABCD,1\n")
    notes = notes_of(tmp_path / "q")
    assert "MMID names market makers" in notes
    assert "not read: 'Stale'" in notes


def test_an_order_reaches_a_preferred_share():
    order = {"type": "order", "ts": "2024-06-05T10:31:00", "side": "buy", "qty": 1}
    orders = [order | {"id": symbol, "symbol": symbol} for symbol in ("BCpC", "bcpc")]
    run = replay(VENDORS / "polygon_case.csv", orders, home="PHLX")
    assert [(row["symbol"], float(row["price"])) for row in run.trades] == [
        ("BCpC", 24.6),
        ("BCPC", 160.2),
    ]
    assert [parse_symbol(each) for each in ("xyz", "Xyz", "Bp")] == ["XYZ", "XYZ", "BP"]
