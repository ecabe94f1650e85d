"""What a reader of `/stream`, and of the archive's folder, is told while records leave Redis."""

import json

import pytest

from onparity import replay
from onparity.jobs import export as job
from onparity.live import exporter
from onparity_core.membership.viewer import Viewer
from onparity_core.streams import intake
from onparity_gateway.records import StreamCursor
from onparity_gateway.streaming import next_page
from tests.commands import EXAMPLE, rows
from tests.faults.in_thread import export
from tests.gateway.test_problems import Watched
from tests.stories import buy, parsed, quote


@pytest.fixture
def watched(server):
    return Watched(server)


def send(watched, *events):
    intake.send(watched.exchange, parsed(events))
    watched.work()


def trade(watched, name):
    send(watched, quote("PHLX", 2, 3), buy(name, 1))


def told(cursor):
    lines = next_page(Viewer(), cursor, {"trades"}).splitlines()
    events = [json.loads(line[6:]) for line in lines if line.startswith(b"data: ")]
    return [
        word
        for event in events
        for word in ["gap"] * event.get("gap", 0) + [t["order"] for t in event.get("trades", ())]
    ]


@pytest.mark.parametrize("emptied_before", [False, True])
def test_a_reader_gets_every_record_or_a_gap(watched, tmp_path, emptied_before):
    exchange = watched.exchange
    if emptied_before:
        trade(watched, "old")
        export(exchange, tmp_path, trim=True)
    prompt, slow, slower = (StreamCursor.at_end(exchange) for _ in range(3))
    assert told(prompt) == []
    trade(watched, "A")
    assert told(prompt) == ["A"]
    export(exchange, tmp_path, trim=True)
    assert (told(prompt), told(slow), told(slow)) == ([], ["gap"], [])
    resumed = StreamCursor.parse(exchange, str(slow))
    trade(watched, "B")
    assert (told(prompt), told(resumed), told(slower)) == (["B"], ["B"], ["gap", "B"])


def test_a_reader_that_is_ahead_of_a_rolled_back_server_gets_a_gap(watched):
    cursor = StreamCursor.parse(watched.exchange, "0@0-0,7@1-0,0@0-0,0@0-0")
    assert told(cursor) == ["gap"]
    trade(watched, "A")
    assert told(cursor) == ["A"]


def test_the_archives_summary_keeps_up_and_is_whole_at_the_stop(watched, tmp_path, monkeypatch):
    def summary():
        return json.loads((tmp_path / "summary.json").read_text())

    def between_rounds():
        yield send(watched, quote("CBOE", 2, 3))
        entries = watched.exchange.checkpoints(0).count("tape.entries")
        yield send(watched, quote("CBOE", 2, 3))
        assert watched.exchange.checkpoints(0).count("tape.entries") == entries
        assert summary()["quotes"] == 2
        trade(watched, "last")
        raise KeyboardInterrupt

    rounds = between_rounds()
    monkeypatch.setattr(exporter.Exporter, "_await_round", lambda *_: next(rounds))
    job.follow(watched.exchange, tmp_path)
    monkeypatch.undo()
    assert (summary()["quotes"], summary()["orders"]) == (3, 1)
    assert summary()["trades"] == len(rows(tmp_path / "trades.csv"))
    assert "last" in (tmp_path / "orders.csv").read_text()


def test_an_export_leaves_no_account_of_an_earlier_replays_rows(watched, tmp_path):
    replay(EXAMPLE, out=tmp_path, report=True)
    job.export(watched.exchange, tmp_path, trim=False, timeout_s=5)
    assert not {"rows.json", "report.html"} & {path.name for path in tmp_path.iterdir()}
