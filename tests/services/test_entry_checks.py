"""No order gets past a check by way of a replace, a wait, or somebody else's name."""

import pytest

from onparity_core.protocol.events import Reject, Replace
from onparity_core.protocol.records import Notice
from tests.stories import (
    OFFICIALS,
    PUT,
    SYMBOL,
    Told,
    about,
    buy,
    engage,
    exchange,
    parsed,
    quote,
    resolve,
    restart,
    sell,
    tell,
    trader,
)

KILL = {"type": "kill", "member": "F"}
FACILITATED = buy("B", 50, "2.05", facilitator="F")
BAND = {"percent": 10, "low_percent": 10, "low_up_to": 1}


def ise(*events, **defaults):
    return tell(trader("T", "2.00", "2.20"), *events, program="ise", **defaults)


def cross(contra_origin, **more):
    terms = {"side": "buy", "qty": 60, "price": "2.10", "contra_origin": contra_origin}
    return about("cross", id="C", contra="F", **terms, **more)


def test_a_replace_below_the_least_size_for_a_facilitator_is_rejected():
    told = ise(FACILITATED, about("replace", id="B", qty=10, price="2.20"))
    assert (told.rejects, told.trades) == (["too_small"], [])
    assert told.life("B") == [("rested", 50, "")]


def test_a_replace_that_keeps_the_size_keeps_the_facilitator():
    told = ise(FACILITATED, about("replace", id="B", price="2.20"))
    assert told.contracts() == {"F": 20, "T": 30}


def test_lowering_the_quantity_passes_but_loses_the_facilitator():
    told = ise(
        FACILITATED, about("replace", id="B", qty=10), about("replace", id="B", price="2.20")
    )
    assert (told.rejects, told.contracts()) == ([], {"T": 10})


def test_a_facilitated_order_cannot_arrive_anew_before_an_opening():
    told = ise(FACILITATED, {"type": "pre_open"}, about("replace", id="B", price="2.20"))
    assert told.rejects == ["not_open"]


def test_more_contracts_at_a_price_that_is_now_outside_the_band_are_rejected():
    sweep, falls = buy("B", 5, "2.00", iso=True), quote("CBOE", "0.90", "1.00")
    raised, lowered = about("replace", id="B", qty=500), about("replace", id="B", qty=4)
    told = tell(sweep, falls, raised, lowered, price_band=BAND)
    assert told.rejects == ["price_band"]
    assert told.life("B") == [("rested", 5, ""), ("replaced", 4, "")]


@pytest.mark.parametrize(("qty", "step"), [(4, [("replaced", 4, "")]), (6, [])])
def test_a_replace_that_was_let_past_a_limit_can_only_lower(qty, step):
    events = parsed([buy("B", 5, "2.00"), about("replace", id="B", qty=qty)])
    assert isinstance(events[1], Replace)
    events[1].must_lower = True
    told = Told(exchange().step(events))
    assert (told.life("B")[1:], told.rejects) == (step, [] if step else ["limit"])


@pytest.mark.parametrize(
    "event", [buy("B", 50, "2.20", facilitator="F"), cross("firm"), cross("customer")]
)
def test_an_order_with_no_member_cannot_trade_for_one_that_is_killed(event):
    told = ise(KILL, event)
    assert (told.rejects, told.trades) == (["killed"], [])
    told = ise(KILL, event | {"member": "OTHER"})
    assert told.trades and not told.rejects


@pytest.mark.parametrize(
    ("order", "then", "defaults"),
    [
        (FACILITATED, trader("T", "2.00", "2.05"), {}),
        (FACILITATED, about("replace", id="B", price="2.20"), {}),
        (buy("B", 50, "2.20", facilitator="F", stop="2.05"), trader("U", "2.05", "2.50"), {}),
        (buy("B", 50, "2.20", facilitator="F"), resolve("B", "trade"), {"manual": "hold"}),
    ],
)
def test_a_facilitator_that_is_killed_while_the_order_waits_gets_nothing(order, then, defaults):
    config = {"programs": {"own": {"like": "ise", "autox": bool(defaults)}}}

    def contracts(*between):
        events = trader("T", "2.00", "2.20"), order, *between, then
        return tell(*events, config=config, program="own", **defaults).contracts()

    assert contracts() == {"F": 20, "T": 30}
    assert contracts(KILL) == {"T": 50}


def test_a_kill_ends_the_auction_whose_other_side_the_member_is_even_after_a_restart():
    chain = exchange(program="ise")
    chain.step(parsed([cross("firm")]))
    restart(chain)
    told = Told(chain.step(parsed([KILL, {"type": "clock", "at": 5}])))
    assert (told.life("C"), told.trades) == ([("cancelled", 60, "killed")], [])


def test_a_cross_that_waited_is_rejected_if_its_other_side_was_killed_meanwhile():
    stock = {"symbol": "XYZ"}
    events = trader("T", "2.00", "2.20"), buy("B", 100), cross("firm")
    told = tell(*[each | stock for each in events], KILL, eq_priority_ms=500)
    assert (told.rejects, told.contracts()) == (["killed"], {"T": 100})


HALTS = {"everywhere": {}, "class": {"class": "XYZ"}, "series": {"symbol": SYMBOL}}


@pytest.mark.parametrize(
    ("halted", "act"),
    [
        ("everywhere", {"type": "open"}),
        ("everywhere", {"type": "open", "class": "XYZ"}),
        ("everywhere", {"type": "pre_open"}),
        ("class", {"type": "open", "class": "XYZ"}),
        ("class", {"type": "open", "symbol": SYMBOL}),
        ("class", {"type": "pre_open", "class": "XYZ"}),
        ("series", {"type": "open", "symbol": SYMBOL}),
    ],
)
def test_ending_a_halt_takes_what_the_halt_took(halted, act):
    def rejects(**by):
        return tell(engage("trading", False, **HALTS[halted]), act | by, sell("A", 1, 2)).rejects

    assert rejects(by=["official-1"]) == ["not_authorised", "halted"]
    assert rejects(by=["official-1", "OFFICIAL-1"]) == ["not_authorised", "halted"]
    assert rejects(by=OFFICIALS) == rejects(by=["chair"]) == rejects() == []


def test_one_official_opens_what_is_not_halted_and_is_named_for_it():
    one = {"class": "XYZ", "by": ["official-1"]}
    told = tell(
        engage("trading", False, symbol=PUT),
        {"type": "pre_open", **one},
        {"type": "open", **one},
        sell("A", 1, 2),
        sell("B", 1, 2, symbol=PUT),
    )
    assert told.rejects == ["halted"]
    assert [(each.kind, each.by) for each in told.of(Notice)[1:]] == [
        ("pre_open", ("official-1",)),
        ("opened", ("official-1",)),
    ]


@pytest.mark.parametrize(
    "term",
    [
        {"side": "sell"},
        {"tif": "gtc"},
        {"origin": "firm"},
        {"via": "crowd"},
        {"account": "other"},
        {"facilitator": "F"},
        {"directed_to": "T"},
        {"open_close": "close"},
    ],
    ids=str,
)
def test_a_replace_may_restate_a_term_and_cannot_change_it(term):
    order = buy("B", 5, "2.00", account="own", origin="customer", tif="day", via="book")
    restated = order | {"type": "replace", "price": "2.05", "open_close": "open"}
    assert tell(order, restated).life("B")[1] == ("replaced", 5, "")
    told = tell(order, restated | term)
    assert (told.rejects, told.life("B")) == (["bad_terms"], [("rested", 5, "")])
    assert f"cannot change its {next(iter(term))}" in told.of(Reject)[0].detail


@pytest.mark.parametrize(("away", "is_routed"), [("2.15", True), ("2.20", True), ("2.30", False)])
def test_a_held_order_is_not_routed_to_a_worse_price_than_homes(away, is_routed):
    market = trader("T", "2.00", "2.20"), quote("CBOE", "1.90", away)
    told = tell(*market, buy("B", 5), resolve("B", "route"), resolve("B", "trade"), manual="hold")
    assert told.rejects == ["not_held" if is_routed else "no_route"]
    assert told.trades == ([] if is_routed else [("T", 5, "2.20", "crowd")])
