"""Vendors' conditions, sibling layouts and look-alikes. The rows are made up."""

import shutil
from pathlib import Path

import databento_dbn as dbn
import pytest

from onparity_core.values.errors import InputError
from tests.commands import onparity, rows
from tests.readers.reading import read

VENDORS = Path(__file__).parent / "vendors"
CALL = "XYZ260220C00050000"
WRDS = "DATE,TIME_M,EX,SYM_ROOT,BID,BIDSIZ,ASK,ASKSIZ,QU_COND"


def quotes(path, **options):
    return [line.split(" ", 1)[1] for line in read(path, **options)]


def test_conditions_that_withdraw_quotes_are_named():
    notes = []
    assert quotes(VENDORS / "conditions.csv", note=notes.append)[0] == "ABC N 0 0"
    (note,) = notes
    assert "'condition'" in note
    assert note.endswith("'R', 'Regular', '0'")


def test_thetadata_counts_each_side_only_if_firm(tmp_path):
    halted = VENDORS / "thetadata/halted.csv"
    assert quotes(halted) == ["XYZ260116C00050000 NBBO 0 0"] * 2
    (tmp_path / "x").write_text(halted.read_text().replace("2.05,17", "2.05,50"))
    assert quotes(tmp_path / "x")[0] == "XYZ260116C00050000 NBBO 2.05 12 0"


def test_an_abnormal_mode_withdraws_the_quote():
    assert quotes(VENDORS / "taq/monthly.csv")[1:3] == ["XYZ P 33.79 5 33.83 5", "XYZ N 0 0"]


def test_a_cancelled_taq_quote_does_not_count(tmp_path):
    row = "20260105,10:00:00,N,XYZ,1,2,3,4,R"
    (tmp_path / "x").write_text(f"{WRDS},QU_CANCEL\n{row},A\n{row},B\n")
    assert quotes(tmp_path / "x") == ["XYZ N 1.00 2 3.00 4", "XYZ N 0 0"]


@pytest.mark.parametrize(
    ("name", "first"),
    [
        ("v2_bulk", "2024-06-05T13:31:00.000000000Z XYZ240621C00045000 NBBO 1.10 10 1.20 12"),
        ("v3_eod", f"2026-01-05T22:15:00.100000000Z {CALL} NBBO 2.00 70 2.10 15"),
        ("v3_trade_quote", f"2026-01-05T14:30:00.400000000Z {CALL} NBBO 2.00 14 2.10 14"),
    ],
)
def test_thetadatas_other_layouts(name, first):
    assert read(VENDORS / f"thetadata/{name}.csv")[0] == first


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ((VENDORS / "databento/tbbo.csv").read_text(), "TBBO"),
        (f"{WRDS},BEST_BID,BEST_ASK\n", "NBBO file"),
        ("ts_recv,publisher_id,instrument_id,bid_px_00,ask_px_00,bid_sz_00,ask_sz_00", "no symb"),
    ],
    ids=["tbbo", "nbbo", "no symbols"],
)
def test_a_look_alike_is_refused_by_name(tmp_path, text, message):
    (tmp_path / "x").write_text(text)
    with pytest.raises(InputError, match=message):
        read(tmp_path / "x")


@pytest.mark.parametrize("zipped", [False, True])
def test_a_batch_download(tmp_path, zipped):
    job, notes = VENDORS / "databento/job", []
    path = Path(shutil.make_archive(tmp_path / "job", "zip", job)) if zipped else job
    assert len(read(path, note=notes.append)) == 2
    assert any("condition.json" in note and "metadata.json" in note for note in notes)


def test_a_live_recording():
    assert quotes(VENDORS / "databento/live.dbn") == [
        f"{CALL} PHLX 2.00 10 2.10 20",
        f"{CALL} PHLX 2.05 10 2.10 20",
    ]


def test_a_live_recording_of_two_schemas_is_refused(tmp_path):
    other = dbn.CMBP1Msg(177, 30, 101, 1, 0, 0, dbn.Action.ADD, dbn.Side.NONE, 1)
    (tmp_path / "x").write_bytes((VENDORS / "databento/live.dbn").read_bytes() + bytes(other))
    with pytest.raises(InputError, match="mixes cmbp-1 and mbp-1"):
        read(tmp_path / "x")


def test_polygons_tickers_keep_their_case(tmp_path):
    onparity("replay", VENDORS / "polygon_case.csv", "--out", tmp_path)
    assert [row["symbol"] for row in rows(tmp_path / "nbbo.csv")] == ["BCPC", "BCpC"]


@pytest.mark.parametrize("title", ["National_BBO_Ind", "National_BBO_Indicator"])
def test_the_feed_check_orders_rows_as_replay_does(tmp_path, title):
    text = (VENDORS / "taq/out_of_sequence.csv").read_text().replace("National_BBO_Ind", title)
    (tmp_path / "x").write_text(text)
    assert "agree on 3 and disagree on 0" in onparity("check-nbbo", tmp_path / "x").stdout


def test_the_feed_check_prints_prices(tmp_path):
    (tmp_path / "x").write_text(f"{WRDS},NATBBO_IND\n20260105,10:00:00,N,XYZ,1.5,2,0,0,R,A\n")
    said = onparity("check-nbbo", tmp_path / "x", status=1).stdout
    assert "the feed has no bid, no ask; we have bid 1.50 x 2 on N, no ask" in said
