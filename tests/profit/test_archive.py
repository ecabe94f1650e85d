"""An archive's positions, when it is taken up again, is old, or lacks rows."""

import json

import pytest

from onparity.chain import Chain
from onparity.output.folder import Folder
from onparity.output.positions import keeping
from onparity.output.positions.keeping import CHECKPOINT
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.packing import earlier
from onparity_core.protocol.packing.objects import pack, unpack
from onparity_core.protocol.records import Trade
from onparity_core.protocol.routing import partition_of
from onparity_core.streams import intake, scripts
from tests.commands import rows
from tests.faults.in_thread import drain, export, found
from tests.format.stored import first_columns
from tests.model.wild_input import Wild
from tests.profit import plain
from tests.stories import buy, parsed, quote, sell, specialist


def unnamed(event):
    """As every order was in the earliest releases."""
    if event.get("type") in ("order", "cross", "cancel", "replace", "resolve"):
        event.pop("member", None)
    return event


def wild_records(parts=4):
    wild = Wild(2)
    config = wild.settings()
    chain = Chain(load_settings(config))
    return [list(chain.run(pack(parsed(map(unnamed, wild.events(400)))))) for _ in range(parts)]


def archive(path, batches=(), durable=True):
    with Folder(path, "exchange") as folder:
        for batch in batches:
            folder.write(batch)
        folder.finish([])
        if durable:
            folder.make_durable()
    return (path / "positions.csv").read_bytes()


@pytest.mark.parametrize("checkpoint", ["none", "kept", "torn", "ahead"])
def test_it_goes_on_from_its_mark(tmp_path, monkeypatch, checkpoint):
    if checkpoint != "none":
        monkeypatch.setattr(keeping, "CHECKPOINT_BYTES", 1)
    parts, path = wild_records(), tmp_path / "resumed"
    whole = archive(tmp_path / "whole", [batch for part in parts for batch in part])
    for part in parts:
        archive(path, part, durable=False)
        archive(path, part)
        assert (path / CHECKPOINT).exists() == (checkpoint != "none")
        if checkpoint == "torn":
            (path / CHECKPOINT).write_bytes((path / CHECKPOINT).read_bytes()[:-9])
        if checkpoint == "ahead":
            (path / CHECKPOINT).write_bytes((tmp_path / "whole" / CHECKPOINT).read_bytes())
    assert archive(path) == whole
    assert plain.written(path) == plain.recomputed(path)


def test_what_a_checkpoint_covers_is_not_read_again(tmp_path, monkeypatch):
    monkeypatch.setattr(keeping, "CHECKPOINT_BYTES", 1)
    before = archive(tmp_path, wild_records(1)[0])
    for name in ("nbbo.csv", "trades.csv"):
        header, _, body = (tmp_path / name).read_bytes().partition(b"\n")
        (tmp_path / name).write_bytes(header + b"\n" + b"?" * len(body))
    assert archive(tmp_path) == before


def test_an_archive_from_before_members_were_recorded(tmp_path):
    """These orders name no member, so the old columns hold all that is needed."""
    expected = archive(tmp_path, [batch for part in wild_records() for batch in part])
    trades = rows(tmp_path / "trades.csv")
    assert any(trade["member"] for trade in trades), "no quote took"
    mark = json.loads((tmp_path / "archive.json").read_bytes())
    for name, columns in (("trades.csv", 14), ("orders.csv", 11)):
        old = first_columns((tmp_path / name).read_bytes(), columns)
        mark["sizes"][name] = (tmp_path / name).write_bytes(old)
    (tmp_path / "archive.json").write_text(json.dumps(mark))
    (tmp_path / "positions.csv").unlink()
    assert archive(tmp_path) == expected


def test_such_trades_that_waited_in_redis(tmp_path):
    batches = [batch for part in wild_records() for batch in part]
    expected = archive(tmp_path / "new", batches)
    old = [unpack(batch) for batch in batches]
    trades = [each for records in old for each in records if isinstance(each, Trade)]
    assert any(trade.member for trade in trades)
    for trade in trades:
        trade.member, trade.contra_member, trade.order_role = "", "", None
    assert archive(tmp_path / "old", list(map(earlier.repacked, old))) == expected


def send(exchange, *events):
    intake.send(exchange, parsed(events))
    drain(exchange)


def marks(path):
    return {
        (r["member"], r["symbol"]): (r["mark"], r["profit"]) for r in rows(path / "positions.csv")
    }


@pytest.mark.parametrize("trim", [False, True])
def test_a_mark_that_was_dropped_from_the_tape_is_left_empty(server, tmp_path, caplog, trim):
    exchange = found(server, partitions=2)
    lost, late, whole = "AAA", "BBB", "DDD"
    assert [partition_of(name, 2) for name in (lost, late, whole)] == [1, 1, 0]
    for name in (lost, late):
        send(exchange, specialist(2, 2.2, symbol=name), buy("A", 1, member="M", symbol=name))
    send(exchange, buy("B", 1, member="F", symbol=lost), sell("C", 1, member="F", symbol=lost))
    send(exchange, sell("A", 1, 5, symbol=whole), buy("B", 1, member="M", symbol=whole))
    keys = exchange.keys(1)
    exchange.server.run(scripts.SHORTEN_TAPE, [keys("ledger"), keys("tape")], 0)
    send(exchange, specialist(3, 3.2, symbol=late))
    for _ in range(2):
        export(exchange, tmp_path, trim)
        assert {key: row for key, row in marks(tmp_path).items() if key[0] in ("M", "F")} == {
            ("F", lost): ("", "-0.20"),
            ("M", lost): ("", ""),
            ("M", late): ("3.10", "0.90"),
            ("M", whole): ("5.00", "0.00"),
        }
    assert "positions.csv has no mark for 1 series" in caplog.text


def test_an_archive_that_missed_a_stretch_trusts_no_mark_from_before_it(server, tmp_path, caplog):
    exchange = found(server)
    send(exchange, specialist(2, 2.2, symbol="A"), buy("A", 1, member="M", symbol="A"))
    export(exchange, tmp_path / "first", trim=True)
    send(exchange, quote("CBOE", 2.1, 2.2, symbol="A"), buy("B", 1, symbol="A"), buy("C", 0))
    export(exchange, tmp_path / "second", trim=True)
    for _ in range(2):
        export(exchange, tmp_path / "first", trim=True)
        assert marks(tmp_path / "first")["M", "A"] == ("", "")
    for what in ("NBBO and BBO rows", "order reports and rejects", "trades"):
        assert f"earlier {what} are not here" in caplog.text
    assert "positions.csv counts only the trades that are here" in caplog.text
