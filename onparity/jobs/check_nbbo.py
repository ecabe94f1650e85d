"""Holds our NBBO against the verdict that the official feed wrote on each row of a TAQ file."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

from onparity.chain import Chain
from onparity.readers.columns import Columns
from onparity.readers.options import ReadOptions
from onparity.readers.quotes import QuoteReader
from onparity.readers.recognise import recognise
from onparity.readers.sheet import Sheet
from onparity.readers.source import open_sources
from onparity_core.errors import InputError
from onparity_core.events import Quote, Reject
from onparity_core.packing.objects import quote_of
from onparity_core.packing.rows import QuoteRow
from onparity_core.records import Nbbo
from onparity_core.settings import Settings

# Nasdaq's feed writes digits, and breaks ties in time in its own way, so markets are not compared.
IS_THE_NBBO, NO_CHANGE = ("G", "4"), ("A", "0")
EXAMPLES_KEPT = 10
Sides = tuple[int, int, str, int, int, str]
_NO_QUOTE: Sides = (0, 0, "", 0, 0, "")


@dataclass
class Agreement:
    rows: int = 0
    unreadable: int = 0
    is_the_nbbo: int = 0
    no_change: int = 0
    disagreements: int = 0
    examples: list[str] = field(default_factory=list)


def check_feed(path: Path, settings: Settings, options: ReadOptions) -> Agreement:
    agreement, services = Agreement(), Chain(settings)
    current: dict[str, Sides] = {}
    for row in _rows(path, options):
        agreement.rows += 1
        if isinstance(row, Reject):
            agreement.unreadable += 1
            continue
        line, quote, verdict = row
        before = after = current.get(quote.symbol, _NO_QUOTE)
        for new in services.step([quote]):
            if isinstance(new, Nbbo):
                after = new.bid, new.bid_size, new.bid_market, new.ask, new.ask_size, new.ask_market
        current[quote.symbol] = after
        if verdict in IS_THE_NBBO:
            agreement.is_the_nbbo += 1
            expected = _sides_of(quote)
        elif verdict in NO_CHANGE:
            agreement.no_change += 1
            expected = before
        else:
            continue
        compared = (0, 1, 3, 4) if verdict.isdigit() else range(6)
        if any(after[index] != expected[index] for index in compared):
            agreement.disagreements += 1
            if len(agreement.examples) < EXAMPLES_KEPT:
                agreement.examples.append(f"line {line}: the feed has {expected}, we have {after}")
    return agreement


def _sides_of(quote: Quote) -> Sides:
    bid_market, ask_market = (quote.market if price else "" for price in (quote.bid, quote.ask))
    return quote.bid, quote.bid_size, bid_market, quote.ask, quote.ask_size, ask_market


def _rows(path: Path, options: ReadOptions) -> Iterator[tuple[int, Quote, str] | Reject]:
    """In the file's own order, which is the feed's within each symbol."""
    with ExitStack() as stack:
        for source in open_sources(path, stack):
            sheet = recognise(source, options, stack)
            if not isinstance(sheet, Sheet) or "verdict" not in sheet.places:
                raise InputError(f"{source.name} has no NATBBO_IND or National_BBO_Ind column")
            yield from _judged(sheet)


def _judged(sheet: Sheet) -> Iterator[tuple[int, Quote, str] | Reject]:
    reader = QuoteReader(sheet)

    def make(lines: Sequence[int], columns: Columns) -> list[tuple[int, Quote, str]]:
        quotes, row, judged = reader.make(lines, columns), QuoteRow(), []
        for index, cell in enumerate(columns["verdict"].cells()):
            quotes.fill(row, index)
            judged.append((lines[index], quote_of(row), cell.strip().upper().removesuffix(".0")))
        return judged

    for part in chain.from_iterable(sheet.convert(make)):
        yield from [part] if isinstance(part, Reject) else part
