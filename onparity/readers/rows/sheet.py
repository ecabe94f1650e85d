"""A table whose layout is known: its cells by field, and what every kind of row needs."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import timedelta
from functools import lru_cache
from typing import TypeVar

from onparity.readers.options import ReadOptions
from onparity.readers.rows.series_columns import option_columns, possible_option_columns
from onparity.readers.sources.account import RowAccount
from onparity.readers.sources.cells import AmbiguousError, Dates, Numbers
from onparity.readers.sources.columns import Column, Columns, ListedColumn, RowBlock, Same, rows_of
from onparity.readers.sources.table import Table
from onparity.readers.vendors.layouts import Layout
from onparity.readers.vendors.theta_units import V2_UNITS
from onparity_core.parsing.series import (
    DoubtfulSymbols,
    agreed_series,
    option_in,
    refuse_unread_option,
)
from onparity_core.parsing.synonyms import NO_VALUE, RIGHTS
from onparity_core.protocol.events import Reject
from onparity_core.protocol.words import Rejected
from onparity_core.values.errors import BadValueError, InputError, shown
from onparity_core.values.notations import has_two_way_date
from onparity_core.values.prices import DOLLAR, parse_price
from onparity_core.values.symbols import expiry_of, is_option, osi_symbol, parse_name, parse_symbol

T = TypeVar("T")

SYMBOL_FIELDS = ("symbol", "suffix", "expiry", "strike", "right")
"""What `Sheet.symbol` takes, before the cells of any other columns that may name an option."""
_SATURDAY = 5
_NUMERIC = ("bid", "ask", "bid_size", "ask_size", "price", "qty", "strike", "occ", "home", "sides")
_NOT_AVAILABLE = NO_VALUE - {""}
_TRAILER_CELLS = 4
_TOTALS = ("Total", "Totals", "Subtotal", "Grand Total")
_MAY_BE_CUT = ("suffix", "verdict", "taq_cancel", "mmid", "member", "role", "closing")
"""A row may stop short of these, as it may of any field of an event that has a default."""


class Sheet:
    def __init__(
        self, table: Table, layout: Layout, places: dict[str, int], options: ReadOptions
    ) -> None:
        self.table, self.layout, self.places, self.options = table, layout, places, options
        self.name = table.name
        self.in_v2_units = layout.name == "thetadata" and "time" in places
        self.numbers = Numbers(self.sample(*_NUMERIC), table.delimiter, options)
        american = "mdy" if layout.name == "occ" and table.delimiter == "," else ""
        self.dates = Dates(self.sample("ts", "date", "time", "expiry"), options, american)
        self.price = self.numbers.parser(parse_price, blank=0)
        self._width = len(table.header)
        needed = [
            place
            for field, place in places.items()
            if layout.holds != "events" and field not in _MAY_BE_CUT
        ]
        self._least = 1 + max(needed, default=1)
        self._options: list[int] = []
        self._other_symbols: dict[str, int] = {}
        if layout.name == "csv" and "symbol" in places:
            self._options = option_columns(table, places.values())
            others = {*self._options, *possible_option_columns(table, places.values())}
            self._other_symbols = {f"symbol {place}": place for place in sorted(others)}
        self.options_found_in: set[str] = set()
        """The titles of those other columns that have named an option so far."""
        self._doubts = DoubtfulSymbols(lambda doubt: options.note(f"{table.name}: {doubt}"))
        self.symbol: Callable[..., str] = lru_cache(maxsize=1 << 16)(self._symbol)
        self.number_fields = {*_NUMERIC, "seq", "volume"}
        self.no_values = 0
        """How many numbers in the rows made so far said `n/a` or the like."""

    def emptiness(self) -> str:
        """What to say of a table with no rows."""
        return f"{self.name} has a header but no rows" if self.table.is_empty else ""

    def spare_columns(self) -> dict[str, int]:
        """Where those stand that no field took. Spaces after a title make it unlike any other."""
        spare: dict[str, int] = {}
        for place, title in enumerate(self.table.titles):
            if place not in self.places.values() and place not in self._options:
                name = f"{title or f'column {place + 1}'} "
                while name in spare:
                    name += " "
                spare[name] = place
        return spare

    def sample(self, *fields: str) -> list[str]:
        return self.table.sample([self.places[field] for field in fields if field in self.places])

    def convert(self, make: Callable[[Sequence[int], Columns], T]) -> Iterator[list[T | Reject]]:
        """Makes a block at a time, column by column. A block with a fault is made row by row."""
        account = self.table.account
        for rows in self.table.blocks():
            try:
                parts: list[T | Reject] = [self._made(make, rows)]
                count, rejected = len(rows.lines), 0
            except (BadValueError, AmbiguousError):
                parts = [self._convert_row(make, line, row) for line, row in self._rows(rows)]
                count, rejected = len(parts), sum(isinstance(part, Reject) for part in parts)
            account.add(RowAccount(count, count - rejected, rejected))
            yield parts

    def _made(self, make: Callable[[Sequence[int], Columns], T], rows: RowBlock) -> T:
        columns = self._columns(rows)
        made = make(rows.lines, columns)
        if self.numbers.met_no_value:
            for field in columns.keys() & self.number_fields:
                cells = columns[field].cells()
                marks = [c for c in set(cells) if c.strip(" \t$").lower() in _NOT_AVAILABLE]
                self.no_values += sum(map(cells.count, marks))
        return made

    def _rows(self, rows: RowBlock) -> list[tuple[int, list[str]]]:
        """Those that hold data. The others go into the account."""
        kept = []
        for line, row in zip(rows.lines, rows.each()):
            if self.table.is_filler(row):
                self.table.skip_filler(row)
            elif self._is_trailer(row):
                self.table.account.skip("trailer")
            else:
                kept.append((line, row))
        return kept

    def _is_trailer(self, row: list[str]) -> bool:
        """Daily TAQ's last line has `END` in place of a time, then the date and a count."""
        if self.layout.name != "taq" or "timem" in self.table.header:
            return False
        time = "".join(row[self.places["time"] :][:1]).strip()
        return time == "END" and sum(bool(cell.strip()) for cell in row) <= _TRAILER_CELLS

    def _convert_row(
        self, make: Callable[[Sequence[int], Columns], T], line: int, row: list[str]
    ) -> T | Reject:
        try:
            if row[0].startswith("\0") and len(row) == 1:
                raise BadValueError(row[0][1:])
            if len(row) < self._least or any(map(str.strip, row[self._width :])):
                raise BadValueError(f"has {len(row)} cells where the header has {self._width}")
            row = (row + [""] * self._width)[: self._width]
            return self._made(make, rows_of([line], [row]))
        except BadValueError as error:
            return Reject(line, Rejected.MALFORMED, f"{self.table.where(line)}: {error}")
        except AmbiguousError as error:
            raise InputError(f"{self.table.where(line)}: {error}") from None

    def _columns(self, rows: RowBlock) -> Columns:
        if not (rows.lines and rows.fit(self._width)):
            raise BadValueError("the rows are not all as wide as the header")
        places = self.places | self._other_symbols
        columns = {field: rows.column(place) for field, place in places.items()}
        if self.in_v2_units:
            for field in V2_UNITS.keys() & columns.keys():
                columns[field] = ListedColumn(list(map(V2_UNITS[field], columns[field].cells())))
        return columns

    def symbol_columns(self, columns: Columns, count: int) -> list[Column]:
        blank = Same("", count)
        return [columns.get(field, blank) for field in (*SYMBOL_FIELDS, *self._other_symbols)]

    def _symbol(
        self, root: str, suffix: str, expiry: str, strike: str, right: str, *others: str
    ) -> str:
        if self.dates.day_first:
            _refuse_two_way_dates([root, *others])
        titles = self.table.titles
        cells = [(titles[at], cell) for at, cell in zip(self._other_symbols.values(), others)]
        if named := [(title, cell) for title, cell in cells if option_in(cell)]:
            self.options_found_in.update(title for title, _ in named)
            root = str(agreed_series(titles[self.places["symbol"]], root, named))
        symbol = self._join_symbol(root, suffix, expiry, strike, right)
        if cells and not is_option(symbol):
            refuse_unread_option(symbol, cells)
        return self._doubts.checked(symbol)

    def _join_symbol(self, root: str, suffix: str, expiry: str, strike: str, right: str) -> str:
        if root.strip() in _TOTALS:
            raise BadValueError(f"{shown(root)} marks a spreadsheet's row of sums")
        symbol = parse_symbol(root)
        if is_option(symbol):
            if part := self._disagreeing_part(symbol, expiry, strike, right):
                raise BadValueError(f"{symbol} and {part} disagree")
            return symbol
        if expiry.strip() or strike.strip():
            return self._option_of(symbol, expiry, strike, right)
        if suffix.strip().lower() not in NO_VALUE | {"nan"}:
            return parse_symbol(f"{symbol}.{suffix.strip()}")
        if self.layout.name == "polygon" and not root.islower():
            # A small letter marks a class of share: BCpC is a preferred of BC, and is not BCPC.
            return parse_name(root)
        return ".".join(symbol.split()) if self.layout.name == "taq" else symbol

    def _option_of(self, root: str, expiry: str, strike: str, right: str) -> str:
        for name, cell in (("expiration", expiry), ("strike", strike), ("right", right)):
            if not cell.strip():
                has = "a strike" if strike.strip() else "an expiration"
                raise BadValueError(f"{root} has {has}, and needs a value in a column named {name}")
        price, day = one("strike", self.price, strike), one("expiration", self.dates.day, expiry)
        kind = RIGHTS.get(right.strip().upper(), "")
        if not kind:
            raise BadValueError(f"right {shown(right)} is neither call nor put")
        option = osi_symbol(root.lstrip("^"), day, kind, price)
        if not is_option(option):
            raise BadValueError(f"{shown(root)} is no option root")
        return option

    def _disagreeing_part(self, option: str, expiry: str, strike: str, right: str) -> str:
        """A cell that cannot be read says nothing against a symbol that can."""
        if RIGHTS.get(right.strip().upper(), option[-9]) != option[-9]:
            return f"right {shown(right)}"
        with suppress(BadValueError, AmbiguousError):
            thousandths = int(option[-8:])
            # Some vendors give the strike in thousandths, as the symbol does.
            if self.price(strike) not in (0, thousandths * 1000, thousandths * DOLLAR):
                return f"strike {shown(strike)}"
        with suppress(BadValueError, AmbiguousError):
            day = expiry_of(option)
            # Until 2015 a symbol had the Saturday after its last day of trading.
            last_traded = day - timedelta(day.weekday() == _SATURDAY)
            if expiry.strip() and self.dates.day(expiry) not in (day, last_traded):
                return f"expiration {shown(expiry)}"
        return ""


def _refuse_two_way_dates(cells: list[str]) -> None:
    """A broker's symbol may have the month first even where the file's other dates do not."""
    for cell in cells:
        if has_two_way_date(cell) and option_in(cell):
            raise BadValueError(
                f"{shown(cell)} may have the month or the day first, in a file whose dates have "
                "the day first: name the month, as in 16JAN26, or write the OSI symbol"
            )


def one(field: str, parse: Callable[..., T], *cells: str) -> T:
    """One row's value. A fault names the field."""
    try:
        return parse(*cells)
    except BadValueError as error:
        raise BadValueError(f"{field} {error}") from None
