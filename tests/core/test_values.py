from datetime import date

import pytest

from onparity_core.parsing.json_lines import LinePacker, parse_json
from onparity_core.protocol.events import MemberQuote, Order, Quote, Reject, Sent
from onparity_core.protocol.packing.objects import unpack
from onparity_core.protocol.packing.writer import Writer
from onparity_core.values.errors import BadValueError
from onparity_core.values.prices import format_price, parse_price
from onparity_core.values.spans import NOT_DIGITS, digits_at
from onparity_core.values.symbols import class_of, expiry_of, parse_symbol
from onparity_core.values.ticks import LADDERS
from onparity_core.values.times import format_time, parse_time


@pytest.mark.parametrize(
    ("written", "exact"),
    [
        ("2.15", "2.15"),
        (1.15, "1.15"),
        ("2.1500000000000004", "2.15"),
        (2.1499999999999995, "2.15"),
        (3, "3.00"),
        ("2 1/8", "2.125"),
        ("1/16", "0.0625"),
        ("$.5", "0.50"),
        ("1e-6", "0.000001"),
    ],
)
def test_prices_are_exact(written, exact):
    assert format_price(parse_price(written)) == exact


@pytest.mark.parametrize(
    "written",
    ["NaN", float("inf"), "-1", "2.1500001", "1e-12", "1/3", "1/0", "1e99", "1_0", True, "9" * 999],
)
def test_what_is_no_price_is_refused(written):
    with pytest.raises(BadValueError):
        parse_price(written)


@pytest.mark.parametrize(
    ("written", "utc"),
    [
        ("2026-01-05T10:00:00", "2026-01-05T15:00:00.000000000Z"),
        ("2026-07-06 10:00", "2026-07-06T14:00:00.000000000Z"),
        ("2026-01-05T10:00:00.000000001Z", "2026-01-05T10:00:00.000000001Z"),
        ("2026-11-01T01:30:00.5-05:00", "2026-11-01T06:30:00.500000000Z"),
        (1767625200000000007, "2026-01-05T15:00:00.000000007Z"),
    ],
)
def test_times(written, utc):
    assert format_time(parse_time(written)) == utc


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("2026-11-01T01:30:00", "comes twice"),
        ("2026-03-08T02:30:00", "comes never"),
        (1767625200, "not nanoseconds"),
        (2**64, "not nanoseconds"),
        (True, "True is not nanoseconds"),
        ("2026-02-30T10:00:00", "is no time"),
        ("2026-01-05T10:00:00.12x456Z", "neither"),
        ("9999-01-01T00:00:00", "outside the years"),
    ],
)
def test_what_is_no_time_is_refused(written, cause):
    with pytest.raises(BadValueError, match=cause):
        parse_time(written)


def test_a_time_owes_nothing_to_the_one_before():
    start = 1767625200 * 10**9
    after = {"07.25Z": 7_250, "59.99Z": 59_990, "07,25Z": 7_250, "07.250": 5 * 3_600_000 + 7_250}
    for seconds, ms in after.items():
        assert parse_time(f"2026-01-05T15:00:{seconds}") == start + ms * 10**6
    for seconds in ("60.25Z", "0x.25Z", "07:25Z", "07.2\u0663Z", "07.25Y", "-7.25Z"):
        parse_time("2026-01-05T15:00:07.25Z")
        with pytest.raises(BadValueError):
            parse_time(f"2026-01-05T15:00:{seconds}")


@pytest.mark.parametrize("digits", ["0", "007", str(2**31), str(2**62), "8" + "9" * 18])
def test_digits_within_a_text(digits):
    assert digits_at(f"1{digits}1", 1, 1 + len(digits)) == int(digits)


@pytest.mark.parametrize("text", ["", "1_0", " 1", "-1", "1:", "\u0663", str(2**63), str(2**64)])
def test_what_is_no_digits_or_too_many(text):
    assert digits_at(text, 0, len(text)) == NOT_DIGITS


@pytest.mark.parametrize(
    "written", ["XYZ   260116C00050000", "O:XYZ260116C00050000", "xyz260116c00050000"]
)
def test_osi_symbols_come_out_compact(written):
    symbol = parse_symbol(written)
    assert (symbol, class_of(symbol)) == ("XYZ260116C00050000", "XYZ")
    assert expiry_of(symbol) == date(2026, 1, 16)


def test_any_other_symbol_is_its_own_class():
    assert class_of(parse_symbol("brk.b")) == "BRK.B"


@pytest.mark.parametrize(
    ("start", "steps", "end"),
    [
        ("3.00", -1, "2.95"),
        ("3.10", -2, "2.95"),
        ("2.95", 2, "3.10"),
        ("2.17", -1, "2.15"),
        ("2.17", 1, "2.20"),
    ],
)
def test_the_ladder_changes_its_step_at_three_dollars(start, steps, end):
    assert format_price(LADDERS["nickel-dime"].step(parse_price(start), steps)) == end


def event(text):
    """As one line gives it, which must be what it gives as the seventh of a file."""
    line, writer = '{"ts": 1767625200000000000, "symbol": "abc", ' + text + "}", Writer()
    LinePacker(writer, "f, line").add("\n \n" * 3 + line + "\n")
    [packed] = unpack(writer.take())
    assert packed == parse_json(line, 7, "f, line")
    return packed


def test_a_quote_at_every_limit():
    sides = '"bid": 1e7, "bid_size": 1000000000, "ask": "0.000001", "ask_size": 1'
    assert event(f'"type": "quote", "market": "N", "seq": {2**63 - 1}, {sides}') == Quote(
        1767625200000000000, 2**63 - 1, "ABC", "N", 10**13, 10**9, 1, 1, numbered=True
    )


def test_a_side_with_no_price_or_no_size_is_withdrawn():
    quote = event('"type": "quote", "market": "n", "bid": 2, "bid_size": 0, "ask_size": 5')
    assert quote == Quote(1767625200000000000, 7, "ABC", "N", 0, 0, 0, 0)


def test_a_sender_and_a_member():
    sent = event('"type": "quote", "market": "N", "member": "m", "source": "s", "seq": 3')
    assert (type(sent), sent.seq, type(sent.event), sent.event.role) == (
        Sent,
        3,
        MemberQuote,
        "trader",
    )


def test_extra_fields_are_welcome():
    order = event('"type": "order", "id": 1, "side": "BUY", "qty": 7.0, "note": "x"')
    assert order == Order(1767625200000000000, 7, "ABC", "1", "buy", 7)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('"type": "order", "id": "a", "side": "buy", "qty": 1, "pirce": 2', "price?"),
        ('"type": "order", "id": "a", "side": "buy", "qty": 0', "qty must be above 0"),
        ('"type": "order", "id": "a", "side": "buy", "qty": 1.5', "not a whole number"),
        ('"type": "order", "id": "a", "side": "buy", "qty": true', "not a whole number"),
        ('"type": "order", "id": "a", "side": "buy", "qty": [1]', "qty cannot be"),
        ('"type": "order", "id": "a", "side": "buy", "qty": 1e10', "between 0 and"),
        ('"type": "order", "id": "a\\n\\tb", "side": "buy", "qty": 1', "cannot be printed"),
        ('"type": "cancel", "id": "' + "x" * 65 + '"', "longer than 64"),
        ('"type": "quote", "market": "N", "bid": 2', "no bid_size"),
        ('"type": "quote", "market": "N", "ask_size": 4294967297', "between 0 and"),
        ('"type": "quote", "market": "N", "seq": 9223372036854775808', "between 0 and"),
        ('"type": "qoute"', "quote?"),
        ('"type": "replace", "id": "a"', "needs a new qty"),
        ('"type": ', "is not JSON"),
    ],
)
def test_a_reject_names_the_line_and_the_cause(text, cause):
    reject = event(text)
    assert isinstance(reject, Reject)
    assert reject.detail.startswith("f, line 7: ")
    assert cause in reject.detail
