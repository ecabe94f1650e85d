"""Rows of quotes, in any vendor's layout."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Final, final

from librt.vecs import vec
from mypy_extensions import i64

from onparity.readers.rows.condition_codes import Conditions
from onparity.readers.rows.conditions import ASK, BID, sides_that_count
from onparity.readers.rows.sheet import Sheet
from onparity.readers.rows.timing import Timer
from onparity.readers.sources.cells import Numbers
from onparity.readers.sources.columns import Columns, Same, SpanReader, each, each_number
from onparity.readers.vendors.markets import CONSOLIDATED, by_name, by_publisher_id
from onparity_core.parsing.fields import Field, parse_seq, parse_size
from onparity_core.parsing.quote_fields import (
    CLOSING,
    MEMBER,
    NO_SIZE,
    ROLE,
    is_minus_one,
    require_size,
    set_member,
    set_sides,
)
from onparity_core.protocol.packing.layout import Batch
from onparity_core.protocol.packing.rows import Name, Names, QuoteRow
from onparity_core.protocol.packing.writer import Writer
from onparity_core.values.errors import BadValueError
from onparity_core.values.prices import parse_price
from onparity_core.values.spans import NOT_DIGITS, digits_at

_UNNUMBERED: Final = -1


def _databento_price(text: str) -> int:
    """Dollars or, in a file not made pretty, billionths. The largest int64 is no price."""
    if re.fullmatch(r"9223372036854775\d{3}(\.0)?|9\.22337\d*[eE]\+?18", text):
        return 0
    whole = text.removesuffix(".0")
    return parse_price(f"{whole}e-9" if whole.isdecimal() and len(whole) > 6 else text)


@final
class _SequenceNumbers(SpanReader):
    def __init__(self, numbers: Numbers) -> None:
        self._numbers = numbers

    def read(self, row: i64, text: str, start: i64, end: i64) -> i64:
        if start == end:
            return _UNNUMBERED
        number = digits_at(text, start, end)
        if number != NOT_DIGITS:
            return number
        try:
            return parse_seq(self._numbers.plain(text[start:end]))
        except BadValueError as error:
            raise BadValueError(f"seq {error}") from None

    def read_number(self, row: i64, number: i64) -> i64:
        if number < 0:
            return super().read_number(row, number)
        return number


@final
class Quotes:
    """A block of sound rows, field by field."""

    def __init__(self, lines: Sequence[int]) -> None:
        self.lines = lines
        self.bids = vec[i64]()
        self.bid_sizes = vec[i64]()
        self.asks = vec[i64]()
        self.ask_sizes = vec[i64]()
        self.times = vec[i64]()
        self.numbers = vec[i64]()
        self.series: list[Name] = []
        self.markets: list[Name] = []
        self.sides = vec[i64]()
        self.members: list[tuple[str, str, bool]] = []
        """Each row's member, role and whether it is closing, if the table names members."""

    def fill(self, row: QuoteRow, index: i64) -> None:
        row.ts = self.times[index]
        row.seq = self.numbers[index]
        row.numbered = row.seq != _UNNUMBERED
        if not row.numbered:
            row.seq = self.lines[index]
        row.series = self.series[index]
        row.market = self.markets[index]
        bid_size, ask_size = self.bid_sizes[index], self.ask_sizes[index]
        if not self.sides[index] & BID:
            bid_size = 0
        if not self.sides[index] & ASK:
            ask_size = 0
        set_sides(row, self.bids[index], bid_size, self.asks[index], ask_size)
        if self.members:
            member, role, closing = self.members[index]
            set_member(row, member, role, closing)


@final
class QuoteReader:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._timer = Timer(sheet)
        self._numbers = _SequenceNumbers(sheet.numbers)
        self._names = Names()
        self.conditions = Conditions(sheet)
        databento = sheet.layout.name == "databento"
        self._size = sheet.numbers.parser(parse_size, blank=NO_SIZE)
        self._price = sheet.numbers.parser(_databento_price, blank=0) if databento else sheet.price
        self._market: Callable[[str], str] = by_publisher_id if databento else by_name
        self._one_market = "market" not in sheet.places or "best_bidder" in sheet.places
        self.consolidated = self._one_market or _names_only_nbbo(sheet, self._market)
        self._has_both = False
        """Whether a consolidated feed's rows were found among the exchanges'."""
        self._told_of_makers = False
        self._nbbo = self._names.market_named(sheet.options.home or CONSOLIDATED[0])
        if self.consolidated:
            hint = "" if sheet.options.home else "; name it with --home to trade against it"
            sheet.options.note(
                f"{sheet.name} is already an NBBO, and is read as one consolidated market, "
                f"{self._nbbo.text}{hint}"
            )

    def batches(self) -> Iterator[Batch]:
        writer, told = Writer(), False
        for parts in self._sheet.convert(self.make):
            self.conditions.tell()
            if self._has_both and not told:
                told = True
                self._sheet.options.note(
                    f"{self._sheet.name}: the consolidated feed's rows are left out, "
                    "since the exchanges' own are there"
                )
            for part in parts:
                if isinstance(part, Quotes):
                    self._write(part, writer)
                else:
                    writer.send(part)
            yield writer.take()

    def _write(self, quotes: Quotes, writer: Writer) -> None:
        row, before = QuoteRow(), writer.count
        for index in range(i64(len(quotes.times))):
            quotes.fill(row, index)
            if not (self._has_both and row.market.text in CONSOLIDATED):
                writer.quote(row)
        if self._has_both:
            left_out = len(quotes.lines) - int(writer.count - before)
            self._sheet.table.account.withhold("consolidated", left_out)

    def make(self, lines: Sequence[int], columns: Columns) -> Quotes:
        quotes, count = Quotes(lines), len(lines)
        quotes.bids, quotes.bid_sizes = self._side(columns, "bid")
        quotes.asks, quotes.ask_sizes = self._side(columns, "ask")
        quotes.times = self._timer.times(columns, count)
        quotes.numbers = columns.get("seq", Same("", count)).read_by(self._numbers)
        quotes.series = each("symbol", self._series, *self._sheet.symbol_columns(columns, count))
        if self._one_market:
            quotes.markets = [self._nbbo] * count
        else:
            quotes.markets = each("", self._market_of, columns["market"])
        quotes.sides = sides_that_count(
            self.conditions.sides, self.conditions.fields, columns, count
        )
        if "member" in columns:
            standing = [_values(field, columns, count) for field in (MEMBER, ROLE, CLOSING)]
            quotes.members = list(zip(standing[0], standing[1], standing[2]))
        if "mmid" in columns and not self._told_of_makers:
            self._tell_of_makers(columns["mmid"].coded().texts)
        return quotes

    def _tell_of_makers(self, makers: list[str]) -> None:
        if any(maker.strip() for maker in makers):
            self._told_of_makers = True
            self._sheet.options.note(
                f"{self._sheet.name}: MMID names market makers, who are not kept apart: each "
                "quote replaces the last one of its EX, so that market's best may be missed"
            )

    def _side(self, columns: Columns, side: str) -> tuple[vec[i64], vec[i64]]:
        try:
            prices = each_number(side, self._price, columns[side])
        except BadValueError:
            prices = each_number(side, self._price_beside, columns[side], columns[f"{side}_size"])
        sizes = each_number(f"{side}_size", self._size, columns[f"{side}_size"])
        if NO_SIZE in sizes:
            for row in range(len(sizes)):
                require_size(side, prices[row], sizes[row])
        return prices, sizes

    def _price_beside(self, price: str, size: str) -> int:
        if is_minus_one(self._sheet.numbers.plain(price)):
            try:
                if self._size(size) <= 0:
                    return 0
            except BadValueError:
                return 0  # The size is read next, and its fault is told under its own name.
        return self._price(price)

    def _series(self, *cells: str) -> Name:
        return self._names.series_named(self._sheet.symbol(*cells))

    def _market_of(self, cell: str) -> Name:
        try:
            name = self._market(cell)
        except BadValueError as error:
            raise BadValueError(f"market {error}") from None
        if not self.consolidated:
            self._has_both = self._has_both or name in CONSOLIDATED
            return self._names.market_named(name)
        if name not in CONSOLIDATED:
            raise BadValueError("is one exchange's quote, in a file that began as an NBBO")
        return self._nbbo


def _names_only_nbbo(sheet: Sheet, market: Callable[[str], str]) -> bool:
    """Whether the first rows name a consolidated feed as their market, and no exchange."""
    names = set()
    for cell in set(sheet.sample("market")):
        try:
            names.add(market(cell))
        except BadValueError:
            continue
    names.discard("")
    return bool(names) and names <= set(CONSOLIDATED)


def _values(field: Field, columns: Columns, count: int) -> list[Any]:
    column = columns.get(field.name, Same("", count))
    return each("", lambda cell: field.value_of(cell.strip()), column)
