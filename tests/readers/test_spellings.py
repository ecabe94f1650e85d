"""Other systems' spellings of times, empty sides and types of order."""

import pytest

from onparity_core.parsing.reading import parse_event
from onparity_core.values.errors import BadValueError, suggestion
from onparity_core.values.times import format_time
from tests.readers.reading import events_in
from tests.readers.test_series import CALL, ORDER, QUOTE, as_table, in_each_form


@in_each_form
@pytest.mark.parametrize(
    ("written", "zone", "utc"),
    [
        ("20260105-15:00:00.123", None, "15:00:00.123"),
        ("20260105-15:00:00", "America/Chicago", "15:00:00.000"),
        ("20260105-10:00:00-05:00", None, "15:00:00.000"),
        ("20260105100000", None, "15:00:00.000"),
        (20260105100000, "America/Chicago", "16:00:00.000"),
        (20260105100000123, None, "15:00:00.123"),
        ("20260105100000.5", None, "15:00:00.500"),
    ],
)
def test_times(tmp_path, saved, written, zone, utc):
    events = events_in(
        saved(tmp_path, 2 * [QUOTE | {"symbol": CALL, "ts": written}]), timezone=zone
    )
    assert [format_time(event.ts) for event in events] == 2 * [f"2026-01-05T{utc}000000Z"]


@in_each_form
@pytest.mark.parametrize(
    ("ts", "fault"), [("2026-01-05", "has no time of day"), ("", "is missing")]
)
def test_what_a_time_lacks(tmp_path, saved, ts, fault):
    [reject] = events_in(saved(tmp_path, [QUOTE | {"symbol": CALL, "ts": ts}]))
    assert fault in reject.detail


@in_each_form
@pytest.mark.parametrize(
    "others", [{}, {"id": "", "side": "", "qty": ""}], ids=["quotes", "events"]
)
def test_minus_one_with_no_size_is_no_quote(tmp_path, saved, others):
    sides = {"bid": -1, "bid_size": 0}, {"ask": "\u22121.00", "ask_size": ""}, {"bid": -1}
    sides += ({"bid": -2, "bid_size": 0},)
    events = events_in(
        saved(tmp_path, [QUOTE | {"symbol": CALL} | others | each for each in sides])
    )
    quotes = [(e.bid, e.bid_size, e.ask, e.ask_size) for e in events if hasattr(e, "bid")]
    assert quotes == [(0, 0, 3_000_000, 1), (2_000_000, 1, 0, 0)]
    faults = [event.detail.split(": ")[-1] for event in events if hasattr(event, "detail")]
    assert faults == ["bid '-1' is negative", "bid '-2' is negative"]


@pytest.mark.parametrize(
    ("word", "ending"),
    [
        ("fok", "with the field tif"),
        ("Good Till Cancel", "with the field tif"),
        ("iceberg", "with the field display"),
        ("post_only", "with the field post_only"),
        ("limti", "is unknown: limit?"),
        ("twap", "the choices are limit, market, stop, stop_limit"),
    ],
)
def test_types_of_order_that_we_lack(tmp_path, word, ending):
    row = {name: value for name, value in ORDER.items() if name != "type"}
    [reject] = events_in(as_table(tmp_path, [row | {"symbol": CALL, "order_type": word}]))
    assert reject.detail.endswith(ending)


def test_a_cancel_may_repeat_its_orders_type():
    fields = ORDER | {"symbol": CALL, "order_type": "gtc", "price": 2}
    assert parse_event(fields | {"type": "cancel"}, 1).id == "1"
    with pytest.raises(BadValueError, match="with the field tif"):
        parse_event(fields, 1)


def test_only_a_near_word_is_suggested():
    assert suggestion("polgon", ["csv", "polygon"]) == "the nearest is polygon"
    assert suggestion("excel", ["csv", "polygon"]) == "the choices are csv, polygon"
    assert suggestion("excel", map(str, range(31))) == "none is spelled like it"
