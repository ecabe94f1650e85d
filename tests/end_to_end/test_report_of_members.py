"""A report does not depend on what members call their orders."""

from tests.end_to_end.test_compare_by_hand import study
from tests.end_to_end.test_report_of_a_whole_day import cross
from tests.stories import about, buy, quote, specialist, trader

CONFIG = {"defaults": {"autox_size": 0, "ticks": "nickel-dime"}}


def test_two_members_orders_under_one_id_count_apart():
    def row(second):
        events = [
            specialist(2, 2.2),
            buy("1", 50, 1.5, member="A"),
            buy(second, 5, 1.5, member="B"),
            about("replace", id="1", qty=20, member="A"),
        ]
        [found] = study(events, config=CONFIG).rows
        return found["orders"], found["contracts_ordered"]

    assert row("1") == row("2") == (2, 55)


def test_an_improved_order_is_not_another_members_cross():
    events = [
        *(quote("CBOE", 2, 2.2), specialist(2, 2.2)),
        cross("1", 100, 2.1, "F", "firm", member="A"),
        buy("1", 200, member="B", at=5),
        about("improve", order="1", member="T", price=2.15, qty=200),
    ]
    config = {"defaults": {"ticks": "nickel-dime", "eq_priority_ms": 300}}
    [row] = study([event | {"symbol": "ABC"} for event in events], config=config).rows
    assert (row["cross_share"], row["crowd_share"]) == (100 / 300, 200 / 300)


def test_an_order_with_a_quoters_name_is_not_that_quote():
    """T's bid takes 10 from S, and at that moment and price A's order named T takes 4."""
    events = [
        specialist(2, 2.2, 14),
        trader("T", 2.2, 2.6, 10, at=1),
        buy("T", 4, member="A"),
    ]
    [row] = study(events, config=CONFIG).rows
    assert (row["contracts"], row["quote_contracts"]) == (14, 10)
