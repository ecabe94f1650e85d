"""Halts, openings and the day's end."""

import pytest
from msgspec import msgpack

from onparity_core.values.times import SECOND
from onparity_fix.saved import SavedSession
from tests.fix.desk import NOW
from tests.fix.floor import Floor
from tests.fix.test_trading import series

BY = ["ONE", "TWO"]
DAY = 86_400 * SECOND
END = "148=PHLX end_of_day in every class 58=the trading day 2027-01-{} has ended"


def trade_in(floor, *roots, ts=NOW):
    for root in roots:
        floor.post("quote", ts, symbol=series(root), market="CBOE", bid=2, bid_size=1)


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4"])
@pytest.mark.parametrize("name", ["", "XYZ", series("XYZ")])
def test_each_act_is_told_once_in_its_scope(version, name):
    floor = Floor(version)
    floor.join("A", "orders")
    trade_in(floor, "XYZ", "ABC", "DEF", "GHI")
    scope, tag = {"symbol": name} if name else {}, 46 if version == "FIX.4.2" else 55
    for on in (False, False, True, False):
        floor.post("engage", feature="trading", on=on, reason="news", by=BY, **scope)
    floor.post("open", by=BY, **scope)
    where = f"{name} {tag}={name}" if name else "every class"
    assert floor.heard("A", 148, tag) == [
        f"148=PHLX {word} in {where}" for word in ("halted", "halt_lifted", "halted", "opened")
    ]


def test_a_pre_open_is_told_and_other_switches_are_not():
    floor = Floor()
    floor.join("A")
    floor.post("engage", feature="autox", on=False, reason="fast_market", by=BY)
    floor.post("pre_open")
    floor.post("pre_open", **{"class": "XYZ"})
    assert floor.heard("A", 148) == [f"148=PHLX pre_open in {n}" for n in ("every class", "XYZ")]


def test_only_an_official_hears_who_halted():
    floor = Floor()
    floor.join("A")
    floor.join("ONE", "official")
    floor.post("engage", feature="trading", on=False, reason="news", by=BY)
    assert floor.heard("A", 58) == ["58=trading off: news"]
    assert "TWO" in floor.heard("ONE", 58)[0]


@pytest.mark.parametrize("partitions", [1, 3])
def test_the_days_end_is_told_once_however_the_day_ends(partitions):
    floor, roots = Floor(partitions=partitions), ("XYZ", "ABC", "DEF", "GHI")
    session = floor.join("A")
    trade_in(floor, *roots)
    assert floor.heard("A", 58) == []
    floor.post("end_of_day")
    assert floor.heard("A", 148, 58) == [END.format(15)]
    session.numbers = msgpack.decode(msgpack.encode(session.numbers), type=SavedSession)
    trade_in(floor, *roots, ts=NOW + 4 * DAY)
    assert floor.heard("A", 58) == []
    trade_in(floor, *roots, ts=NOW + 5 * DAY)
    assert floor.heard("A", 148, 58) == [END.format(19)]


def test_each_end_of_day_is_told_even_with_no_class():
    floor = Floor("FIX.4.2")
    floor.join("A")
    floor.post("end_of_day")
    floor.post("end_of_day")
    assert floor.heard("A", 148, 58) == [END.format(15)] * 2


def test_news_waits_for_a_login_that_is_away():
    floor = Floor()
    (session := floor.join("A")).hang_up()
    floor.post("pre_open")
    assert (session.out, [kept.kind for kept in session.fresh]) == ([], ["B"])
