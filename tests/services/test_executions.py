"""Each match at one price is an execution, which its trades and its reports name."""

import pytest

from onparity_core.protocol.records import OrderReport, Trade
from onparity_core.values.prices import format_price
from tests.stories import (
    DAY,
    PUT,
    Told,
    about,
    buy,
    exchange,
    parsed,
    quote,
    restart,
    sell,
    sign,
    specialist,
    tell,
    trader,
)

OTHER = "ABC260116C00050000"
AWAY = quote("CBOE", 2.00, 2.20)


def trades(told):
    return [
        f"{t.execution} {t.trade}: {t.order} with {t.contra}, {t.qty} at {format_price(t.price)}"
        for t in told.of(Trade)
    ]


def fills(told):
    """Every report that is of a fill, or that names an execution."""
    return [
        (r.execution, r.order, r.qty, r.state)
        for r in told.of(OrderReport)
        if r.event == "traded" or r.execution
    ]


def kinds(told):
    return [(trade.order_kind, trade.contra_kind) for trade in told.of(Trade)]


def cross(origin):
    return about("cross", id="A", side="buy", qty=100, price=2.1, contra="F", contra_origin=origin)


def test_the_rows_of_one_match_share_a_number_and_the_next_price_has_the_next():
    told = tell(sell("A", 3, 2.10), sell("B", 4, 2.10), sell("C", 9, 2.15), buy("D", 12))
    assert trades(told) == [
        "XYZ-E1 XYZ-1: D with A, 3 at 2.10",
        "XYZ-E1 XYZ-2: D with B, 4 at 2.10",
        "XYZ-E2 XYZ-3: D with C, 5 at 2.15",
    ]
    assert fills(told) == [
        ("XYZ-E1", "D", 7, "working"),
        ("XYZ-E1", "A", 3, "filled"),
        ("XYZ-E1", "B", 4, "filled"),
        ("XYZ-E2", "D", 5, "filled"),
        ("XYZ-E2", "C", 5, "resting"),
    ]


def test_the_series_of_a_class_share_its_numbers_and_another_class_has_its_own():
    told = tell(
        *(sell("A", 1, 2), buy("B", 1)),
        *(sell("A", 2, 2, symbol=OTHER), buy("B", 2, symbol=OTHER)),
        *(sell("C", 3, 2, symbol=PUT), buy("D", 3, symbol=PUT)),
    )
    assert trades(told) == [
        "XYZ-E1 XYZ-1: B with A, 1 at 2.00",
        "ABC-E1 ABC-1: B with A, 2 at 2.00",
        "XYZ-E2 XYZ-2: D with C, 3 at 2.00",
    ]
    assert [fill[0] for fill in fills(told)] == ["XYZ-E1"] * 2 + ["ABC-E1"] * 2 + ["XYZ-E2"] * 2


def test_the_wheel_s_turns_share_one_and_the_balance_at_the_same_price_has_another():
    told = tell(specialist(2.00, 2.20), sign("T"), buy("A", 14), program="phlx-80")
    assert trades(told) == [
        "XYZ-E1 XYZ-1: A with S, 8 at 2.20",
        "XYZ-E1 XYZ-2: A with T, 2 at 2.20",
        "XYZ-E2 XYZ-3: A with S, 4 at 2.20",
    ]
    assert fills(told) == [("XYZ-E1", "A", 10, "working"), ("XYZ-E2", "A", 4, "filled")]
    assert kinds(told) == [("order", "wheel"), ("order", "wheel"), ("order", "quote")]


def test_hidden_size_trades_in_the_same_execution_as_what_showed():
    told = tell(sell("R", 20, 2.10, display=5), sell("B", 3, 2.10), buy("A", 15))
    assert trades(told) == [
        "XYZ-E1 XYZ-1: A with R, 5 at 2.10",
        "XYZ-E1 XYZ-2: A with B, 3 at 2.10",
        "XYZ-E1 XYZ-3: A with R, 7 at 2.10",
    ]
    assert fills(told) == [
        ("XYZ-E1", "A", 8, "working"),
        ("XYZ-E1", "R", 5, "resting"),
        ("XYZ-E1", "B", 3, "filled"),
        ("XYZ-E1", "A", 7, "filled"),
        ("XYZ-E1", "R", 7, "resting"),
    ]


def test_an_auction_has_one_for_each_price():
    offers = [("T", 30, 2.09), ("U", 99, 2.10)]
    told = tell(
        AWAY,
        cross("firm"),
        *(about("improve", order="A", member=m, qty=qty, price=price) for m, qty, price in offers),
    )
    assert trades(told) == [
        "XYZ-E1 XYZ-1: A with T, 30 at 2.09",
        "XYZ-E2 XYZ-2: A with F, 35 at 2.10",
        "XYZ-E2 XYZ-3: A with U, 35 at 2.10",
    ]
    assert fills(told) == [("XYZ-E1", "A", 30, "working"), ("XYZ-E2", "A", 70, "filled")]
    assert kinds(told) == [("order", "quote"), ("order", "arranged"), ("order", "quote")]


def test_a_cross_is_one_and_only_its_order_has_a_report():
    told = tell(AWAY, cross("customer"))
    assert trades(told) == ["XYZ-E1 XYZ-1: A with F, 100 at 2.10"]
    assert (fills(told), kinds(told)) == ([("XYZ-E1", "A", 100, "filled")], [("order", "arranged")])


def test_an_opening_has_one_for_each_order_of_the_lighter_side():
    orders = [buy("A", 4, 2.10), buy("B", 6, 2.10), sell("C", 7, 2.10), sell("D", 9, 2.10)]
    told = tell({"type": "pre_open"}, *orders, {"type": "open"})
    assert trades(told) == [
        "XYZ-E1 XYZ-1: A with C, 4 at 2.10",
        "XYZ-E2 XYZ-2: B with C, 3 at 2.10",
        "XYZ-E2 XYZ-3: B with D, 3 at 2.10",
    ]
    assert fills(told) == [
        ("XYZ-E1", "A", 4, "filled"),
        ("XYZ-E2", "B", 6, "filled"),
        ("XYZ-E1", "C", 7, "filled"),
        ("XYZ-E2", "D", 3, "resting"),
    ]


def test_a_price_with_only_the_account_s_own_order_uses_no_number():
    told = tell(sell("A", 5, 2.10, account="u"), sell("B", 5, 2.15), buy("C", 5, account="u"))
    assert trades(told) == ["XYZ-E1 XYZ-1: C with B, 5 at 2.15"]


def test_the_numbers_go_on_after_a_restart_and_on_the_next_day():
    chain, records = exchange(), []
    for events in (
        [sell("A", 1, 2), sell("B", 9, 2, tif="gtc"), buy("C", 2)],
        [buy("D", 3)],
        [buy("E", 4, at=DAY)],
    ):
        records += chain.step(parsed(events))
        restart(chain)
    assert trades(Told(records)) == [
        "XYZ-E1 XYZ-1: C with A, 1 at 2.00",
        "XYZ-E1 XYZ-2: C with B, 1 at 2.00",
        "XYZ-E2 XYZ-3: D with B, 3 at 2.00",
        "XYZ-E3 XYZ-4: E with B, 4 at 2.00",
    ]


@pytest.mark.parametrize(
    "terms", [{}, {"origin": "firm", "via": "crowd", "open_close": "close"}], ids=str
)
def test_an_order_that_is_named_as_its_member_is_still_an_order(terms):
    told = tell(sell("M", 5, 2, member="M", **terms), buy("N", 5, member="N", **terms))
    assert kinds(told) == [("order", "order")]
    assert fills(told) == [("XYZ-E1", "N", 5, "filled"), ("XYZ-E1", "M", 5, "filled")]


def test_a_quote_that_trades_with_a_quote_has_a_number_and_no_report():
    told = tell(specialist(2.00, 2.10, 5), trader("T", 2.10, 2.30, 5))
    assert trades(told) == ["XYZ-E1 XYZ-1: T with S, 5 at 2.10"]
    assert (kinds(told), fills(told)) == ([("quote", "quote")], [])
