"""The gateway's follower, its listeners and its copies, when one cannot take a record."""

import pytest

from onparity_core.streams import deaths, runner
from onparity_core.streams.watch import RecordError
from onparity_core.values.errors import OnparityError
from onparity_gateway.mirrors import Mirrors
from onparity_gateway.records import Recent, StreamCursor
from tests.faults import afflictions
from tests.faults.afflictions import MARK
from tests.faults.in_thread import found
from tests.faults.test_deaths import (
    ORDERS,
    SERVICES,
    Killed,
    die_until_it_is_known,
    dying,
    kill,
    live,
    send,
)
from tests.gateway.test_problems import Watched


def test_the_follower_shows_in_health_and_goes_on_without_a_restart(server, monkeypatch):
    monkeypatch.setattr(runner, "LEASE_MS", 60_000)
    afflictions.on_the_mark("gateway", afflictions.EFFECTS["raise"], monkeypatch.setattr)
    watched = Watched(server)
    exchange, recent = watched.exchange, Recent(watched.exchange)
    listener = StreamCursor.at_end(exchange)
    watched.open_gateway()
    assert not recent.catch_up()
    send(exchange)
    watched.work()
    record, _ = die_until_it_is_known(exchange, recent.catch_up)
    watched.says("dying", f"has died twice on record {record}")
    with pytest.raises(RecordError):
        list(listener.read({"reports"}))
    deaths.set_aside(exchange, record)
    assert [len(recent.life_of(each, "", "")) for each in ORDERS] == [2, 2, 0, 2]
    [(records, is_gap)] = listener.read({"reports"})
    assert (len(records), record in records[4].detail, is_gap) == (8, True, False)
    assert watched.is_well()


def test_a_follower_that_is_killed(server, monkeypatch):
    afflictions.on_the_mark("gateway", kill, monkeypatch.setattr)
    send(exchange := found(server))
    live(exchange)
    record, _ = die_until_it_is_known(exchange, lambda: Recent(exchange).catch_up())
    deaths.set_aside(exchange, record)
    assert len(Recent(exchange).life_of("C", "", "")) == 2


def ask(exchange):
    return Mirrors(exchange, SERVICES).allocation.everywhere(lambda books: books.live_orders(MARK))


def test_a_copy_stops_trying_until_the_services_next_snapshot(server, monkeypatch):
    afflictions.on_the_mark("copy-of-allocation", kill, monkeypatch.setattr)
    send(exchange := found(server))
    live(exchange)
    for _ in range(2):
        with pytest.raises(Killed):
            ask(exchange)
    with pytest.raises(OnparityError, match=r"copy of allocation .* has died twice"):
        ask(exchange)
    with pytest.raises(OnparityError, match="goes on by itself"):
        deaths.set_aside(exchange, dying(exchange)[0].record())
    monkeypatch.setattr(runner, "SNAPSHOT_S", 0)
    live(exchange, "allocation")
    assert (dying(exchange), len(ask(exchange))) == ([], 1)
