"""Customers' crosses, and the price-improvement auction."""

import pytest

from onparity_core.protocol.records import Trade
from tests.stories import START, about, buy, engage, quote, sell, specialist, tell

AWAY = quote("CBOE", 2.00, 2.20)


def cross(qty, price, origin="firm", id="A", **more):
    return about(
        "cross", id=id, side="buy", qty=qty, price=price, contra="F", contra_origin=origin, **more
    )


def offer(member, qty, price, **more):
    return about("improve", order="A", member=member, qty=qty, price=price, **more)


@pytest.mark.parametrize(
    ("story", "reason"),
    [
        ([cross(50, 2.25, "customer")], "outside_nbbo"),
        ([cross(50, 1.99)], "outside_nbbo"),
        ([cross(50, 2.11, "customer")], "off_tick"),
        ([buy("B", 1, 2.10), cross(50, 2.10, "customer")], "customer_booked"),
        ([sell("B", 1, 2.10), cross(50, 2.10)], "customer_booked"),
        ([quote("AMEX", 2.15, 2.20), cross(49, 2.20)], "must_improve"),
        ([cross(50, 2.10), cross(50, 2.10, id="B")], "auction_running"),
        ([cross(50, 2.10, "customer"), cross(50, 2.10)], "duplicate_id"),
        ([engage("trading", False), cross(50, 2.10)], "halted"),
        ([cross(50, 2.10), offer("T", 5, 2.11)], "not_inside"),
        ([cross(50, 2.10), offer("T", 5, 1.99)], "not_inside"),
        ([cross(50, 2.10), offer("T", 5, 2.09, at=0.1)], "off_tick"),
        ([cross(50, 2.10), offer("T", 5, 2.05, at=0.1)], "no_window"),
    ],
)
def test_what_is_refused(story, reason):
    assert tell(AWAY, *story).rejects == [reason]


@pytest.mark.parametrize(
    ("qty", "others", "expected"),
    [
        (101, [], {"F": 101}),
        (101, [offer("T", 500, 2.10)], {"F": 50, "T": 51}),
        (100, [offer("T", 500, 2.10), offer("U", 50, 2.10)], {"F": 40, "T": 40, "U": 20}),
        (100, [offer("T", 5, 2.10), offer("U", 5, 2.10)], {"F": 90, "T": 5, "U": 5}),
        (1, [offer("T", 5, 2.10), offer("U", 5, 2.10)], {"F": 1}),
        (100, [offer("T", 500, 2.10), sell("C", 20, 2.10)], {"C": 20, "F": 40, "T": 40}),
        (100, [offer("T", 500, 2.09), offer("U", 100, 2.09)], {"T": 50, "U": 50}),
        (100, [specialist(2, 2.05, 30), offer("F", 99, 2.10)], {"S": 30, "F": 70}),
        (100, [sell("R", 80, 2.10, display=5, origin="firm")], {"F": 50, "R": 50}),
    ],
)
def test_who_gets_what(qty, others, expected):
    told = tell(AWAY, cross(qty, 2.10), *others)
    assert (told.contracts(), told.rejects) == (expected, [])
    assert {(t.method, t.ts - START) for t in told.of(Trade)} == {("improved", 100_000_000)}


def test_the_book_is_not_frozen_and_a_halt_cancels_the_order():
    told = tell(AWAY, cross(50, 2.10), sell("B", 5, 2.15), buy("C", 5), engage("trading", False))
    assert told.trades == [("B", 5, "2.15", "crowd")]
    assert told.life("A") == [("announced", 50, ""), ("cancelled", 50, "halted")]
