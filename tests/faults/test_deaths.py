"""A process that dies on a record says which, and an operator can make it go on without that."""

import json
import time
from contextlib import suppress

import pytest
from msgspec import msgpack

from onparity.chain import SERVICES
from onparity.cli.options import RedisFlags
from onparity.cli.status import status
from onparity.live.draining import wait_until_processed
from onparity_core.machine import snapshots
from onparity_core.protocol.events import Reject, SignOn
from onparity_core.protocol.packing.objects import pack
from onparity_core.protocol.packing.stored import encode_batch
from onparity_core.streams import deaths, intake, runner, step, watch
from onparity_core.streams.diagnosis import Cause, Examiner
from onparity_core.streams.layout import FORMAT
from onparity_core.streams.replica import Replica
from onparity_core.streams.runner import Runner
from onparity_core.streams.watch import RecordError
from onparity_core.values.errors import InputError, OnparityError
from onparity_gateway.history import History
from tests.commands import rows
from tests.faults import afflictions
from tests.faults.afflictions import MARK
from tests.faults.in_thread import export, found
from tests.stories import START, SYMBOL, buy, parsed, quote, stamped

ORDERS = ["A", "B", MARK, "C"]


class Killed(BaseException):
    """As SIGKILL, it lets the product do nothing more."""


def kill():
    raise Killed


@pytest.fixture
def exchange(server):
    return found(server)


def send(exchange, ids=ORDERS):
    intake.send(exchange, parsed(buy(each, 1, 1, member="M") for each in ids))


def live(exchange, *names):
    """One life of each of these services."""
    for name in names or SERVICES:
        copy = Runner(exchange, SERVICES[name], 0, "a", 1000)
        assert copy.start()
        copy.poll()
    return copy


def dying(exchange):
    return list(deaths.standing(exchange.checkpoints(0)))


def die_until_it_is_known(exchange, life):
    """Gives the record, and how many lives that took."""
    for lives in range(1, 6):
        with pytest.raises((RecordError, Killed)):
            life()
        for death in dying(exchange):
            if not death.obstacle(exchange.checkpoints(0)):
                return death.record(), lives
    pytest.fail(f"no record was found: {dying(exchange)}")


def accepted(folder):
    return [row["order"] for row in rows(folder / "orders.csv") if row["event"] == "accepted"]


@pytest.mark.parametrize("effect", [afflictions.EFFECTS["raise"], kill])
@pytest.mark.parametrize("name", ["quote", "nbbo", "allocation"])
def test_only_the_one_order_is_lost_and_its_member_is_told(
    exchange, tmp_path, monkeypatch, name, effect
):
    afflictions.on_the_mark(name, effect, monkeypatch.setattr)
    send(exchange)
    record, lives = die_until_it_is_known(exchange, lambda: live(exchange))
    assert lives == 2 + (effect is kill), "a kill is counted at the next start"
    deaths.set_aside(exchange, record)
    live(exchange)
    send(exchange, ["D"])
    live(exchange)
    export(exchange, tmp_path)
    assert accepted(tmp_path) == ["A", "B", "C", "D"]
    [reject] = rows(tmp_path / "rejects.csv")
    assert (reject["member"], reject["order"], record in reject["detail"]) == ("M", MARK, True)
    copy = Replica(exchange, SERVICES["allocation"], 0)
    list(copy.catch_up(b"+"))
    assert [each for each in ORDERS if copy.machine.live_orders(each)] == ["A", "B", "C"]
    assert dying(exchange) == []


def append(exchange, stream, batch):
    """As a faulty service would."""
    client, keys = exchange.server.client, exchange.keys(0)
    number = client.hincrby(keys("ledger"), f"{stream}.entries")
    client.hincrby(keys("ledger"), f"{stream}.events", len(batch))
    fields = {"v": FORMAT, "i": number, "n": len(batch), "at": time.time_ns() // 1000}
    client.xadd(keys(stream), fields | {"batch": encode_batch(batch)})


def test_status_health_and_the_command(exchange, server, tmp_path, capsys):
    """The wheel has never heard of this class, which its rules take for granted."""
    where = RedisFlags(server.url)
    append(exchange, "fills", pack([SignOn(START, 7, option_class="NEW", member="SECRET")]))
    with pytest.raises(RecordError, match=r"wheel \(partition 0\) has died once"):
        live(exchange, "wheel")
    with pytest.raises(OnparityError, match=r"nothing is set aside.*next start"):
        status(where, set_aside=["0:fills:1:1"])
    with pytest.raises(RecordError):
        live(exchange, "wheel")
    told = "wheel (partition 0) has died twice on record 0:fills:1:1 (KeyError)"
    found = Examiner(exchange).diagnose()
    assert found.problems[0] == (Cause.DYING, told)
    assert ("problem", ("dying",), True) in found.measures()
    with pytest.raises(OnparityError, match="has died twice"):
        wait_until_processed(exchange, 0)
    with pytest.raises(InputError, match=r"no process has died on the record '0:fill:1:1'.*wheel"):
        status(where, set_aside=["0:fill:1:1"])
    with pytest.raises(OnparityError, match="has died twice"):
        status(where)
    shown = capsys.readouterr().out
    assert "member='SECRET'" in shown
    assert "onparity status --set-aside 0:fills:1:1\n" in shown
    with suppress(OnparityError):
        status(where, set_aside=["0:fills:1:1"])
    assert "Set aside: record 0:fills:1:1 for wheel" in capsys.readouterr().out
    live(exchange)
    assert export(exchange, tmp_path).rejects == 1
    found = Examiner(exchange).diagnose()
    assert not found.problems
    assert ("set_aside_records", (), 1) in found.measures()
    [(_, kept)] = exchange.server.call("xrange", exchange.keys(0)("set-aside"))
    assert (kept[b"fault"].decode(), b"SECRET" in kept[b"record"]) == (told, True)


def test_a_kill_deep_in_a_backlog_is_narrowed_to_its_record(exchange, tmp_path, monkeypatch):
    monkeypatch.setattr(watch, "FIRST_ROWS", 2)
    monkeypatch.setattr(watch, "NOTED_ROWS", 25)
    afflictions.on_the_mark("quote", kill, monkeypatch.setattr)
    ids = [MARK if n == 75 else f"B{n}" for n in range(100)]
    for first in range(0, 100, 10):
        send(exchange, ids[first : first + 10])
    assert die_until_it_is_known(exchange, lambda: live(exchange)) == ("0:input:8:6", 3)
    deaths.set_aside(exchange, "0:input:8:6")
    live(exchange)
    export(exchange, tmp_path)
    assert accepted(tmp_path) == [each for each in ids if each != MARK]


def test_a_record_after_a_committed_part_of_its_entry(exchange, tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "STEP_BYTES", 300)
    afflictions.on_the_mark("quote", afflictions.EFFECTS["raise"], monkeypatch.setattr)
    ids = [MARK if n == 10 else f"B{n}" for n in range(20)]
    send(exchange, ids)
    record, _ = die_until_it_is_known(exchange, lambda: live(exchange))
    assert exchange.checkpoints(0).count("quote.rows")
    deaths.set_aside(exchange, record)
    live(exchange)
    export(exchange, tmp_path)
    assert accepted(tmp_path) == [each for each in ids if each != MARK]


def test_output_that_cannot_be_stored_is_traced_to_its_cause(exchange, monkeypatch):
    def encode(batch):
        if MARK in batch.words:
            raise OverflowError
        return encode_batch(batch)

    monkeypatch.setattr(step, "encode_batch", encode)
    for ids in (["X"], ORDERS, ["Y"]):
        send(exchange, ids)
    assert die_until_it_is_known(exchange, lambda: live(exchange))[0] == "0:input:2:3"


def test_an_entry_that_cannot_be_opened_is_set_aside_whole(exchange, tmp_path):
    batch = pack([Reject(1, "late", "")])
    batch.rows = b"\x0f"
    append(exchange, "reports", batch)
    send(exchange, ["A"])
    live(exchange)
    for record in ("0:reports:1:1", "0:reports:1:0"):
        assert (
            die_until_it_is_known(exchange, lambda: export(exchange, tmp_path, True))[0] == record
        )
        deaths.set_aside(exchange, record)
    assert export(exchange, tmp_path, trim=True).rejects == 1
    assert accepted(tmp_path) == ["A"]


def test_kills_from_elsewhere_stop_nothing(exchange, tmp_path, monkeypatch):
    send(exchange)
    with monkeypatch.context() as patch:
        afflictions.on_the_mark("quote", kill, patch.setattr)
        record, _ = die_until_it_is_known(exchange, lambda: live(exchange))
    live(exchange)
    assert not Examiner(exchange).diagnose().problems
    with pytest.raises(InputError, match="none has died on any"):
        deaths.set_aside(exchange, record)
    export(exchange, tmp_path)
    assert accepted(tmp_path) == ORDERS


def test_a_copy_that_was_about_to_take_the_record_cannot_commit_it(exchange, monkeypatch):
    send(exchange)
    with monkeypatch.context() as patch:
        afflictions.on_the_mark("quote", kill, patch.setattr)
        record, _ = die_until_it_is_known(exchange, lambda: live(exchange))
    copy = Runner(exchange, SERVICES["quote"], 0, "a", 1000)
    assert copy.start()
    deaths.set_aside(exchange, record)
    copy.poll()
    assert (copy.running, exchange.checkpoints(0).count("quote.entries")) == (False, 0)


def test_what_has_taken_effect_is_named_but_cannot_be_set_aside(exchange, monkeypatch):
    send(exchange)
    live(exchange)
    afflictions.on_the_mark("quote", afflictions.EFFECTS["raise"], monkeypatch.setattr)
    for _ in range(2):
        with pytest.raises(RecordError):
            live(exchange, "quote")
    with pytest.raises(OnparityError, match="has taken effect"):
        deaths.set_aside(exchange, "0:input:1:3")


@pytest.mark.parametrize("effect", [afflictions.EFFECTS["raise"], kill])
def test_the_archive_writes_a_reject_in_place_of_the_row(exchange, tmp_path, monkeypatch, effect):
    afflictions.on_the_mark("archive", effect, monkeypatch.setattr)
    send(exchange)
    intake.send(exchange, parsed([quote("CBOE", 1.5, 2)]))
    live(exchange)
    record, _ = die_until_it_is_known(exchange, lambda: export(exchange, tmp_path / "kept", True))
    deaths.set_aside(exchange, record)
    for folder, trim in (("copy", False), ("kept", True)):
        export(exchange, tmp_path / folder, trim)
        assert accepted(tmp_path / folder) == ["A", "B", "C"]
        assert record in rows(tmp_path / folder / "rejects.csv")[0]["detail"]
        assert rows(tmp_path / folder / "nbbo.csv")[-1]["symbol"] == SYMBOL
    assert dying(exchange) == []


def test_the_gateways_history_goes_on_without_a_restart(exchange, monkeypatch):
    afflictions.on_the_mark("history", afflictions.EFFECTS["raise"], monkeypatch.setattr)
    history = History(exchange)
    assert history.orders().items == []
    send(exchange)
    live(exchange)
    deaths.set_aside(exchange, die_until_it_is_known(exchange, history.orders)[0])
    lives = [[step.event for step in life] for life in history.orders().items]
    assert lives == [["accepted", "rested"]] * 3


def test_a_state_that_cannot_be_saved_is_reported_and_stops_nothing(exchange, monkeypatch):
    monkeypatch.setattr(runner, "SNAPSHOT_EVENTS", 1)
    monkeypatch.setattr(runner, "SNAPSHOT_COST", 10**6)
    copy = live(exchange, "quote")
    with monkeypatch.context() as patch:
        patch.setattr(snapshots.Snapshot, "encode", lambda *_: msgpack.encode(2**64))
        for ids in (["A"], ["B"]):
            send(exchange, ids)
            copy.poll()
    told = dict(Examiner(exchange).diagnose().problems)
    assert "quote (partition 0) cannot save a snapshot (OverflowError)" in told[Cause.UNSAVED]
    assert exchange.checkpoints(0).count("quote.entries") == 2
    send(exchange, ["C"])
    copy.poll()
    assert Cause.UNSAVED not in dict(Examiner(exchange).diagnose().problems)
    assert exchange.checkpoints(0).count("quote.snapshot_entries") == 3


def test_history_is_read_from_a_server_that_takes_no_notes(exchange):
    send(exchange)
    live(exchange)
    exchange.server.patience_s = 0
    exchange.server.client.config_set("min-replicas-to-write", 1)
    assert len(History(exchange).orders().items) == len(ORDERS)


def test_the_sender_of_an_event_written_straight_to_the_input_is_told(
    exchange, tmp_path, monkeypatch
):
    [order] = stamped([buy(MARK, 1, 1, member="M")])
    exchange.server.client.xadd(exchange.keys(0)("input"), {"event": json.dumps(order)})
    with monkeypatch.context() as patch:
        patch.setattr(Runner, "take", lambda *_: 1 / 0)
        record, _ = die_until_it_is_known(exchange, lambda: live(exchange))
    deaths.set_aside(exchange, record)
    live(exchange)
    export(exchange, tmp_path)
    [reject] = rows(tmp_path / "rejects.csv")
    assert (reject["member"], reject["order"]) == ("M", MARK)
