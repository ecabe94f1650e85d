"""Rows of quotes, in any vendor's layout."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from msgspec.structs import astuple

from onparity.readers.sheet import Columns, Sheet, each
from onparity_core.errors import BadValueError
from onparity_core.events import Input, MemberQuote, Quote
from onparity_core.parsing import MEMBER_FIELDS, make_quote, parse_seq, parse_size
from onparity_core.symbols import parse_upper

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


class QuoteReader:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._times = sheet, sheet.timer()
        self._size = sheet.numbers.parser(parse_size, blank=-1)

    def batches(self) -> Iterator[Sequence[Input]]:
        return self._sheet.convert(self.make)

    def make(self, lines: Sequence[int], columns: Columns) -> list[Quote]:
        sheet, count = self._sheet, len(lines)
        numbered = "seq" in columns and all(columns["seq"])
        if "seq" in columns and not numbered and count > 1 and any(columns["seq"]):
            raise BadValueError("only some rows are numbered")
        bids, bid_sizes = self._side(columns, "bid")
        asks, ask_sizes = self._side(columns, "ask")
        quotes = list(
            map(
                make_quote,
                self._times(columns),
                self._numbers(columns["seq"]) if numbered else lines,
                sheet.symbols(columns),
                each("market", parse_upper, columns["market"]),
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
        prices = each(side, self._sheet.price, columns[side])
        sizes = each(f"{side}_size", self._size, columns[f"{side}_size"])
        if -1 in sizes and any(price and size < 0 for price, size in zip(prices, sizes)):
            raise BadValueError(f"{side} has a price but no {side}_size")
        return prices, sizes

    def _numbers(self, cells: Sequence[str]) -> list[int]:
        if all(map(str.isdecimal, cells)) and max(map(len, cells)) < 19:
            return list(map(int, cells))
        return each("seq", lambda cell: parse_seq(self._sheet.numbers.plain(cell)), cells)


def _apply_conditions(quotes: list[Quote], columns: Columns) -> None:
    if "taq_condition" in columns:
        sources = columns.get("taq_source") or [""] * len(quotes)
        sides = list(map(_taq_sides, columns["taq_condition"], sources))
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
