"""Faults that the plain model or its random days brought to light, each as a small story."""

from onparity_core.protocol.records import Trade
from tests.stories import (
    DAY,
    SYMBOL,
    about,
    buy,
    decide,
    engage,
    quote,
    sell,
    specialist,
    tell,
    trader,
)

PRE_OPEN, OPEN = {"type": "pre_open"}, {"type": "open", "class": "XYZ"}


def test_an_ended_entitlement_leaves_the_specialist_one_turn_in_a_large_crowd():
    orders = [buy(f"B{n}", 10) for n in range(4)]
    told = tell(quote("PHLX", "2.00", "2.20"), decide("end"), *orders, crowd={"traders": 9})
    assert told.contracts() == {"SPEC": 4} | {f"ROT{n}": 4 for n in range(1, 10)}


def test_a_reallocation_to_whoever_last_quoted_as_specialist_unseats_the_others():
    told = tell(
        trader("OLD", "2.00", "2.20", role="specialist"),
        specialist("2.00", "2.20"),
        decide("reallocate", specialist="S"),
        buy("B", 100),
        autox_size=0,
    )
    assert told.contracts() == {"S": 60, "OLD": 40}


def test_a_series_with_an_order_that_opened_alone_waits_again_the_next_day():
    told = tell(PRE_OPEN, sell("A", 5, "2.00", tif="gtc"), about("open"), buy("B", 5, at=DAY))
    assert told.life("B") == [("rested", 5, "")]


def test_a_halted_series_needs_its_own_opening_though_nothing_is_on_its_book():
    halt, resume = (engage("trading", on, symbol=SYMBOL) for on in (False, True))
    orders = sell("A", 5, "2.00"), buy("B", 5, "2.00"), about("open")
    for at in (0, DAY):
        told = tell(PRE_OPEN, halt, OPEN, resume | {"at": at}, *orders)
        assert told.trades == [("A", 5, "2.00", "opening")]


def test_an_open_that_leaves_a_halted_series_halted_does_not_say_opened():
    told = tell(sell("A", 5, "2.00"), engage("trading", False, symbol=SYMBOL), OPEN)
    assert told.notices == ["disengaged", "unchanged"]


def test_a_sweep_that_rests_through_an_away_price_does_not_arrive_again_at_an_opening():
    told = tell(quote("CBOE", "2.00", "2.10"), buy("I", 5, "2.15", iso=True), PRE_OPEN, OPEN)
    assert told.life("I") == [("rested", 5, "")]


def test_quotes_in_an_expired_series_do_not_trade_at_an_opening():
    crossed = trader("T1", "2.10", "2.20"), trader("T2", "1.90", "2.00")
    told = tell(PRE_OPEN | {"at": 15 * DAY}, *crossed, OPEN)
    assert (told.trades, told.notices[-1]) == ([], "withdrawn")


def test_an_order_that_has_rested_is_not_directed_again_by_a_replace():
    told = tell(
        specialist("2.00", "2.20"),
        trader("T1", "2.00", "2.20"),
        buy("B", 100, "2.10", directed_to="T1"),
        about("replace", id="B", price="2.20"),
        program="directed",
    )
    assert told.contracts() == {"S": 60, "T1": 40}


def test_series_open_in_the_order_of_their_symbols():
    symbols = ["XYZ260116P00050000", SYMBOL]
    orders = [
        side(f"{side.__name__}{n}", 5, "2.00", symbol=symbol)
        for n, symbol in enumerate(symbols)
        for side in (buy, sell)
    ]
    assert [trade.symbol for trade in tell(PRE_OPEN, *orders, OPEN).of(Trade)] == sorted(symbols)


def test_a_second_specialist_counts_as_a_trader_for_a_small_directed_order():
    told = tell(
        specialist("2.00", "2.20"),
        trader("LATER", "2.00", "2.20", role="specialist"),
        buy("B", 5, directed_to="LATER"),
        program="directed",
    )
    assert told.contracts() == {"LATER": 3, "S": 2}
