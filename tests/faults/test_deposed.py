"""A copy that has lost its lease, and goes on for a moment, must do no harm."""

from onparity.chain import SERVICES
from onparity_core.streams import intake, runner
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
