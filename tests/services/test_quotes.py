"""Rule 1: quotes, the NBBO and unreliable markets."""

import pytest

from onparity_core.protocol.records import Notice
from onparity_core.values import limits
from onparity_core.values.times import SECOND
from tests.stories import (
    DAY,
    OFFICIALS,
    START,
    SYMBOL,
    buy,
    engage,
    flag,
    quote,
    sell,
    sign,
    specialist,
    tell,
    trader,
)

OTHER = "XYZ260116P00050000"


def test_price_wins_then_size_then_the_earlier_quote():
    told = tell(
        quote("A", "2.00", "2.20", 10),
        quote("B", "2.00", "2.15", 10),
        quote("C", "2.00", "2.20", 20),
        quote("D", "2.00", "2.15", 10),
        quote("B", "2.00", "2.15", 10),
    )
    assert told.nbbo() == [
        "2.00 10 A|2.20 10 A",
        "2.00 10 A|2.15 10 B",
        "2.00 20 C|2.15 10 B",
        "2.00 20 C|2.15 10 D",
    ]


def test_home_takes_part_with_quotes_and_orders_added_up():
    told = tell(
        quote("A", "2.00", "2.20", 25),
        specialist("2.00", "2.25", 10),
        trader("T", "2.00", "2.25", 10),
        buy("B", 10, "2.00"),
    )
    assert told.nbbo() == ["2.00 25 A|2.20 25 A", "2.00 30 PHLX|2.20 25 A"]
    assert told.bbo()[-1] == ("2.00", 30, "2.25", 20)


def test_home_ties_with_an_away_market_by_time():
    told = tell(quote("A", 2, 3), quote("PHLX", 2, 3), quote("B", 2, 3), quote("A", 2, 3))
    assert told.nbbo() == ["2.00 100 A|3.00 100 A", "2.00 100 PHLX|3.00 100 PHLX"]


def test_a_quote_crossed_in_itself_withdraws_both_sides_and_a_locked_one_stands():
    told = tell(quote("A", 2, 3), quote("A", 3, 2), quote("PHLX", 2, 2))
    assert told.nbbo() == ["2.00 100 A|3.00 100 A", " 0 | 0 ", "2.00 100 PHLX|2.00 100 PHLX"]
    assert (told.notices, told.trades) == (["crossed_quote"], [])


def test_lateness_goes_by_time_then_sequence_and_per_member():
    told = tell(
        quote("A", 2, 3, at=5, seq=10),
        quote("A", 1, 3, seq=9),
        quote("A", 1, 3, at=4, seq=11),
        trader("T", 1, 4, at=5),
        trader("U", 1, 4, at=4),
        trader("T", 1, 4, at=4),
    )
    assert told.rejects == ["late"] * 3
    assert told.nbbo() == ["2.00 100 A|3.00 100 A"]


def test_a_new_day_starts_with_no_quotes_and_keeps_flags():
    told = tell(
        quote("A", 2, 3),
        flag("B", False),
        quote("B", 2, 3, at=DAY),
        quote("C", 1, 4),
        quote("D", 2, 3, at=1),
    )
    assert told.nbbo() == ["2.00 100 A|3.00 100 A", " 0 | 0 ", "1.00 100 C|4.00 100 C"]
    assert told.rejects == ["late"]


def test_a_restore_lifts_only_the_flag_of_its_scope_and_brings_current_quotes_back():
    told = tell(
        flag("A", False),
        flag("A", False, symbol=SYMBOL),
        quote("A", 2, 3),
        quote("A", 5, 6, symbol=OTHER),
        flag("A", True, **{"class": "XYZ"}),
        flag("A", True),
        flag("A", True, symbol=SYMBOL),
    )
    assert told.nbbo() == ["5.00 100 A|6.00 100 A", "2.00 100 A|3.00 100 A"]
    assert told.notices == ["excluded", "excluded", "unchanged", "restored", "restored"]


@pytest.mark.parametrize(
    ("event", "rejects"),
    [
        (flag("A", False, by=["designee"]), []),
        (flag("A", False, by=OFFICIALS), []),
        (flag("A", False, by=["official-1", "Official-1"]), ["not_authorised"]),
        (flag("A", False, reason="phone"), ["bad_reason"]),
        (flag("A", True, reason="systems"), ["bad_reason"]),
        (engage("autox", False, by=["chair"]), []),
        (engage("autox", False, by=["chair"], **{"class": "XYZ"}), ["not_authorised"]),
        (engage("step_up", False, reason="advised"), ["bad_reason"]),
        (engage("trading", False, by=["official-1"]), ["not_authorised"]),
    ],
)
def test_controls_need_their_reason_and_their_officials(event, rejects):
    assert tell(event).rejects == rejects


def test_a_stale_market_is_advised_once_at_the_moment_it_goes_stale():
    told = tell(quote("A", 2, 3), quote("B", 1, 4, at=40), quote("B", 1, 4), stale_after_seconds=30)
    [notice] = told.of(Notice)
    assert (notice.kind, notice.market, notice.ts) == ("stale", "A", START + 30 * SECOND)
    assert told.nbbo() == ["2.00 100 A|3.00 100 A"]


def test_a_stale_market_returns_when_it_quotes_but_never_past_an_officials_flag():
    told = tell(
        quote("A", 2, 3),
        quote("B", 1, 4),
        {"type": "clock", "at": 31},
        flag("A", False),
        quote("A", 2, 3),
        quote("B", 7, 8, symbol=OTHER),
        stale_after_seconds=30,
        on_stale="exclude",
    )
    assert told.nbbo()[2:] == [" 0 | 0 ", "7.00 100 B|8.00 100 B", "1.00 100 B|4.00 100 B"]


def test_home_can_go_stale_too():
    told = tell(specialist(2, 3), buy("B", 1, at=31), stale_after_seconds=30, on_stale="exclude")
    assert told.manual == {"B": "no_reliable_quote"}


def test_a_resend_is_dropped_and_a_gap_is_reported():
    told = tell(*(sell(f"S{n}", 1, 3, source="desk", seq=n) for n in (5, 6, 6, 9)))
    assert told.rejects == ["duplicate"]
    assert [notice.detail for notice in told.of(Notice)] == ["desk skipped 7 to 8"]


def test_a_sender_may_count_afresh_on_a_new_day():
    yesterday, today = (
        sell("A", 1, 3, source="d", seq=9, at=0),
        sell("B", 1, 3, source="d", seq=1, at=DAY),
    )
    assert tell(yesterday, today, yesterday, today).rejects == ["duplicate"] * 2


def test_orders_and_members_quotes_must_be_on_a_tick_and_feeds_need_not():
    told = tell(quote("PHLX", "2.01", "2.99"), trader("T", "2.01", 4), buy("B", 1, "3.05"))
    assert told.rejects == ["off_tick"] * 2


def test_the_number_of_series_is_limited_each_day():
    told = tell(
        quote("A", 1, 2),
        quote("A", 1, 2, symbol=OTHER),
        buy("B", 1, symbol=OTHER),
        {"type": "end_of_day"},
        quote("A", 1, 2, symbol=OTHER, at=DAY),
        config={"max_series": 1},
    )
    assert told.rejects == ["limit"] * 2


def test_markets_and_traders_are_limited():
    markets = [quote(f"M{n}", 1, 2) for n in range(limits.MARKETS + 1)]
    traders = [sign(f"T{n}") for n in range(limits.TRADERS + 1)]
    assert tell(*markets, *traders).rejects == ["limit"] * 2
