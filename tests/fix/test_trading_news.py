"""Halts, openings and the day's end."""

import pytest
from msgspec import msgpack

from onparity_core.values.times import SECOND
from onparity_fix.saved import SavedSession
from tests.fix.desk import NOW
from tests.fix.market import Market
from tests.fix.test_trading import series

BY = ["ONE", "TWO"]
DAY = 86_400 * SECOND
END = "148=PHLX end_of_day in every class 58=the trading day 2027-01-{} has ended"


def trade_in(market, *roots, ts=NOW):
    for root in roots:
        market.post("quote", ts, symbol=series(root), market="CBOE", bid=2, bid_size=1)


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4"])
@pytest.mark.parametrize("name", ["", "XYZ", series("XYZ")])
def test_each_act_is_told_once_in_its_scope(version, name):
    market = Market(version)
    market.join("A", "orders")
    trade_in(market, "XYZ", "ABC", "DEF", "GHI")
    scope, tag = {"symbol": name} if name else {}, 46 if version == "FIX.4.2" else 55
    for on in (False, False, True, False):
        market.post("engage", feature="trading", on=on, reason="news", by=BY, **scope)
    market.post("open", by=BY, **scope)
    where = f"{name} {tag}={name}" if name else "every class"
    assert market.heard("A", 148, tag) == [
        f"148=PHLX {word} in {where}" for word in ("halted", "halt_lifted", "halted", "opened")
    ]


def test_a_pre_open_is_told_and_other_switches_are_not():
    market = Market()
    market.join("A")
    market.post("engage", feature="autox", on=False, reason="fast_market", by=BY)
    market.post("pre_open")
    market.post("pre_open", **{"class": "XYZ"})
    assert market.heard("A", 148) == [f"148=PHLX pre_open in {n}" for n in ("every class", "XYZ")]


def test_only_an_official_hears_who_halted():
    market = Market()
    market.join("A")
    market.join("ONE", "official")
    market.post("engage", feature="trading", on=False, reason="news", by=BY)
    assert market.heard("A", 58) == ["58=trading off: news"]
    assert "TWO" in market.heard("ONE", 58)[0]


@pytest.mark.parametrize("partitions", [1, 3])
def test_the_days_end_is_told_once_however_the_day_ends(partitions):
    market, roots = Market(partitions=partitions), ("XYZ", "ABC", "DEF", "GHI")
    session = market.join("A")
    trade_in(market, *roots)
    assert market.heard("A", 58) == []
    market.post("end_of_day")
    assert market.heard("A", 148, 58) == [END.format(15)]
    session.numbers = msgpack.decode(msgpack.encode(session.numbers), type=SavedSession)
    trade_in(market, *roots, ts=NOW + 4 * DAY)
    assert market.heard("A", 58) == []
    trade_in(market, *roots, ts=NOW + 5 * DAY)
    assert market.heard("A", 148, 58) == [END.format(19)]


def test_each_end_of_day_is_told_even_with_no_class():
    market = Market("FIX.4.2")
    market.join("A")
    market.post("end_of_day")
    market.post("end_of_day")
    assert market.heard("A", 148, 58) == [END.format(15)] * 2


def test_news_waits_for_a_login_that_is_away():
    market = Market()
    (session := market.join("A")).hang_up()
    market.post("pre_open")
    assert (session.out, [kept.kind for kept in session.fresh]) == ([], ["B"])
