"""The committee's decisions, pilots, single series, announced changes and kinds of class."""

from datetime import date

import pytest

from onparity.chain import Chain
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.events import Configure
from onparity_core.protocol.records import Notice, OrderReport
from tests.stories import (
    DAY,
    OFFICIALS,
    PUT,
    SYMBOL,
    Told,
    about,
    buy,
    decide,
    engage,
    flag,
    parsed,
    quote,
    restart,
    sell,
    sign,
    specialist,
    tell,
    trader,
)

CROWD = specialist(2, 2.2, 500), *(trader(f"T{n}", 2, 2.2, 500) for n in range(1, 5))


@pytest.mark.parametrize(
    ("decisions", "share"),
    [
        ([], 80),
        ([decide("cut", percent=25)], 25),
        ([decide("cut", percent="90%")], 80),
        ([decide("end")], 20),
        ([decide("end"), decide("reinstate")], 80),
        ([decide("end", by=["official-1"])], 80),
        ([decide("cut", percent=0.4)], 80),
        ([decide("end"), decide("reallocate", specialist="T1")], 5),
    ],
)
def test_the_specialists_share_in_the_crowd(decisions, share):
    told = tell(*CROWD, *decisions, buy("B", 100), program="phlx-80", autox_size=0)
    assert told.contracts()["S"] == share
    assert len(told.rejects) + told.notices.count("committee") == len(decisions)


def test_a_cut_holds_on_the_wheel_for_small_orders_and_over_new_settings_and_a_restart():
    chain = Chain(load_settings(program="pcx"))
    chain.step([*parsed([*CROWD, sign("T1"), decide("cut", percent=40)])])
    chain.step([Configure(load_settings(program="phlx-80").encode())])
    restart(chain)
    assert Told(chain.step(parsed([buy("B", 10)]))).contracts() == {"S": 4, "T1": 6}
    assert tell(*CROWD, decide("cut", percent=40), buy("B", 5), program="ise").contracts()["S"] == 2


def test_the_old_specialist_cannot_take_the_seat_back():
    told = tell(decide("reallocate", specialist="T1"), *CROWD, specialist(2, 2.2), buy("B", 5))
    assert told.contracts() == {"T1": 5}


def test_a_reallocated_top_100_class_goes_from_50_to_80_percent():
    story = *CROWD, buy("A", 100), decide("reallocate", specialist="T1"), buy("B", 100)
    told = tell(*story, program="phlx-top100", allocated_on=date(1996, 1, 2), autox_size=0)
    assert [trade[:2] for trade in told.trades if trade[1] > 20] == [("S", 50), ("T1", 80)]


def test_a_pilot_ends_after_its_last_day():
    pilot = {"like": "phlx-80", "last_day": date(2026, 1, 5), "otherwise": "phlx-standard"}
    days = [event | {"at": day * DAY} for day in (0, 1) for event in (*CROWD, buy("B", 100))]
    told = tell(*days, config={"programs": {"pilot": pilot}}, program="pilot", autox_size=0)
    assert [qty for contra, qty, *_ in told.trades if contra == "S"] == [80, 30]


def test_one_series_has_its_own_size_step_up_and_switch():
    def story(symbol, name):
        market = specialist(2, 2.2, symbol=symbol), quote("CBOE", 2, 2.1, symbol=symbol)
        return *market, buy(name, 20, symbol=symbol)

    config = {"series": {"XYZ   260116P00050000": {"autox_size": 15, "step_up_ticks": 2}}}
    told = tell(*story(SYMBOL, "A"), *story(PUT, "B"), config=config)
    assert (told.manual["A"], told.life("B")[0]) == ("beyond_step_up", ("traded", 15, "step_up"))
    told = tell(engage("autox", False, symbol=PUT), *story(SYMBOL, "A"), *story(PUT, "B"))
    assert told.manual == {"A": "beyond_step_up", "B": "autox_off"}


@pytest.mark.parametrize(
    ("at", "effective", "is_short"),
    [
        (0, "2026-01-06", False),
        (0, "2026-01-05", True),
        (4, "2026-01-12", False),
        (5, "2026-01-12", True),
    ],
)
def test_a_step_up_change_says_if_its_notice_is_short(at, effective, is_short):
    [notice] = tell(engage("step_up", False, symbol=SYMBOL, effective=effective, at=at * DAY)).of(
        Notice
    )
    assert ("less than a business day" in notice.detail) == is_short


def test_an_announced_change_takes_effect_on_its_day():
    def day(number):
        return specialist(2, 2.2, at=number * DAY), quote("CBOE", 2, 2.15), buy(f"B{number}", 5)

    change = engage("step_up", False, effective="2026-01-07", reason="request", **{"class": "XYZ"})
    told = tell(change, *day(0), *day(1), *day(2))
    assert (told.manual, told.notices) == ({"B2": "away_better"}, ["announced", "disengaged"])


@pytest.mark.parametrize(("by", "says"), [(["chair"], False), (OFFICIALS, True)])
def test_a_notice_says_when_officials_act_for_the_chair(by, says):
    told = tell(flag("CBOE", False, by=by), decide("end", by=by))
    assert ["for the chair" in notice.detail for notice in told.of(Notice)] == [says, says]


@pytest.mark.parametrize(
    ("rules", "step"),
    [
        ({"eq_priority_ms": 100, "kind": "common_stock"}, "announced"),
        ({"eq_priority_ms": 100, "kind": "index_share"}, "traded"),
        ({"eq_priority_ms": 100, "eq_priority_last_day": date(2026, 1, 2)}, "traded"),
        ({"program": "amex", "kind": "index_share"}, "manual"),
    ],
)
def test_the_kind_of_a_class(rules, step):
    told = tell(specialist(2, 2.2, symbol="SPY"), buy("B", 100, symbol="SPY"), **rules)
    assert told.of(OrderReport)[1].event == step


@pytest.mark.parametrize(("booked", "expected"), [(4900, {"T": 50, "S": 50}), (5000, {"S": 100})])
def test_a_specialist_with_an_accumulation_improves_first(booked, expected):
    offers = [about("improve", order="B", member=name, price=2.1, qty=100) for name in "TS"]
    story = specialist(2, 2.2), sell("C", booked, 2.2), buy("B", 100), *offers
    told = tell(
        *(each | {"symbol": "XYZ"} for each in story), eq_priority_ms=100, accumulation=5000
    )
    assert told.contracts() == expected
