"""Recovery, standby, trimming, back-pressure, and data lost from under us."""

import threading

import pytest

from onparity.live import feeder
from onparity.live.draining import wait_until_processed
from onparity.live.feeder import Feeder
from onparity_core.protocol.packing.objects import pack
from onparity_core.streams import intake, runner
from onparity_core.streams.connection import Server
from onparity_core.streams.layout import FORMAT
from onparity_core.values.errors import DataLostError, InputError, OnparityError
from tests.commands import eventually, rows
from tests.faults.in_thread import drain, export, found, running
from tests.stories import about, buy, parsed, quote, sell

INPUT, QUOTES, FILLS = (f"onparity:{{0}}:{name}" for name in ("input", "quotes", "fills"))


@pytest.fixture
def exchange(server, monkeypatch):
    monkeypatch.setattr(runner, "HEARTBEAT_S", 0.05)
    monkeypatch.setattr(runner, "SNAPSHOT_COST", 10**6)
    return found(server)


@pytest.fixture
def snapshots(monkeypatch):
    monkeypatch.setattr(runner, "SNAPSHOT_EVENTS", 1)


def send(exchange, *events):
    for event in parsed(events):
        intake.send(exchange, [event])


def trades(exchange, count, name="B"):
    send(exchange, quote("PHLX", 2, 3), *(buy(f"{name}{n}", 1) for n in range(count)))


def test_a_cancel_sent_while_the_services_are_down_takes_effect(exchange, tmp_path):
    send(exchange, sell("A", 5, 2), sell("D", 5, 2))
    drain(exchange)
    send(exchange, about("cancel", id="A"), buy("B", 5))
    drain(exchange)
    export(exchange, tmp_path)
    assert [row["contra"] for row in rows(tmp_path / "trades.csv")] == ["D"]


def test_streams_are_trimmed_below_the_slowest_snapshot_and_records_never(
    exchange, snapshots, tmp_path
):
    client = exchange.server.client
    with running(exchange, ["quote", "nbbo", "allocation", "wheel"]):
        for batch in range(5):
            trades(exchange, 1, f"B{batch}-")
            eventually(lambda batch=batch: client.xlen("onparity:{0}:trades") > batch)
        assert (client.xlen(INPUT), client.xlen(QUOTES)) == (1, 1)
        assert client.xlen(FILLS) >= 5
    drain(exchange)
    eventually(lambda: client.xlen(FILLS) == 1)
    assert export(exchange, tmp_path / "copy").trades == 5
    assert export(exchange, tmp_path / "archive", trim=True).trades == 5
    assert client.xlen("onparity:{0}:trades") == 0
    trades(exchange, 2)
    drain(exchange)
    assert export(exchange, tmp_path / "archive", trim=True).trades == 7
    assert len(rows(tmp_path / "archive/trades.csv")) == 7


def test_the_tape_keeps_its_newest_rows_and_the_export_says_so(exchange, tmp_path, caplog):
    with running(exchange, tape_rows=3):
        for n in range(1, 9):
            send(exchange, quote("A", n, 20))
            wait_until_processed(exchange, 20)
        eventually(lambda: exchange.checkpoints(0).count("tape.dropped") == 5)
    export(exchange, tmp_path)
    assert [row["bid"] for row in rows(tmp_path / "nbbo.csv")] == ["6.00", "7.00", "8.00"]
    assert "lack their first 5 rows" in caplog.text


def test_a_standby_waits_for_the_lease_and_then_takes_over(exchange, monkeypatch, tmp_path):
    monkeypatch.setattr(runner, "LEASE_MS", 1500)
    with running(exchange, instance="first"):
        trades(exchange, 2)
        wait_until_processed(exchange, 20)
    with running(exchange, instance="second"):
        trades(exchange, 1, "C")
        assert exchange.checkpoints(0).count("quote.epoch") == 1
        wait_until_processed(exchange, 20)
    assert exchange.checkpoints(0).count("quote.epoch") == 2
    assert export(exchange, tmp_path).trades == 3


def test_a_copy_that_was_taken_over_commits_nothing_more(exchange, caplog):
    client = exchange.server.client
    with running(exchange, ["quote"]):
        eventually(exchange.statuses)
        taking_over = client.pipeline()
        taking_over.set("onparity:{0}:lease:quote", "another")
        taking_over.hincrby("onparity:{0}:ledger", "quote.epoch", 1).execute()
        trades(exchange, 1)
        eventually(lambda: "another copy has taken over" in caplog.text)
    assert not client.exists(QUOTES)


def test_an_undecodable_entry_is_set_aside_and_the_stream_goes_on(exchange, tmp_path):
    exchange.server.client.xadd(INPUT, {"v": 1, "at": 1, "batch": b"\x91\xc1"})
    trades(exchange, 1)
    drain(exchange)
    summary = export(exchange, tmp_path)
    assert (summary.rejects_by_reason, summary.trades) == ({"undecodable": 1}, 1)
    [(_, kept)] = exchange.server.client.xrange("onparity:{0}:set-aside")
    assert (kept[b"batch"], b"cannot be decoded" in kept[b"fault"]) == (b"\x91\xc1", True)


def test_after_a_damaged_entry_no_quote_goes_to_the_wrong_series(exchange, tmp_path):
    client = exchange.server.client
    call, put = "XYZ260116C00050000", "XYZ260116P00050000"
    with running(exchange, ["quote"]):
        for number, symbol in enumerate([call, put, put]):
            send(exchange, quote("M", 1 + number, 9, symbol=symbol))
            eventually(lambda number=number: client.xlen(QUOTES) > number)
    entries = client.xrange(QUOTES)
    entries[1][1][b"batch"] += b"!"
    client.delete(QUOTES)
    for entry_id, fields in entries:
        client.xadd(QUOTES, fields, entry_id)
    send(exchange, quote("M", 4, 9, symbol=put))
    drain(exchange)
    assert export(exchange, tmp_path).rejects_by_reason == {"undecodable": 2}
    shown = [(row["symbol"], row["bid"]) for row in rows(tmp_path / "nbbo.csv")]
    assert shown == [(call, "1.00"), (put, "4.00")]
    with pytest.raises(DataLostError, match="checksum"):
        exchange.check_alarms()


def test_nothing_is_fed_to_the_running_services_of_an_earlier_release(exchange):
    client = exchange.server.client
    client.hset("onparity:{0}:ledger", "format", 1)
    client.set("onparity:{0}:lease:quote", "earlier")
    with pytest.raises(OnparityError, match="stop its services first"):
        trades(exchange, 1)
    assert not client.exists(INPUT)
    client.delete("onparity:{0}:lease:quote")
    trades(exchange, 1)
    assert exchange.checkpoints(0).count("format") == FORMAT


LOSSES = {
    "an outside trim": lambda client: client.xtrim(INPUT, 1, approximate=False),
    "a deleted entry": lambda client: client.xdel(INPUT, client.xrange(INPUT)[-2][0]),
    "a deleted stream": lambda client: client.delete(INPUT),
    "a deleted snapshot": lambda client: client.delete("onparity:{0}:snapshot:quote"),
}


@pytest.mark.parametrize("loss", LOSSES)
def test_data_lost_while_a_service_was_down_stops_it(exchange, snapshots, loss):
    for name in "AB":
        trades(exchange, 1, name)
        drain(exchange)
    trades(exchange, 3)
    LOSSES[loss](exchange.server.client)
    with running(exchange, ["quote"]) as run, pytest.raises(DataLostError):
        run.result(20)
    with pytest.raises(DataLostError, match="Redis has lost data of quote"):
        exchange.check_alarms()


def test_a_hole_between_two_services_is_not_skipped(exchange):
    client = exchange.server.client
    with running(exchange, ["quote"]):
        for number in range(3):
            send(exchange, quote("A", 1, 2))
            eventually(lambda number=number: client.xlen(QUOTES) > number)
    first, _, third = client.xrange(QUOTES)
    client.delete(QUOTES)
    for entry_id, fields in (first, third):
        client.xadd(QUOTES, fields, entry_id)
    client.execute_command("XSETID", QUOTES, third[0], "ENTRIESADDED", 3)
    with running(exchange, ["nbbo"]) as run, pytest.raises(DataLostError, match="removed before"):
        run.result(20)
    assert not client.exists("onparity:{0}:markets")


@pytest.mark.parametrize("loss", ["flushed", "rolled back"])
def test_data_lost_under_an_idle_service_stops_it(exchange, loss):
    client = exchange.server.client
    with running(exchange) as run:
        eventually(lambda: len(exchange.statuses()) == 5)
        earlier = {key: client.dump(key) for key in client.scan_iter()}
        trades(exchange, 1)
        wait_until_processed(exchange, 20)
        going_back = client.pipeline().flushall()
        for key, value in earlier.items() if loss == "rolled back" else ():
            going_back.restore(key, 0, value)
        going_back.execute()
        with pytest.raises(DataLostError):
            run.result(20)


def test_lost_records_stop_the_export(exchange, tmp_path):
    trades(exchange, 1)
    drain(exchange)
    exchange.server.client.xtrim("onparity:{0}:trades", 0, approximate=False)
    with pytest.raises(DataLostError, match="lost entries of trades"):
        export(exchange, tmp_path)


@pytest.mark.parametrize("policy", ["allkeys-lru", "volatile-ttl"])
def test_a_server_that_may_evict_is_refused(exchange, server, policy):
    exchange.server.client.config_set("maxmemory", "1gb", "maxmemory-policy", policy)
    with pytest.raises(InputError, match="noeviction"):
        Server(server.url)


def test_a_newer_format_is_refused_and_not_misread(exchange):
    exchange.server.client.xadd(QUOTES, {"v": FORMAT + 1, "at": 1, "batch": b"\x90"})
    with running(exchange, ["nbbo"]) as run, pytest.raises(OnparityError, match="upgrade"):
        run.result(20)


def test_a_feeder_waits_while_any_service_is_far_behind(exchange):
    waited = threading.Event()
    sender = Feeder(exchange, "test", waited.set, backlog=15_000)

    def feed():
        for _ in range(6):
            sender.send(pack(parsed([quote("PHLX", 2, 3)]) * 5000))

    thread = threading.Thread(target=feed)
    with running(exchange, ["quote", "nbbo"]):
        thread.start()
        assert waited.wait(20)
        assert exchange.checkpoints(0).count("input.events") == 20_000
    with running(exchange):
        thread.join(20)
    assert exchange.checkpoints(0).count("input.events") == 30_000


def test_a_feeder_waits_for_an_archive_that_is_far_behind(exchange, monkeypatch):
    monkeypatch.setattr(feeder, "UNARCHIVED_EVENTS", 3)
    trades(exchange, 2)
    drain(exchange)
    assert exchange.unarchived() == 0, "with no archive running there is none to wait for"
    exchange.show_archived(0)
    taken_while_waiting = []

    def archive():
        taken_while_waiting.append(exchange.checkpoints(0).count("input.events"))
        exchange.show_archived(3)

    Feeder(exchange, "test", archive).send(pack(parsed([quote("PHLX", 2, 3)])))
    assert taken_while_waiting == [3]
    assert exchange.checkpoints(0).count("input.events") == 4


def test_a_feed_goes_on_where_it_stopped_in_each_partition(server, tmp_path):
    exchange = found(server, partitions=3)
    events = parsed(buy(f"B{n}", 1, 2, symbol=f"C{n % 7}") for n in range(50))
    Feeder(exchange, "day").send(pack(events[:23]))
    again = Feeder(exchange, "day")
    for start in range(0, 50, 10):
        again.send(pack(events[start : start + 10]))
    drain(exchange)
    summary = export(exchange, tmp_path)
    assert (summary.orders, summary.rejects) == (50, 0)
