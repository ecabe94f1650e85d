"""Holds our NBBO against the verdict that the official feed wrote on each row of a TAQ file."""

import pickle
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path

from onparity.chain import Chain
from onparity.readers.options import ReadOptions
from onparity.readers.rows.quotes import QuoteReader
from onparity.readers.rows.recognise import recognise
from onparity.readers.rows.sheet import Sheet
from onparity.readers.sources.columns import Columns
from onparity.readers.sources.source import open_sources
from onparity_core.protocol.events import Quote, Reject
from onparity_core.protocol.packing.objects import quote_of
from onparity_core.protocol.packing.rows import QuoteRow
from onparity_core.protocol.records import Nbbo
from onparity_core.protocol.views import Sides
from onparity_core.rules.settings import Settings
from onparity_core.values.errors import InputError
from onparity_core.values.prices import format_price

# Nasdaq's feed writes digits, and breaks ties in time in its own way, so markets are not compared.
IS_THE_NBBO, NO_CHANGE = ("G", "4"), ("A", "0")
EXAMPLES_KEPT = 10
Judged = tuple[int, Quote, str]
"""A row's line, its quote and the feed's verdict."""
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
    for row in _in_time_order(_rows(path, options)):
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
                agreement.examples.append(
                    f"line {line}: the feed has {_shown(expected)}; we have {_shown(after)}"
                )
    return agreement


def _shown(sides: Sides) -> str:
    return f"{_shown_side('bid', *sides[:3])}, {_shown_side('ask', *sides[3:])}"


def _shown_side(side: str, price: int, size: int, market: str) -> str:
    return f"{side} {format_price(price)} x {size} on {market}" if price else f"no {side}"


def _in_time_order(rows: Iterator[Judged | Reject]) -> Iterator[Judged | Reject]:
    """As `replay` sorts, by time and then by number. A database with no name is a temporary one."""
    with closing(sqlite3.connect("")) as held:
        held.execute("CREATE TABLE quotes (ts, seq, judged)")
        for row in rows:
            if isinstance(row, Reject):
                yield row
            else:
                values = row[1].ts, row[1].seq, pickle.dumps(row)
                held.execute("INSERT INTO quotes VALUES (?, ?, ?)", values)
        for (judged,) in held.execute("SELECT judged FROM quotes ORDER BY ts, seq, rowid"):
            yield pickle.loads(judged)


def _sides_of(quote: Quote) -> Sides:
    bid_market, ask_market = (quote.market if price else "" for price in (quote.bid, quote.ask))
    return quote.bid, quote.bid_size, bid_market, quote.ask, quote.ask_size, ask_market


def _rows(path: Path, options: ReadOptions) -> Iterator[Judged | Reject]:
    with ExitStack() as stack:
        for source in open_sources(path, stack):
            sheet = recognise(source, options, stack)
            if not isinstance(sheet, Sheet) or "verdict" not in sheet.places:
                raise InputError(f"{source.name} has no NATBBO_IND or National_BBO_Ind column")
            yield from _judged(sheet)


def _judged(sheet: Sheet) -> Iterator[Judged | Reject]:
    reader = QuoteReader(sheet)

    def make(lines: Sequence[int], columns: Columns) -> list[Judged]:
        quotes, row, judged = reader.make(lines, columns), QuoteRow(), []
        for index, cell in enumerate(columns["verdict"].cells()):
            quotes.fill(row, index)
            judged.append((lines[index], quote_of(row), cell.strip().upper().removesuffix(".0")))
        return judged

    for parts in sheet.convert(make):
        reader.conditions.tell()
        for part in parts:
            yield from [part] if isinstance(part, Reject) else part
