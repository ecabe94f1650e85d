"""Rule 3: an order's life."""

from datetime import date

import pytest

from onparity.chain import Chain
from onparity_allocation.book.order_ids import OrderIds
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.records import Notice, Trade
from onparity_core.values.times import SECOND
from tests.stories import (
    DAY,
    START,
    about,
    buy,
    engage,
    flag,
    parsed,
    quote,
    resolve,
    sell,
    specialist,
    tell,
    trader,
)
from tests.work import lines_run

MARKET = specialist("2.00", "2.20"), quote("CBOE", "1.90", "2.30")
END = {"type": "end_of_day"}


def test_an_order_walks_the_book_up_to_the_away_price_and_the_rest_is_routed():
    told = tell(
        quote("CBOE", "1.00", "2.25"),
        *(sell(f"C{n}", 5, price) for n, price in enumerate(["2.20", "2.25", "2.30"])),
        buy("B", 30),
    )
    assert told.trades == [("C0", 5, "2.20", "crowd"), ("C1", 5, "2.25", "crowd")]
    assert told.life("B")[-1] == ("routed", 20, "CBOE")
    assert told.life("C0") == [("rested", 5, ""), ("traded", 5, "crowd")]


@pytest.mark.parametrize(
    ("terms", "end"),
    [
        ({"price": "2.20"}, ("rested", 20, "")),
        ({"price": "2.20", "tif": "ioc"}, ("cancelled", 20, "ioc")),
        ({}, ("cancelled", 20, "no_market")),
    ],
)
def test_what_becomes_of_a_balance(terms, end):
    assert tell(specialist(2, "2.20", 20), buy("B", 50, **terms)).life("B") == [
        ("traded", 10, "auto"),
        ("manual", 40, "over_guarantee"),
        ("traded", 20, "crowd"),
        end,
    ]


@pytest.mark.parametrize(("qty", "traded"), [(30, 30), (31, 0)])
def test_fill_or_kill_counts_autox_and_the_book_together(qty, traded):
    told = tell(specialist(2, "2.20", 20), buy("B", qty, tif="fok"))
    assert sum(told.contracts().values()) == traded


def test_a_killed_order_cancels_nothing_of_its_own_account():
    told = tell(
        sell("A", 5, 2, account="u"), sell("D", 1, 2), buy("B", 2, 2, account="u", tif="fok")
    )
    assert (told.life("A"), told.trades) == ([("rested", 5, "")], [])


def test_the_specialist_may_match_the_away_price():
    told = tell(specialist(2, "2.30"), quote("CBOE", 2, "2.10"), buy("B", 40), manual="match")
    assert told.trades == [("S", 40, "2.10", "crowd")]


@pytest.mark.parametrize(
    ("action", "end"),
    [
        ("trade", ("traded", 5, "crowd")),
        ("route", ("routed", 5, "CBOE")),
        ("cancel", ("cancelled", 5, "resolved")),
    ],
)
def test_a_held_order_waits_for_the_operator(action, end):
    told = tell(
        *MARKET,
        quote("CBOE", "1.90", "2.20"),
        buy("B", 5, origin="firm"),
        resolve("B", action),
        resolve("B", action),
        manual="hold",
    )
    assert told.life("B") == [("manual", 5, "not_eligible"), ("held", 5, "not_eligible"), end]
    assert told.rejects == ["not_held"]


def test_first_at_the_price_has_one_turn_and_only_with_a_clear_lead():
    def fills(joined_at):
        crowd = trader("T", 2, "2.20"), specialist(2, "2.20", at=joined_at)
        return tell(*crowd, buy("A", 10), buy("B", 10), guarantee=0).trades

    assert [(who, qty) for who, qty, *_ in fills(0.101)] == [("T", 10), ("S", 6), ("T", 4)]
    assert [(who, qty) for who, qty, *_ in fills(0.100)] == [("S", 6), ("T", 4)] * 2


@pytest.mark.parametrize(("met_at", "turn"), [("2.20", False), ("2.15", True)])
def test_a_quote_locked_in_itself_loses_its_turn_only_by_a_trade_at_that_price(met_at, turn):
    told = tell(
        trader("T", 2, "2.20"),
        specialist(1, "2.20", at=1),
        trader("U", 1, met_at, 1),
        trader("T", "2.20", "2.20", bid_size=1),
        buy("B", 10, origin="firm"),
    )
    assert ("first_at_price" in {trade.basis for trade in told.of(Trade)}) == turn


def test_a_used_up_modelled_specialist_gives_way_to_a_named_one():
    told = tell(
        quote("PHLX", 2, 3, 10),
        buy("A", 13, origin="firm"),
        specialist(2, 3),
        buy("B", 10, origin="firm"),
        program="phlx-80",
    )
    assert told.contracts()["S"] == 8


def test_a_customer_in_the_crowd_shares_a_round_and_each_step_is_named():
    told = tell(
        specialist(2, "2.20", 500),
        trader("T", 2, "2.20"),
        sell("C", 20, "2.20", via="crowd"),
        buy("B", 50),
        program="phlx-80",
    )
    assert [(t.contra, t.qty, t.basis) for t in told.of(Trade)] == [
        ("S", 20, "customer_round"),
        ("C", 20, "customer_round"),
        ("S", 8, "entitlement"),
        ("T", 2, "controlled"),
    ]


def test_a_later_quote_wakes_a_resting_order_and_earns_no_entitlement_at_pcx():
    story = buy("B", 40, "2.20"), quote("PHLX", 2, "2.15", at=1)
    assert tell(*story, program="pcx").contracts()["SPEC"] == 8
    assert tell(*story, program="phlx-50").trades[0] == ("SPEC", 20, "2.15", "crowd")


def test_facilitation():
    told = tell(
        quote("PHLX", 2, "2.20"),
        buy("B", 100, facilitator="X"),
        buy("C", 49, facilitator="X"),
        program="cboe",
    )
    assert told.contracts() == {"X": 40, "ROT1": 15, "ROT2": 15, "ROT3": 15, "ROT4": 15}
    assert (told.manual, told.rejects) == ({"B": "not_eligible"}, ["too_small"])


def test_a_quote_that_meets_another_trades_unless_that_would_go_through_the_away_market():
    crowd = specialist(2, "2.20", 10), trader("T", "2.25", "2.50", 15)
    assert tell(*crowd).trades == [("S", 10, "2.20", "crowd")]
    blocked = tell(quote("CBOE", 1, "2.10"), *crowd)
    assert (blocked.trades, blocked.notices) == ([], ["withdrawn"])
    assert blocked.bbo()[-1] == ("2.00", 10, "2.20", 10)


def test_with_home_excluded_a_market_order_executes_at_the_away_price():
    told = tell(*MARKET, flag("PHLX", False), buy("M", 5), buy("L", 5, "2.30"))
    assert (told.trades, told.manual) == ([("S", 5, "2.30", "step_up")], {"L": "no_reliable_quote"})


def test_autox_takes_customers_market_and_marketable_limit_orders_only():
    orders = buy("M", 5), buy("L", 5, "2.20"), buy("R", 5, "2.10"), buy("F", 5, origin="firm")
    told = tell(*MARKET, *orders)
    assert [told.life(order) for order in "MLRF"] == [
        [("traded", 5, "auto")],
        [("traded", 5, "auto")],
        [("rested", 5, "")],
        [("manual", 5, "not_eligible"), ("traded", 5, "crowd")],
    ]


@pytest.mark.parametrize(
    ("feature", "reason"), [("step_up", "away_better"), ("autox", "autox_off")]
)
def test_the_step_up_stops_when_it_or_autox_is_disengaged_everywhere(feature, reason):
    market = specialist("2.00", "2.20"), quote("CBOE", "2.00", "2.15")
    told = tell(*market, engage(feature, False), buy("A", 5), engage(feature, True), buy("B", 5))
    assert (told.manual, told.trades) == ({"A": reason}, [("S", 5, "2.15", "step_up")])
    assert told.notices == ["disengaged", "engaged"]


def test_a_crossed_nbbo_goes_manual():
    told = tell(*MARKET, quote("AMEX", "2.25", "2.40"), buy("B", 5))
    assert (told.manual, told.trades) == ({"B": "crossed"}, [("S", 5, "2.20", "crowd")])


def test_a_trader_who_betters_the_specialist_gets_the_order_manually():
    told = tell(*MARKET, trader("T", "2.00", "2.15"), buy("B", 5))
    assert (told.manual, told.trades) == ({"B": "book_priority"}, [("T", 5, "2.15", "crowd")])


def test_too_much_automatic_volume_pauses_autox():
    orders = [buy(f"B{at}", 10, at=at) for at in (0, 15, 16, 30, 31)]
    told = tell(*MARKET, *orders, autox_limit={"contracts": 15, "seconds": 15})
    assert told.manual == {"B30": "autox_off"}
    assert [(n.kind, (n.ts - START) // SECOND) for n in told.of(Notice)] == [
        ("disengaged", 16),
        ("engaged", 31),
    ]


def test_in_a_halt_only_cancels_work():
    told = tell(
        buy("A", 5, 2),
        buy("B", 5, 2),
        engage("trading", False),
        buy("C", 5),
        about("cancel", id="A"),
        quote("CBOE", 1, 2),
        engage("trading", True, at=9),
    )
    assert told.rejects == ["halted"]
    assert (told.life("A")[-1], told.life("B")[-1]) == (
        ("cancelled", 5, "requested"),
        ("routed", 5, "CBOE"),
    )


@pytest.mark.parametrize("ending", [END, {"type": "clock", "at": DAY}])
def test_the_end_of_the_day_cancels_day_orders_only(ending):
    told = tell(
        buy("D", 5, 2), buy("G", 5, 2, tif="gtc"), ending, sell("D", 2, at=DAY), sell("G", 1)
    )
    assert told.life("D")[1] == ("cancelled", 5, "end_of_day")
    assert (told.trades, told.rejects) == ([("G", 2, "2.00", "crowd")], ["duplicate_id"])


def test_a_gtc_order_lives_through_its_last_day_and_no_longer():
    told = tell(buy("G", 5, 2, tif="gtc"), sell("A", 1, at=11 * DAY), sell("B", 1, at=12 * DAY))
    assert told.life("G")[1:] == [("traded", 1, "crowd"), ("cancelled", 4, "expired")]


def test_one_class_does_not_end_anothers_day():
    assert tell(buy("D", 5, 2), buy("E", 1, 2, symbol="ABC", at=DAY)).life("D") == [
        ("rested", 5, "")
    ]


@pytest.mark.parametrize(
    ("rules", "share"),
    [
        ({"program": "phlx-new-unit", "listed_on": date(2025, 7, 6)}, 40),
        ({"program": "phlx-new-unit", "listed_on": date(2025, 7, 5)}, 30),
        ({"program": "phlx-new-unit", "listed_on": date(2025, 7, 5), "extended": True}, 40),
        ({"program": "phlx-top100", "allocated_on": date(1997, 1, 2)}, 80),
        ({"program": "phlx-top100", "allocated_on": date(1997, 1, 1)}, 50),
        ({"program": "phlx-top100"}, 50),
        ({"program": "phlx-80", "declines": True}, 20),
    ],
)
def test_programs_that_depend_on_dates(rules, share):
    assert (
        tell(quote("PHLX", 2, 3), buy("B", 100, origin="firm"), **rules).contracts()["SPEC"]
        == share
    )


@pytest.mark.parametrize(("rounding", "share"), [("nearest", 5), ("down", 4), ("up", 5)])
def test_rounding(rounding, share):
    told = tell(quote("PHLX", 2, 3), buy("B", 15, origin="firm"), rounding=rounding)
    assert told.contracts()["SPEC"] == share


def test_ids_that_share_a_bit_field_are_told_apart():
    ids, names = OrderIds(), ["A", "A000", "A001", "A0001", "001", "1", "A00x"]
    assert all(map(ids.claim, names))
    assert not any(map(OrderIds(ids.count, ids.save(), ids.save_marks()).claim, names))


@pytest.mark.parametrize("event", [about("cancel", id="O5"), sell("S", 3)])
def test_neither_a_cancel_nor_a_small_order_scans_the_book(event):
    def steps(depth):
        chain = Chain(load_settings())
        chain.step(
            parsed(buy(f"O{n}", 5, 2 + n % (depth // 10), account=f"a{n}") for n in range(depth))
        )
        last = parsed([event])
        return lines_run(lambda: chain.step(last))

    steps(20)
    assert steps(2000) <= 1.2 * steps(20)
