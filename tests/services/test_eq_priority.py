"""Rule 5: eQPriority."""

from onparity_core.protocol.records import Trade
from onparity_core.values.times import SECOND
from tests.stories import START, SYMBOL, about, buy, engage, quote, sell, specialist, tell, trader

QUOTE = specialist(20, "20 1/4", 2000)


def window(*events, symbol="ABC"):
    events = [event | {"symbol": symbol} if "symbol" in event else event for event in events]
    return tell(*events, program="equal", ticks="sixteenths", eq_priority_ms=5000)


def improve(member, price, qty, **more):
    return about("improve", order="B", member=member, price=price, qty=qty, **more)


def test_the_best_improvement_fills_first_and_a_second_offer_replaces_the_first():
    offers = improve("X", "20 1/16", 900), improve("Y", "20 1/8", 100), improve("X", "20 3/16", 200)
    assert window(QUOTE, buy("B", 500), *offers).trades == [
        ("Y", 100, "20.125", "improved"),
        ("X", 200, "20.1875", "improved"),
        ("S", 200, "20.25", "crowd"),
    ]


def test_what_a_member_gave_comes_off_the_frozen_size_and_the_balance_goes_manual():
    told = window(QUOTE, trader("T", 19, 21, 5000), buy("B", 3000), improve("S", "20 1/8", 500))
    assert told.trades == [
        ("S", 500, "20.125", "improved"),
        ("S", 1500, "20.25", "crowd"),
        ("T", 1000, "21.00", "crowd"),
    ]
    assert told.manual == {"B": "eq_balance"}


def test_an_offer_must_be_inside_the_quote_and_in_time():
    offers = improve("X", "20 1/4", 1), improve("X", 20, 1), improve("X", "20 1/8", 1, at=5)
    assert window(QUOTE, buy("B", 100), *offers).rejects == [
        "not_inside",
        "not_inside",
        "no_window",
    ]


def test_later_orders_queue_and_each_gets_its_own_window_in_event_time():
    told = window(QUOTE, buy("B", 100), buy("C", 100, at=1), specialist(20, 22), buy("D", 100))
    assert [(t.order, (t.ts - START) // SECOND, t.price) for t in told.of(Trade)] == [
        ("B", 5, 20_250_000),
        ("C", 10, 20_250_000),
        ("D", 15, 22_000_000),
    ]


def test_no_fill_is_worse_than_the_away_market_at_the_close():
    offers = improve("X", "20 1/16", 100), improve("Y", "20 3/16", 100)
    told = window(QUOTE, buy("B", 300), *offers, quote("N", 19, "20 1/8", at=4))
    assert (told.contracts(), told.life("B")[-1]) == ({"X": 100}, ("routed", 200, "N"))


def test_an_order_behind_the_frozen_quote_can_be_cancelled_at_once():
    told = window(QUOTE, sell("C", 100, 21), buy("B", 2100), about("cancel", id="C"))
    assert (told.contracts(), told.rejects) == ({"S": 2000}, [])


def test_fill_or_kill_counts_no_share_twice():
    def filled(qty):
        return window(
            QUOTE,
            buy("B", qty, tif="fok"),
            improve("S", "20 1/8", 500),
            improve("X", "20 1/8", 100),
        ).contracts()

    assert (filled(2100), filled(2200)) == ({"S": 2000, "X": 100}, {})


def test_a_halt_cancels_what_is_announced_and_what_waits():
    told = window(QUOTE, buy("B", 100), buy("C", 100), engage("trading", False))
    assert told.life("B")[-1] == told.life("C")[-1] == ("cancelled", 100, "halted")


def test_odd_lots_and_options_get_no_window():
    assert window(QUOTE, buy("B", 7)).life("B") == [("traded", 7, "auto")]
    assert window(QUOTE, buy("B", 100), symbol=SYMBOL).life("B")[0] == ("traded", 10, "auto")
