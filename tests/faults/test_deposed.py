"""A copy that has lost its lease, and goes on for a moment, must do no harm."""

from onparity.chain import SERVICES
from onparity_core.protocol.routing import partition_of
from onparity_core.streams import courier, intake, runner
from onparity_core.streams.runner import Runner
from tests.faults.in_thread import found
from tests.stories import parsed, quote


def started(exchange, name, instance):
    exchange.server.call("delete", exchange.keys(0)("lease", name))
    copy = Runner(exchange, SERVICES[name], 0, instance, 10**6)
    assert copy.start()
    return copy


def test_it_raises_no_alarm_over_what_its_successor_has_trimmed(server, monkeypatch):
    monkeypatch.setattr(runner, "SNAPSHOT_EVENTS", 1)
    exchange = found(server)
    writer, deposed = started(exchange, "quote", "a"), started(exchange, "nbbo", "a")
    for bid in (1, 2):
        intake.send(exchange, parsed([quote("CBOE", bid, 3)]))
        writer.poll()
    started(exchange, "nbbo", "b").poll()
    assert exchange.server.call("xlen", exchange.keys(0)("quotes")) == 1
    deposed.poll()
    assert (deposed.running, exchange.alarm()) == (False, "")


def test_it_does_not_set_back_the_count_of_delivered_mail(server, monkeypatch):
    """`export` waits for that count to reach the number of entries of mail."""
    exchange, carry = found(server, partitions=2), courier.carry
    copies = [started(exchange, name, "a") for name in SERVICES]
    figure = {"type": "occ_volume", "class": "ABC", "date": "2026-01-05", "volume": 100}
    assert partition_of("ABC", 2) == 0

    def hang_while_the_standby_delivers_more(*mail):
        monkeypatch.setattr(courier, "carry", carry)
        for copy in [started(exchange, "performance", "b"), *copies[:-1]] * 2:
            copy.poll()
        carry(*mail)

    monkeypatch.setattr(courier, "carry", hang_while_the_standby_delivers_more)
    intake.send(exchange, parsed([figure]))
    for copy in copies:
        copy.poll()
    checkpoints = exchange.checkpoints(0)
    assert (checkpoints.count("mail.entries"), checkpoints.count("mail.archived")) == (2, 2)
