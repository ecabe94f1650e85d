"""Mistyped dates, events out of order, expiry and the start of the day."""

import json
from datetime import date, time

import pytest

import onparity as api
from onparity.chain import Chain
from onparity.live.embedded import EmbeddedServer
from onparity.live.feeder import paced
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.events import Configure, EndOfInput
from onparity_core.protocol.packing.objects import pack
from onparity_core.protocol.records import Trade
from onparity_core.values.errors import InputError
from onparity_core.values.times import day_bounds, parse_time, trading_date
from tests.commands import rows
from tests.faults.in_thread import drain, export, found
from tests.stories import (
    DAY,
    Told,
    buy,
    flag,
    parsed,
    quote,
    restart,
    sell,
    specialist,
    stamped,
    tell,
    trader,
)

YEAR = 365 * DAY
STOCK = {"symbol": "XYZ"}
DAYS_EVENTS = [
    specialist(2.00, 2.20, at=0, **STOCK),
    sell("A", 5, 2.10, at=1, **STOCK),
    quote("CBOE", 2.05, 2.20, at=2, **STOCK),
    buy("B", 5, 2.10, at=3, **STOCK),
]
SLIPS = {
    "quote": quote("CBOE", 2.01, 2.20, **STOCK),
    "member's quote": specialist(1, 3, **STOCK),
    "order": buy("X", 1, **STOCK),
    "other class": buy("X", 1, symbol="ABC"),
    "market-wide": flag("CBOE", False),
}


def with_slip(kind, place, ahead):
    return [*DAYS_EVENTS[:place], SLIPS[kind] | {"at": ahead}, *DAYS_EVENTS[place:]]


def outcome(told):
    return told.nbbo(), told.trades, told.life("A"), told.notices


@pytest.mark.parametrize("kind", SLIPS)
@pytest.mark.parametrize("place", [1, 2, 4])
@pytest.mark.parametrize("ahead", [YEAR, 36 * YEAR])
def test_a_wrong_year_costs_its_event_alone_whenever_the_services_restart(kind, place, ahead):
    chain, records = Chain(load_settings({"defaults": {"ticks": "nickel-dime"}})), []
    for event in [*parsed(with_slip(kind, place, ahead)), EndOfInput()]:
        records += chain.step([event])
        restart(chain)
    assert Told(records).rejects == ["future"]
    assert outcome(Told(records)) == outcome(tell(*DAYS_EVENTS))


@pytest.mark.parametrize(
    ("kind", "place", "ahead"),
    [(kind, place, YEAR) for kind in SLIPS for place in (0, 3)]
    + [("quote", 0, 31 * DAY), ("order", 3, 28 * DAY)],
)
def test_a_slip_in_a_file_holds_up_nothing_in_a_merge(tmp_path, kind, place, ahead, caplog):
    other = list(stamped([quote("AMEX", 2.15, 2.20, at=4, **STOCK)]))
    slipped = api.replay(stamped(with_slip(kind, place, ahead)), other, partitions=2)
    assert [each["reason"] for each in slipped.rejects] == ["future"]
    assert slipped.trades == api.replay(stamped(DAYS_EVENTS), other).trades != []
    assert not caplog.messages


def test_a_wrong_year_in_a_table_is_sorted_last_and_rejected(tmp_path):
    (tmp_path / "in.csv").write_text(
        "ts,symbol,id,side,qty,price\n2026-01-05 10:00,XYZ,A,sell,5,2\n"
        "2062-01-05 10:01,XYZ,X,buy,1,2\n2026-01-05 10:02,XYZ,B,buy,2,2\n"
    )
    run = api.replay(tmp_path / "in.csv")
    assert [(each["seq"], each["reason"]) for each in run.rejects] == [(3, "future")]
    assert "cancelled" not in [each["event"] for each in run.orders]


@pytest.mark.parametrize("place", [0, 2])
def test_a_wrong_year_that_is_added_to_the_stream(tmp_path, place):
    with EmbeddedServer() as server:
        exchange = found(server)
        for event in stamped(with_slip("quote", place, 136 * YEAR)):
            exchange.server.call("xadd", exchange.keys(0)("input"), {"json": json.dumps(event)})
        drain(exchange)
        export(exchange, tmp_path)
    assert [each["reason"] for each in rows(tmp_path / "rejects.csv")] == ["future"]
    assert [each["contra"] for each in rows(tmp_path / "trades.csv")] == ["A"]


@pytest.mark.parametrize("gap", [40 * DAY, 200 * DAY, 3 * YEAR])
def test_a_real_gap_loses_nothing(gap):
    story = DAYS_EVENTS + [each | {"at": each["at"] + gap} for each in DAYS_EVENTS]
    run = api.replay(stamped(story))
    assert (run.rejects, len(run.trades)) == ([], 2)


def test_a_last_event_is_believed_months_ahead_and_a_last_clock_always():
    assert tell(*DAYS_EVENTS, buy("C", 1, 1, at=300 * DAY, **STOCK)).life("C")[0][0] == "rested"
    told = tell(*DAYS_EVENTS[:2], {"type": "clock", "at": 2 * YEAR})
    assert told.life("A")[-1] == ("cancelled", 5, "end_of_day")


def test_a_year_too_early_costs_no_other_event():
    story = [DAYS_EVENTS[0], SLIPS["quote"] | {"at": -10 * YEAR}, *DAYS_EVENTS[1:]]
    assert [each["reason"] for each in api.replay(stamped(story)).rejects] == ["late"]


@pytest.mark.parametrize("place", [1, 2])
def test_a_senders_numbers_survive_a_wrong_year_its_resend_and_the_next_day(place):
    def numbered(events):
        return [each | {"source": "s", "seq": seq} for seq, each in enumerate(events, 1)]

    sent = numbered(with_slip("order", place, 36 * YEAR))
    next_day = numbered([each | {"at": each["at"] + DAY} for each in DAYS_EVENTS])
    told = tell(*sent, *sent, *next_day)
    assert told.rejects == ["future"] + ["duplicate"] * 5
    assert len(told.trades) == 2


def test_an_entry_that_lands_twice_does_not_bear_itself_out():
    first, slip, *rest = parsed(with_slip("quote", 1, YEAR))
    told = Told(Chain(load_settings()).step([first, slip, slip, *rest]))
    assert (told.rejects, len(told.trades)) == (["future", "future"], 1)


def test_a_paced_feed_does_not_wait_for_a_wrong_year():
    assert sum(map(len, paced([pack(parsed(with_slip("quote", 2, YEAR)))], speed=1000))) == 5


def test_events_out_of_order_are_counted_once(caplog):
    api.replay(stamped([DAYS_EVENTS[0], DAYS_EVENTS[3], DAYS_EVENTS[1], DAYS_EVENTS[2]]))
    [warning] = caplog.messages
    assert "2 events are out of time order, the first at line or seq 3" in warning


def test_nothing_trades_in_an_expired_series():
    last_day, after = 11 * DAY, 14 * DAY
    told = tell(
        sell("G", 9, 2, tif="gtc"),
        buy("L", 1, 2, at=last_day),
        sell("A", 5, 2, tif="gtc", at=after),
        buy("B", 5, 2),
        specialist(2, 2.2),
        trader("T", 2.2, 2.4),
    )
    assert (told.rejects, told.notices) == (["expired"] * 2, ["withdrawn"])
    assert told.life("G")[-1] == ("cancelled", 8, "expired")
    assert [trade.order for trade in told.of(Trade)] == ["L"]


@pytest.mark.parametrize(
    ("starts", "moment", "day"),
    [
        (time(20, 15), "2025-04-27 20:14:59", date(2025, 4, 27)),
        (time(20, 15), "2025-04-27 20:15:00", date(2025, 4, 28)),
        (time(4), "2025-04-28 03:59:59", date(2025, 4, 27)),
        (time(4), "2025-04-28 04:00:00", date(2025, 4, 28)),
        (time(20, 15), "2025-03-09 20:14:00", date(2025, 3, 9)),
        (time(20, 15), "2025-11-02 20:15:00", date(2025, 11, 3)),
    ],
)
def test_the_trading_date(starts, moment, day):
    first, after = day_bounds(day, starts)
    assert trading_date(parse_time(moment), starts) == day
    assert first <= parse_time(moment) < after


OVERNIGHT = [
    buy("B", 10, 2, ts="2026-01-04 20:32"),
    sell("C", 10, 2, ts="2026-01-05 00:01"),
    buy("D", 10, 2, ts="2026-01-05 20:00"),
    sell("E", 10, 2, ts="2026-01-05 20:15"),
    buy("F", 3, 2, ts="2026-01-05 21:00"),
]


def test_an_overnight_session_is_one_day_in_trading_and_in_the_review(tmp_path):
    assert [each["contra"] for each in api.replay(OVERNIGHT).trades] == ["C", "E"]
    config = {"day_starts": "20:15"}
    occ = tmp_path / "occ.csv"
    occ.write_text("date,class,occ_volume\n2026-01-05,XYZ,100\n")
    run = api.replay(OVERNIGHT, occ, config=config)
    assert [each["contra"] for each in run.trades] == ["B", "E"]
    for [review] in (run.reviews, api.review(occ, trades=run, config=config)):
        assert (review["exchange_volume"], review["unmatched_volume"]) == (13, 3)


def test_a_new_start_of_the_day_holds_at_once():
    first, second = parsed(OVERNIGHT[2:4])
    change = Configure(load_settings({"day_starts": time(20, 15)}).encode())
    told = Told(Chain(load_settings()).step([first, change, second]))
    assert told.life("D")[-1] == ("cancelled", 10, "end_of_day")


@pytest.mark.parametrize("wrong", ["8pm", "24:00", 2015, "20:15-05:00"])
def test_a_start_that_is_no_time_is_refused(wrong):
    with pytest.raises(InputError, match='New York time like "20:15"'):
        load_settings({"day_starts": wrong})


def test_a_wrong_month_in_a_quiet_class_holds_up_no_other_in_a_merge():
    slip = quote("CBOE", 1, 2, symbol="ABC", at=31 * DAY)
    quotes = [specialist(2, 2.2), slip, specialist(2, 2.5, at=3), specialist(2, 2.6, at=5)]
    run = api.replay(stamped(quotes), stamped([buy("A", 1, at=4), buy("B", 1, at=6)]))
    assert [str(each["price"]) for each in run.trades] == ["2.50", "2.60"]


@pytest.mark.parametrize("slip", ["2025-01-05", "2026-02-05"])
def test_a_table_that_skips_once_sorted_says_where(tmp_path, caplog, slip):
    days = enumerate(["2026-01-05", slip, "2026-01-05"])
    lines = [f"{day} 10:0{n},XYZ,A{n},sell,5,2" for n, day in days]
    (tmp_path / "in.csv").write_text("\n".join(["ts,symbol,id,side,qty,price", *lines]))
    api.replay(tmp_path / "in.csv")
    [warning] = caplog.messages
    assert f"{slip} (line or seq 3)" in warning or f"{slip} (3)" in warning


def test_a_figure_cannot_come_a_year_early():
    figure = {"type": "occ_volume", "class": "XYZ", "date": "2027-01-05", "volume": 9}
    told = tell(figure)
    assert (told.rejects, told.reviews) == (["future"], [])
