"""A table whose layout is known: its cells by field, and what every kind of row needs."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from pathlib import PurePath
from typing import Any, TypeVar

from onparity.readers.cells import NO_VALUE, AmbiguousError, Dates, Numbers
from onparity.readers.layouts import Layout
from onparity.readers.options import ReadOptions
from onparity.readers.table import Rows, Table
from onparity_core.errors import BadValueError, InputError, shown
from onparity_core.events import Reject
from onparity_core.parsing import malformed
from onparity_core.prices import parse_price
from onparity_core.symbols import is_option, osi_symbol, parse_symbol

T = TypeVar("T")
Columns = dict[str, Sequence[str]]
"""A block of rows, field by field."""

_NUMERIC = ("bid", "ask", "bid_size", "ask_size", "price", "qty", "strike", "occ", "home", "sides")
_MAY_BE_CUT = ("suffix", "verdict", "member", "role", "closing")
"""A row may stop short of these, as it may of any field of an event that has a default."""


class Sheet:
    def __init__(
        self, table: Table, layout: Layout, places: dict[str, int], options: ReadOptions
    ) -> None:
        self.table, self.layout, self.places, self.options = table, layout, places, options
        self.name = table.name
        self.numbers = Numbers(self.sample(*_NUMERIC), table.delimiter, options)
        american = "mdy" if layout.name == "occ" and table.delimiter == "," else ""
        self.dates = Dates(self.sample("ts", "date", "time", "expiry"), options, american)
        self.price = self.numbers.parser(parse_price)
        self._width = len(table.header)
        needed = [
            place
            for field, place in places.items()
            if layout.holds != "events" and field not in _MAY_BE_CUT
        ]
        self._least = 1 + max(needed, default=1)
        self._symbol = lru_cache(maxsize=1 << 16)(self._join_symbol)

    def sample(self, *fields: str) -> list[str]:
        return self.table.sample([self.places[field] for field in fields if field in self.places])

    def convert(
        self, make: Callable[[Sequence[int], Columns], list[T]]
    ) -> Iterator[list[T | Reject]]:
        """Makes a block at a time, column by column. A block with a fault is done row by row."""
        for rows in self.table.blocks():
            try:
                made: list[T | Reject] = list(make(rows.lines, self._columns(rows)))
            except (BadValueError, AmbiguousError):
                made = [each for row in self._rows(rows) for each in self._convert_row(make, *row)]
            yield made

    def _rows(self, rows: Rows) -> list[tuple[int, list[str]]]:
        return [
            (line, row)
            for line, row in zip(rows.lines, rows.each())
            if not self.table.is_filler(row)
        ]

    def _convert_row(
        self, make: Callable[[Sequence[int], Columns], list[T]], line: int, row: list[str]
    ) -> Sequence[T | Reject]:
        try:
            if row[0].startswith("\0") and len(row) == 1:
                raise BadValueError(row[0][1:])
            if len(row) < self._least or any(map(str.strip, row[self._width :])):
                raise BadValueError(f"has {len(row)} cells where the header has {self._width}")
            row = (row + [""] * self._width)[: self._width]
            return make([line], self._columns(Rows.of([line], [row])))
        except BadValueError as error:
            return [malformed(line, f"{self.name}, line", error)]
        except AmbiguousError as error:
            raise InputError(f"{self.name}, line {line}: {error}") from None

    def _columns(self, rows: Rows) -> Columns:
        width = max(rows.widths, default=0)
        beyond = (rows.cells[place::width] for place in range(self._width, width))
        if not self._width <= width == min(rows.widths) or any(map(any, beyond)):
            raise BadValueError("the rows are not all as wide as the header")
        return {field: rows.cells[place::width] for field, place in self.places.items()}

    def timer(self) -> Callable[[Columns], list[int]]:
        """How this table tells the time of its rows."""
        when = "ts" if "ts" in self.places else "time"
        if when not in self.places and "date" not in self.places:
            raise InputError(f"{self.name} has no column for the time, such as ts or timestamp")
        when = when if when in self.places else "date"
        if when == "date" or not any(map(_is_time_of_day, self.sample(when)[:20])):
            return lambda columns: each(when, self.dates.stamp, columns[when])
        if "date" in self.places:
            return lambda columns: self._times(columns["date"], columns[when])
        day = self._day_of_file()
        return lambda columns: self._times([day] * len(columns[when]), columns[when])

    def _times(self, days: Sequence[str], clocks: Sequence[str]) -> list[int]:
        [times] = each("time", self.dates.each_at, [days], [clocks])
        return list(times)

    def _day_of_file(self) -> str:
        in_name = re.findall(
            r"(?<!\d)(?:19|20)\d\d-?[01]\d-?[0-3]\d(?!\d)", PurePath(self.name).name
        )
        day = self.options.date or (in_name[-1] if in_name else None)
        if day is None:
            raise InputError(f"{self.name} gives times but no date, nor does its name: pass --date")
        try:
            return self.dates.day(day).isoformat()
        except BadValueError as error:
            raise InputError(f"{self.name}: --date {error}") from None

    def symbols(self, columns: Columns) -> list[str]:
        blank = [""] * len(columns["symbol"])
        parts = (columns.get(field, blank) for field in ("suffix", "expiry", "strike", "right"))
        return each("symbol", self._symbol, columns["symbol"], *parts)

    def _join_symbol(self, root: str, suffix: str, expiry: str, strike: str, right: str) -> str:
        symbol = parse_symbol(root)
        if is_option(symbol):
            return symbol
        if expiry.strip() or strike.strip():
            [price] = each("strike", self.price, [strike])
            kind = {"C": "C", "CALL": "C", "P": "P", "PUT": "P"}.get(right.strip().upper(), "")
            option = osi_symbol(symbol.lstrip("^"), self.dates.day(expiry), kind, price)
            if not is_option(option):
                raise BadValueError(f"{shown(root)} is no option root")
            return option
        if suffix.strip().lower() not in NO_VALUE | {"nan"}:
            return parse_symbol(f"{symbol}.{suffix.strip()}")
        return ".".join(symbol.split()) if self.layout.name == "taq" else symbol


def each(field: str, parse: Callable[..., Any], *columns: Sequence[Any]) -> list[Any]:
    """One column parsed. A fault names the field."""
    try:
        if len(columns) > 1 and all(column.count(column[0]) == len(column) for column in columns):
            return [parse(*(column[0] for column in columns))] * len(columns[0])
        return list(map(parse, *columns))
    except BadValueError as error:
        raise BadValueError(f"{field} {error}") from None


def _is_time_of_day(cell: str) -> bool:
    if cell.isdecimal():
        return len(cell) in (5, 6, 8, 9, 11, 12, 14, 15)
    return bool(re.match(r"(0 days )?\d{1,2}:\d\d|[\d.,]+E\+1[34]|\d{14,15}\.0", cell))
