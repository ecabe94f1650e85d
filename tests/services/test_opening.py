"""The pre-open and the opening. Each published example names its source."""

import json
from decimal import Decimal
from pathlib import Path

import pytest

from onparity.chain import Chain
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.records import Trade
from tests.stories import (
    PUT,
    SYMBOL,
    about,
    buy,
    engage,
    flag,
    parsed,
    quote,
    sell,
    specialist,
    tell,
    trader,
)

PRE_OPEN, OPEN = {"type": "pre_open"}, {"type": "open"}
PUBLISHED = (Path(__file__).parent / "published_openings.jsonl").read_text().splitlines()


def pairs(told):
    return [(t.order, t.contra, t.qty, t.basis) for t in told.of(Trade)]


@pytest.mark.parametrize("case", [*map(json.loads, PUBLISHED)], ids=lambda case: case["source"])
def test_a_published_example(case):
    """Its prices are whole ticks, which are pennies here."""

    def pennies(ticks):
        return ticks and str(Decimal(ticks) / 100)

    orders = [
        make(f"{side}{number}", qty, pennies(limit))
        for side, make in (("buys", buy), ("sells", sell))
        for number, (limit, qty) in enumerate(case[side])
    ]
    told = tell(PRE_OPEN, *orders, OPEN | {"reference": pennies(case["reference"])}, ticks="penny")
    assert {(t.price, t.method) for t in told.of(Trade)} == {(case["price"] * 10_000, "opening")}
    assert sum(t.qty for t in told.of(Trade)) == case["qty"]


def test_nothing_trades_or_shows_before_the_opening():
    told = tell(
        quote("CBOE", 2.00, 2.20),
        PRE_OPEN,
        specialist(2.05, 2.15),
        buy("A", 5, 2.30),
        sell("B", 5),
        buy("I", 5, tif="ioc"),
        buy("F", 50, facilitator="X"),
        about("cross", id="X", side="buy", qty=1, price=2.1, contra="Y", contra_origin="customer"),
        about("replace", id="B", qty=3),
        about("cancel", id="B"),
    )
    assert (told.trades, told.bbo(), len(told.nbbo())) == ([], [], 1)
    assert told.rejects == ["not_open", "not_open"]
    assert told.life("I") == [("cancelled", 5, "ioc")]
    assert told.life("B")[1:] == [("replaced", 3, ""), ("cancelled", 3, "requested")]


def test_the_price_at_which_it_would_open_can_be_read():
    chain = Chain(load_settings())
    chain.step(parsed([PRE_OPEN, buy("A", 30, 2.10), sell("B", 10), sell("C", 10, 2.00)]))
    book = chain.partitions[0][2].book(SYMBOL)
    opening = book.nbbo.opening
    assert (book.nbbo.phase, opening.price, opening.qty, opening.imbalance) == (
        "pre_open",
        "2.10",
        20,
        10,
    )
    assert [level.price for level in book.offers] == ["market", "2.00"]
    assert book.home.bid is None


def test_the_last_price_is_divided_by_the_program_and_the_lighter_side_is_the_order():
    crowd = specialist(2.00, 2.20), trader("T1", 2.00, 2.20), trader("T2", 2.00, 2.20)
    orders = sell("M", 10), sell("L", 10, 2.10), buy("A", 70, 2.20), buy("B", 50)
    told = tell(PRE_OPEN, *crowd, *orders, OPEN, program="phlx-80")
    assert pairs(told) == [
        ("B", "M", 10, "opening"),
        ("B", "L", 10, "opening"),
        ("B", "S", 30, "entitlement"),
        ("A", "S", 50, "entitlement"),
        ("A", "T1", 10, "controlled"),
        ("A", "T2", 10, "controlled"),
    ]
    assert told.bbo() == [("2.00", 300, "2.20", 200)]


@pytest.mark.parametrize(
    ("away", "price"),
    [
        ([quote("CBOE", 2.00, 2.10)], "2.10"),
        ([quote("CBOE", 2.00, 2.10), flag("CBOE", False)], "2.50"),
        ([quote("CBOE", 2.00, 2.10), quote("AMEX", 2.15, 2.20)], "2.50"),
    ],
)
def test_only_a_reliable_uncrossed_away_market_bounds_the_price(away, price):
    told = tell(PRE_OPEN, *away, buy("A", 9, 2.50), sell("B", 5, 1.90), OPEN)
    assert told.trades == [("A", 5, price, "opening")]


def test_what_is_left_goes_on_in_time_order_and_gets_no_window():
    stock = {"symbol": "XYZ"}
    told = tell(
        PRE_OPEN,
        quote("CBOE", 2.00, 2.10, **stock),
        specialist(1.90, 2.15, **stock),
        buy("A", 200, **stock),
        sell("B", 100, 2.05, **stock),
        OPEN,
        eq_priority_ms=1000,
    )
    assert told.life("A")[1:] == [
        ("traded", 100, "opening"),
        ("traded", 10, "step_up"),
        ("manual", 90, "over_guarantee"),
        ("routed", 90, "CBOE"),
    ]


def test_with_no_price_to_go_by_market_orders_are_cancelled():
    told = tell(PRE_OPEN, buy("A", 5), sell("B", 5), OPEN)
    assert (told.trades, told.life("A")[-1]) == ([], ("cancelled", 5, "no_market"))


def test_a_reopening_after_a_halt_goes_by_the_last_trade():
    before = sell("A", 1, 2.30), buy("B", 1, 2.30), engage("trading", False), buy("C", 1, 2)
    told = tell(*before, PRE_OPEN, buy("D", 5, 2.50), sell("E", 5, 2.00), OPEN, buy("F", 1, 1))
    assert (told.trades[-1], told.rejects) == (("E", 5, "2.30", "opening"), ["halted"])


def test_one_series_opens_out_of_a_wider_halt_and_a_narrower_halt_outlasts_an_opening():
    halt = engage("trading", False)
    told = tell(
        halt, about("open"), buy("A", 1, 2), buy("B", 1, 2, symbol=PUT), halt, buy("C", 1, 2)
    )
    assert (told.life("A"), told.rejects) == ([("rested", 1, "")], ["halted", "halted"])
    told = tell(halt | {"symbol": PUT}, OPEN, buy("A", 1, 2), buy("B", 1, 2, symbol=PUT))
    assert (told.life("A"), told.rejects) == ([("rested", 1, "")], ["halted"])


def test_an_account_does_not_open_against_itself():
    told = tell(PRE_OPEN, sell("A", 5, account="u"), buy("B", 5, 2, account="u"), OPEN)
    assert (told.trades, told.life("A")[-1]) == ([], ("cancelled", 5, "self_trade"))


def test_limits_a_billion_ticks_apart_open_at_once():
    told = tell(PRE_OPEN, buy("A", 5, 9_999_999), sell("B", 5, 0.01), OPEN, ticks="penny")
    assert told.trades == [("B", 5, "4999999.51", "opening")]
