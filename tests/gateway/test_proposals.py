"""Acts that take two officials: ending a halt, and how long a proposal lasts."""

import json
import time

import pytest

from onparity.live.feeder import Feeder
from onparity_core.protocol.events import Open, PreOpen
from onparity_core.protocol.packing.objects import pack
from onparity_core.streams import input_tail, intake, runner
from tests.faults.in_thread import drain, found
from tests.gateway.test_logins import Floor, bearer, exclusion, quote, series
from tests.gateway.venue import gateway_on, input_of
from tests.stories import parsed

XYZ = {"class": "XYZ"}
EXCLUDE = exclusion("CBOE")
RESTORE = EXCLUDE | {"reliable": True, "reason": "phone"}
HALT = {"type": "engage", "feature": "trading", "on": False}


@pytest.fixture
def floor(server, tmp_path):
    found(server, partitions=2)
    for name in ("A", "B", "chair"):
        Floor(tmp_path).add(name, "official")
    with gateway_on(server, tmp_path) as floor:
        yield floor


def waits(floor, name, event):
    return bool(floor.post(name, event).json().get("waiting"))


@pytest.mark.parametrize("kind", ["open", "pre_open"])
def test_ending_a_halt_takes_two_and_the_morning_open_one(floor, kind):
    act = {"type": kind}
    assert not waits(floor, "A", act | XYZ)
    floor.post("chair", HALT)
    drain(floor.exchange)
    assert [waits(floor, "A", each) for each in (act | XYZ, act | XYZ, act)] == [True] * 3
    assert not waits(floor, "B", act | XYZ)
    drain(floor.exchange)
    # XYZ is out of the halt, which goes on elsewhere.
    assert not waits(floor, "B", {"type": "open"} | XYZ)
    assert waits(floor, "B", act | {"class": "ABC"})
    assert not waits(floor, "chair", act)
    assert floor.read("A", "/proposals") == []


@pytest.mark.slow
def test_the_exchange_rejects_an_open_that_the_gateway_sent_before_it_knew_of_the_halt(floor):
    floor.post("chair", HALT | XYZ)
    assert not waits(floor, "A", {"type": "open"} | XYZ)
    drain(floor.exchange)
    assert [each["reason"] for each in floor.read("A", "/rejects")] == ["not_authorised"]
    assert [each["subject"] for each in floor.read("A", "/flags")] == ["trading"]


@pytest.mark.slow
def test_an_agreed_open_has_both_names_and_a_halted_series_needs_them_only_for_itself(floor):
    one = {"symbol": series("XYZ")}
    floor.post("chair", HALT | one)
    drain(floor.exchange)
    assert not waits(floor, "A", {"type": "pre_open"} | XYZ)
    assert waits(floor, "A", {"type": "open", "reference": 2.5} | one)
    [proposal] = floor.read("B", "/proposals")
    assert proposal["event"] == {"type": "open", "reference": "2.50"} | XYZ | one
    assert not waits(floor, "B", proposal["event"])
    sent = [each for n in (0, 1) for each in input_of(floor.exchange, n)]
    assert [each.by for each in sent if isinstance(each, Open | PreOpen)] == [("A",), ("A", "B")]


@pytest.mark.parametrize("way", ["this gateway", "another", "feed", "XADD"])
def test_a_proposal_ends_with_its_act_whichever_way_that_came_in(floor, server, monkeypatch, way):
    monkeypatch.setattr(input_tail, "PAGE_ENTRIES", 2)
    acts = [each | {"by": ["chair"], "ts": time.time_ns()} for each in (EXCLUDE, RESTORE)]
    assert waits(floor, "A", EXCLUDE) and waits(floor, "A", exclusion("ISE"))
    for _ in range(3):
        floor.post("A", {"type": "clock"})
    if way == "this gateway":
        floor.post("chair", *acts)
    elif way == "another":
        with gateway_on(server, floor.folder) as other:
            other.post("chair", *acts)
    elif way == "feed":
        Feeder(floor.exchange, "acts").send(pack(parsed(acts)))
    else:
        for act in acts:
            floor.redis.xadd(floor.exchange.keys(0)("input"), {"event": json.dumps(act)})
    assert waits(floor, "B", EXCLUDE)
    assert not waits(floor, "B", exclusion("ISE"))
    assert not waits(floor, "A", EXCLUDE)
    assert waits(floor, "B", EXCLUDE)


def test_a_post_that_does_not_reach_redis_neither_uses_nor_makes_a_proposal(floor):
    assert waits(floor, "A", RESTORE)
    floor.redis.config_set("maxmemory", 1)
    floor.post("B", RESTORE, RESTORE | XYZ, status=503)
    floor.redis.config_set("maxmemory", 0)
    assert [each["by"] for each in floor.read("B", "/proposals")] == ["A"]
    assert not waits(floor, "B", RESTORE)


@pytest.mark.slow
def test_two_officials_can_halt_on_a_full_server(floor):
    floor.redis.config_set("maxmemory", 1)
    assert [waits(floor, name, HALT) for name in "AB"] == [True, False]


@pytest.mark.slow
def test_a_proposal_outlasts_a_snapshot_but_not_input_that_went_unread(floor, monkeypatch):
    monkeypatch.setattr(runner, "SNAPSHOT_EVENTS", 1)
    assert waits(floor, "A", EXCLUDE)
    for trimmed in (False, True):
        for _ in range(3):
            intake.send(floor.exchange, parsed([quote(series("XYZ"), 1, 2)]))
        drain(floor.exchange)
        for partition in (0, 1) if trimmed else ():
            floor.redis.xtrim(floor.exchange.keys(partition)("input"), 1, approximate=False)
        assert len(floor.read("A", "/proposals")) == (not trimmed)


def test_proposals_are_listed_and_withdrawn(floor):
    def withdraw(name, proposal):
        return floor.client.delete(f"/proposals/{proposal['id']}", headers=bearer(name)).status_code

    cut = {"type": "committee", "action": "cut", "percent": "40"} | XYZ
    announce = HALT | XYZ | {"feature": "step_up", "effective": "2030-01-07"}
    floor.post("A", EXCLUDE, cut, announce)
    first, second, third = listed = floor.read("B", "/proposals")
    assert [each["event"] for each in listed] == [EXCLUDE, cut, announce]
    assert (first["by"], 60 < first["seconds_left"] <= 120) == ("A", True)
    assert [withdraw(name, first) for name in "BAA"] == [403, 204, 404]
    assert withdraw("chair", second) == 204
    assert [each["id"] for each in floor.read("A", "/proposals")] == [third["id"]]
    assert waits(floor, "B", EXCLUDE)
    assert {"/proposals", "/proposals/{proposal}"} <= set(floor.read("", "/openapi.json")["paths"])
