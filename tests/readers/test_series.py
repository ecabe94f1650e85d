"""However a file names an option, it trades as that option, or the file's reader says why not."""

import json

import pytest

from onparity import replay
from onparity_core.parsing.reading import parse_event
from onparity_core.parsing.series import option_in
from onparity_core.values.errors import BadValueError
from onparity_core.values.symbols import parse_symbol
from tests.readers.reading import events_in

CALL, PUT = "XYZ260116C00050000", "XYZ260116P00090000"
ORDER = {"type": "order", "ts": "2026-01-05 10:00:00", "id": "1", "side": "buy", "qty": 5}
QUOTE = {"type": "quote", "ts": "2026-01-05 10:00:00", "market": "PHLX"}
QUOTE |= {"bid": 2, "bid_size": 1, "ask": 3, "ask_size": 1}
of_each_type = pytest.mark.parametrize("event", [ORDER, QUOTE], ids=["order", "quote"])


def as_table(folder, rows):
    lines = [rows[0], *(row.values() for row in rows)]
    (folder / "x.csv").write_text("".join(",".join(map(str, line)) + "\n" for line in lines))
    return folder / "x.csv"


def as_json(folder, rows):
    (folder / "x.jsonl").write_text("".join(json.dumps(row) + "\n" for row in rows))
    return folder / "x.jsonl"


in_each_form = pytest.mark.parametrize("saved", [as_table, as_json])


def symbols(path, **options):
    return [getattr(each, "symbol", None) or each.detail for each in events_in(path, **options)]


@pytest.mark.parametrize(
    "written",
    [
        *".XYZ260116C50 -xyz260116c50 OPRA:XYZ260116C50.0 XYZ_011626C50".split(),
        *(f"{CALL}.OPRA", f".{CALL}", "XYZ 260116C50", "XYZ 01/16/2026 50.00 C"),
        *("XYZ US 01/16/26 C50 Equity", "XYZ 16JAN26 50 C", "XYZ Jan 16 '26 $50 Call"),
        *("XYZ 2026-01-16 Call 50", "XYZ January 16, 2026 50C", "XYZ 1/16/2026 Call $50.00"),
    ],
)
def test_notations(written):
    assert parse_symbol(written) == option_in(written) == CALL


def test_roots_and_strikes_in_a_notation():
    assert parse_symbol(".SPXW260116P5000") == "SPXW260116P05000000"
    assert parse_symbol(".XYZ1260116C2.5") == "XYZ1260116C00002500"
    with pytest.raises(BadValueError, match="no real date"):
        parse_symbol(".XYZ260230C50")


@in_each_form
@of_each_type
def test_what_only_looks_like_an_option_is_named_once(tmp_path, saved, event):
    odd = ["XYZ260116C5000", "XYZ260116C0005000", "XYZ2616A50", "XYZ JAN26 50 C", "XYZA162605000.U"]
    stocks = ["BRK.B", "CALL", "7203.T", "ESZ26", "WFC-C", "BAC P", "US0378331005", "3M"]
    notes = []
    path = saved(tmp_path, [event | {"symbol": each} for each in 2 * [*odd, *stocks, CALL]])
    assert symbols(path, note=notes.append) == 2 * [*odd, *stocks, CALL]
    assert [note.split("'")[1] for note in notes if "looks like an option" in note] == odd


def test_only_so_many_are_named(tmp_path):
    notes = []
    rows = [ORDER | {"symbol": f"XYZ260116C{strike}"} for strike in range(5000, 5030)]
    events_in(as_table(tmp_path, rows), note=notes.append)
    assert len(notes) == 20 and notes[-1].endswith("No more such symbols are named")


def test_a_single_event_is_warned_of_in_the_log(caplog):
    parse_event(ORDER | {"symbol": "ONE260116C5000"}, 1)
    assert "'ONE260116C5000' looks like an option" in caplog.text


@in_each_form
@of_each_type
@pytest.mark.parametrize("name", ["option_symbol", "contractID"])
@pytest.mark.parametrize("root", [{"symbol": "XYZ"}, {"underlying": "OLD"}, {"symbol": ""}, {}])
def test_the_field_with_an_option_is_the_series(tmp_path, saved, event, name, root):
    notes = []
    path = saved(tmp_path, [event | root | {name: each} for each in (PUT, ".XYZ260116C50")])
    assert symbols(path, note=notes.append) == [PUT, CALL]
    assert not any(name in note for note in notes)


@of_each_type
@pytest.mark.parametrize("name", ["option_symbol", "contract"])
def test_options_that_come_after_many_stocks(tmp_path, event, name):
    notes = []
    rows = [event | {"symbol": "XYZ", name: each} for each in [""] * 4000 + [CALL]]
    assert symbols(as_table(tmp_path, rows), note=notes.append) == ["XYZ"] * 4000 + [CALL]
    assert not any(name in note for note in notes)


@in_each_form
@of_each_type
def test_fields_that_disagree(tmp_path, saved, event):
    pairs = (PUT, CALL), ("ABC", CALL), ("^SPX", "SPXW260116C05000000"), (CALL, "a note")
    rows = [event | {"symbol": symbol, "contract": other} for symbol, other in pairs]
    two, stock, *agreed = symbols(saved(tmp_path, rows))
    assert f"'{PUT}' in symbol and '{CALL}' in contract disagree" in two
    assert f"'ABC' in symbol and '{CALL}' in contract disagree" in stock
    assert agreed == ["SPXW260116C05000000", CALL]


@pytest.mark.parametrize(
    ("symbol", "parts", "ending"),
    [
        (CALL, "2026-01-16,50,call", CALL),
        (CALL, "20260116,50000,C", CALL),
        ("XYZ140118C00050000", "2014-01-17,50,C", "XYZ140118C00050000"),
        (CALL, "2026-01-23,50,C", "and expiration '2026-01-23' disagree"),
        (CALL, "2026-01-16,55,C", "and strike '55' disagree"),
        (CALL, "2026-01-16,50,put", "and right 'put' disagree"),
        ("XYZ", ",50,C", "XYZ has a strike, and needs a value in a column named expiration"),
        ("XYZ", "2026-01-16,,C", "an expiration, and needs a value in a column named strike"),
        ("XYZ", "2026-01-16,50,", "needs a value in a column named right"),
        ("XYZ", "soon,50,C", "expiration 'soon' is not a date"),
        ("XYZ", "2026-01-16,50,X", "right 'X' is neither call nor put"),
    ],
)
def test_a_symbol_beside_the_parts_of_a_series(tmp_path, symbol, parts, ending):
    row = ORDER | {"symbol": symbol, "expiration,strike,right": parts}
    [read] = symbols(as_table(tmp_path, [row]))
    assert read.endswith(ending)


def test_a_root_beside_a_strike_does_not_trade_as_the_stock():
    with pytest.raises(BadValueError, match="give the series as an OSI symbol"):
        parse_event(ORDER | {"symbol": "XYZ", "strike": 50, "right": "C"}, 1)
    assert parse_event(ORDER | {"symbol": "XYZ", "strike": 0}, 1).symbol == "XYZ"


def test_a_put_does_not_trade_with_a_call_and_two_notations_do(tmp_path):
    sides = ("sell", PUT), ("buy", ".XYZ260116C50"), ("sell", f"{CALL}.OPRA")
    rows = [
        ORDER | {"id": at, "side": side, "price": 2, "symbol": "XYZ", "option_symbol": option}
        for at, (side, option) in enumerate(sides)
    ]
    [trade] = replay(as_table(tmp_path, rows)).trades
    assert (trade["symbol"], trade["qty"], trade["side"]) == (CALL, 5, "sell")
