"""Input that could be misread is passed over or refused, with the cause."""

import shutil

import pytest

from onparity_core.parsing.reading import parse_event
from onparity_core.values.errors import BadValueError, InputError
from tests.readers.reading import events_in, read

CALL = "XYZ260116C00050000"
TS = "2026-01-05T10:00:00"


def quote_file(path, **cells):
    usual = {"ts": TS, "symbol": CALL, "market": "PHLX", "bid": 2, "bid_size": 9}
    row = usual | {"ask": 3, "ask_size": 9} | cells
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"{','.join(row)}\n{','.join(map(str, row.values()))}\n")
    return path


def test_uncommitted_rows_are_passed_over(tmp_path):
    folder, notes = tmp_path / "_table", []
    committed = quote_file(folder / "_day=5" / "part.csv")
    quote_file(folder / "_temporary" / "0" / "part.csv", bid=1)
    assert read(folder, note=notes.append) == read(committed)
    assert f"{folder}: passed over folders whose names start with _: _temporary" in notes
    shutil.make_archive(tmp_path / "table", "zip", folder)
    assert read(tmp_path / "table.zip") == read(committed)


@pytest.mark.parametrize("ts", ["202601051000", "202601051000.0", "20250105"])
def test_a_date_without_seconds_is_no_time_of_day(tmp_path, ts):
    with pytest.raises(InputError, match=f"{ts} may begin with a date or be a time of day"):
        read(quote_file(tmp_path / "2026-01-05.csv", ts=ts))


def test_twelve_digits_that_are_no_date_are_a_time_of_day(tmp_path):
    digits = quote_file(tmp_path / "2026-01-05.csv", ts="100000000000")
    assert read(digits) == read(quote_file(tmp_path / "iso.csv"))


@pytest.mark.parametrize("column", ["symbol", "contract"])
@pytest.mark.parametrize(("ts", "order"), [("15/01/2026 10:00", None), (TS, "dmy")])
def test_a_symbols_date_in_a_file_with_the_day_first(tmp_path, column, ts, order):
    def row(symbol):
        cells = {"ts": ts, "symbol": "XYZ", column: symbol}
        return read(quote_file(tmp_path / "q.csv", **cells), date_order=order)[0]

    assert "may have the month or the day first" in row("XYZ 06/02/2026 50 C")
    assert CALL in row("XYZ 01/16/2026 50 C")
    assert "XYZ260202C00050000" in row("XYZ 02/02/2026 50 C")


REPLACE = {"type": "replace", "ts": TS, "symbol": CALL, "id": "1", "side": "buy", "qty": 6}


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"order_type": "market"}, "cannot make a market order"),
        ({"order_type": "1", "price": 2}, "cannot make a market order"),
        ({"order_type": "stop"}, "stop is missing"),
        ({"order_type": "stop", "stop": 2, "price": 2}, "a market order has the price"),
    ],
)
def test_a_replace_cannot_change_the_type(tmp_path, terms, cause):
    row = REPLACE | terms
    with pytest.raises(BadValueError, match=cause):
        parse_event(row, 1)
    (tmp_path / "r.csv").write_text(f"{','.join(row)}\n{','.join(map(str, row.values()))}\n")
    assert cause in read(tmp_path / "r.csv")[0]


@pytest.mark.parametrize(
    ("word", "terms"),
    [("limit", {"price": 2}), ("limit", {}), ("stop", {"stop": 2}), ("4", {"stop": 2, "price": 2})],
)
def test_a_replace_may_state_the_type_that_it_bears_out(word, terms):
    assert parse_event(REPLACE | terms | {"order_type": word}, 1) == parse_event(REPLACE | terms, 1)


@pytest.mark.parametrize("symbol", ["XYZ 50C 1/16/26", "XYZ 50C 260116", "XYZ C50 20260116"])
def test_a_symbol_with_the_strike_first_is_warned_of(tmp_path, symbol):
    notes = []
    read(quote_file(tmp_path / "q.csv", symbol=symbol), note=notes.append)
    assert any(f"'{symbol}' looks like an option" in note for note in notes)


@pytest.mark.parametrize("contract", ["XYZ JAN26 50 C", "XYZ260116C5000"])
def test_an_unread_option_does_not_trade_as_its_stock(tmp_path, contract):
    cause = "in contract looks like an option that cannot be read"
    assert cause in read(quote_file(tmp_path / "q.csv", symbol="XYZ", contract=contract))[0]
    order = {"type": "order", "ts": TS, "symbol": "XYZ", "id": "1", "side": "buy", "qty": 1}
    with pytest.raises(BadValueError, match=cause):
        parse_event(order | {"contract": contract}, 1)
    assert parse_event(order | {"note": contract}, 1).symbol == "XYZ"
    assert events_in(quote_file(tmp_path / "q.csv", contract=contract))[0].symbol == CALL


def test_a_bad_size_beside_minus_one_is_named(tmp_path):
    [row] = read(quote_file(tmp_path / "q.csv", bid=-1, bid_size=-1))
    assert "bid_size '-1' is not between 0 and" in row


def test_a_column_from_a_folders_name_is_noted_once(tmp_path):
    notes = []
    for name in ("a.csv", "b.csv"):
        quote_file(tmp_path / "member=MM1" / name)
    assert {event.member for event in events_in(tmp_path, note=notes.append)} == {"MM1"}
    assert notes == ["columns taken from folders named key=value: member"]
