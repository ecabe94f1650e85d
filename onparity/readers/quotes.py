"""Rows of quotes, in any vendor's layout."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from msgspec.structs import astuple

from onparity.readers.markets import CONSOLIDATED, by_name, by_publisher_id
from onparity.readers.sheet import Columns, Sheet, each
from onparity_core.errors import BadValueError
from onparity_core.events import Input, MemberQuote, Quote, Reject
from onparity_core.fields import parse_seq, parse_size
from onparity_core.parsing import MEMBER_FIELDS
from onparity_core.prices import parse_price

BOTH, BID_ONLY, ASK_ONLY, NEITHER = (True, True), (True, False), (False, True), (False, False)
# The quote conditions that count toward the NBBO. Any other withdraws the market's quote.
_CTA = dict.fromkeys("ROABHW", BOTH) | {"F": BID_ONLY, "E": ASK_ONLY}
_UTP = dict.fromkeys("ROABHY", BOTH)
_OPRA = dict.fromkeys(("", *"ABOC"), BOTH) | {"X": BID_ONLY, "Y": ASK_ONLY}


@lru_cache(maxsize=256)
def _taq_sides(condition: str, source: str) -> tuple[bool, bool]:
    return (_UTP if source.strip().upper() == "N" else _CTA).get(condition.strip().upper(), NEITHER)


@lru_cache(maxsize=256)
def _opra_sides(condition: str) -> tuple[bool, bool]:
    return _OPRA.get(condition.strip().upper(), NEITHER)


def _databento_price(text: str) -> int:
    """Dollars or, in a file not made pretty, billionths. The largest int64 is no price."""
    if re.fullmatch(r"9223372036854775\d{3}(\.0)?|9\.22337\d*[eE]\+?18", text):
        return 0
    whole = text.removesuffix(".0")
    return parse_price(f"{whole}e-9" if whole.isdecimal() and len(whole) > 6 else text)


class QuoteReader:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._times = sheet, sheet.timer()
        self._size = sheet.numbers.parser(parse_size, blank=-1)
        self._price, self._market = sheet.price, by_name
        if sheet.layout.name == "databento":
            self._price, self._market = sheet.numbers.parser(_databento_price), by_publisher_id
        self._one_market = "market" not in sheet.places or "best_bidder" in sheet.places
        sampled = {self._name_or_blank(cell) for cell in set(sheet.sample("market"))} - {""}
        self.consolidated = self._one_market or bool(sampled and sampled <= set(CONSOLIDATED))
        self._seen: set[str] = set()
        """Names of a consolidated feed that were found among the exchanges'."""
        self._name = sheet.options.home or CONSOLIDATED[0]
        if self.consolidated:
            hint = "" if sheet.options.home else "; name it with --home to trade against it"
            sheet.options.note(
                f"{sheet.name} is already an NBBO, and is read as one consolidated market, "
                f"{self._name}{hint}"
            )

    def _name_or_blank(self, cell: str) -> str:
        try:
            return self._market(cell)
        except BadValueError:
            return ""

    def batches(self) -> Iterator[Sequence[Input]]:
        told = False
        for batch in self._sheet.convert(self.make):
            if not self._seen:
                yield batch
                continue
            if not told:
                told = True
                self._sheet.options.note(
                    f"{self._sheet.name}: the consolidated feed's rows are left out, "
                    "since the exchanges' own are there"
                )
            yield [q for q in batch if isinstance(q, Reject) or q.market not in CONSOLIDATED]

    def _markets(self, columns: Columns, count: int) -> list[str]:
        names = [] if self._one_market else each("market", self._market, columns["market"])
        if not self.consolidated:
            self._seen.update(set(CONSOLIDATED).intersection(names))
            return names
        if not set(names) <= set(CONSOLIDATED):
            raise BadValueError("is one exchange's quote, in a file that began as an NBBO")
        return [self._name] * count

    def make(self, lines: Sequence[int], columns: Columns) -> list[Quote]:
        sheet, count = self._sheet, len(lines)
        numbered = "seq" in columns and all(columns["seq"])
        if "seq" in columns and not numbered and count > 1 and any(columns["seq"]):
            raise BadValueError("only some rows are numbered")
        bids, bid_sizes = self._side(columns, "bid")
        asks, ask_sizes = self._side(columns, "ask")
        quotes = list(
            map(
                Quote,
                self._times(columns),
                self._numbers(columns["seq"]) if numbered else lines,
                sheet.symbols(columns),
                self._markets(columns, count),
                bids,
                bid_sizes,
                asks,
                ask_sizes,
                [numbered] * count,
            )
        )
        _apply_conditions(quotes, columns)
        return _name_members(quotes, columns) if "member" in columns else quotes

    def _side(self, columns: Columns, side: str) -> tuple[list[int], list[int]]:
        prices = each(side, self._price, columns[side])
        sizes = each(f"{side}_size", self._size, columns[f"{side}_size"])
        if -1 in sizes and any(price and size < 0 for price, size in zip(prices, sizes)):
            raise BadValueError(f"{side} has a price but no {side}_size")
        if min(prices) > 0 and min(sizes) > 0:
            return prices, sizes
        # A zero price or a zero size withdraws that side.
        sizes = [price and size for price, size in zip(prices, sizes)]
        return [size and price for price, size in zip(prices, sizes)], sizes

    def _numbers(self, cells: Sequence[str]) -> list[int]:
        if all(map(str.isdecimal, cells)) and max(map(len, cells)) < 19:
            return list(map(int, cells))
        return each("seq", lambda cell: parse_seq(self._sheet.numbers.plain(cell)), cells)


def _apply_conditions(quotes: list[Quote], columns: Columns) -> None:
    if "taq_condition" in columns:
        sources = columns.get("taq_source") or [""] * len(quotes)
        sides = each("condition", _taq_sides, columns["taq_condition"], sources)
    else:
        sides = list(map(_opra_sides, columns.get("opra_condition", ())))
    if sides.count(BOTH) == len(sides):
        return
    for quote, (bid_counts, ask_counts) in zip(quotes, sides):
        if not bid_counts:
            quote.bid = quote.bid_size = 0
        if not ask_counts:
            quote.ask = quote.ask_size = 0


def _name_members(quotes: list[Quote], columns: Columns) -> list[Quote]:
    named: list[Quote] = []
    for index, quote in enumerate(quotes):
        cells = {field: column[index].strip() for field, column in columns.items()}
        member, *standing = (field.read(cells) for field in MEMBER_FIELDS)
        named.append(MemberQuote(*(*astuple(quote), member, *standing)) if member else quote)
    return named
