"""Packs events and records into batches, as `layout.py` says."""

from collections.abc import Callable
from typing import Any, Final, final

from librt.strings import BytesWriter, write_i16_le, write_i32_le, write_i64_le
from mypy_extensions import i64, u8

from onparity_core.protocol.events import Message
from onparity_core.protocol.packing.layout import (
    ARRIVED,
    AWAY,
    BASES,
    BBO,
    BUYS,
    CANCEL,
    CLOSING,
    EXECUTION,
    FIRM,
    HAS_ROLE,
    HAS_TERMS,
    IN_CROWD,
    KINDS,
    LEFT_BY_DAY,
    MESSAGE,
    NARROW,
    NBBO,
    NUMBERED,
    ORDER,
    QUOTE,
    REPORT,
    ROLES,
    SIGNED,
    SPECIALIST,
    STATES,
    Batch,
)
from onparity_core.protocol.packing.order_rows import Execution, OrderRow, Party, ReportRow
from onparity_core.protocol.packing.reader import Reader
from onparity_core.protocol.packing.rows import NO_NAME, Best, Name, QuoteRow

_MESSAGE_BYTES: Final = 100
"""About what one takes when it is stored."""
_NO_LIMIT: Final = 1 << 62
_TOO_WIDE: Final = 1 << 32


def _never_full() -> None:
    """A method of the writer's own would make a cycle, and keep its buffers until a collection."""


@final
class Writer:
    """Packs batch after batch. Each can be read alone, unless the numbers are `lasting`."""

    def __init__(self, lasting: bool = False) -> None:
        self.count: i64 = 0
        self._lasting = lasting
        self._rows = BytesWriter()
        self._messages: list[Message] = []
        self._symbols: list[str] = []
        self._words: list[str] = []
        self._word_numbers: dict[str, int] = {}
        self._symbol, self._symbol_number = "", 0
        self._first_number: i64 = 0
        self._series_numbering = object()
        self._word_numbering = object()
        self._renumbering = False
        self._most_bytes: i64 = _NO_LIMIT
        self._when_full: Callable[[], object] = _never_full

    def limit(self, most_bytes: i64, when_full: Callable[[], object]) -> None:
        """Before a row that would follow so many bytes, calls `when_full`, which must `take`."""
        self._most_bytes, self._when_full = most_bytes, when_full

    def take(self) -> Batch:
        """All that was written since the last batch."""
        batch = Batch(
            count=self.count,
            rows=self._rows.getvalue(),
            messages=self._messages,
            first_number=self._first_number,
            symbols=self._symbols,
            words=self._words,
        )
        self._first_number += len(self._symbols)
        self._rows.truncate(0)
        self.count, self._messages, self._symbols = 0, [], []
        self._words, self._word_numbers, self._word_numbering = [], {}, object()
        self._symbol, self._symbol_number = "", 0
        if self._renumbering or not self._lasting:
            self.renumber()
        return batch

    def size(self) -> i64:
        """About how many bytes have been written since the last batch."""
        return len(self._rows) + _MESSAGE_BYTES * len(self._messages)

    def renumber(self) -> None:
        """From the next whole batch on, announces every series anew. Readers forget the rest."""
        self._renumbering = self.count > 0
        if not self._renumbering:
            self._first_number, self._series_numbering = 0, object()

    def send(self, message: Message) -> None:
        if self.size() >= self._most_bytes:
            self._when_full()
        self.count += 1
        self._rows.append(MESSAGE)
        self._messages.append(message)

    def quote(self, quote: QuoteRow) -> None:
        flags: u8 = NUMBERED if quote.numbered else 0
        if quote.arrival:
            flags |= ARRIVED
        if quote.member or quote.source:
            flags |= SIGNED | (SPECIALIST if quote.specialist else 0)
            flags |= CLOSING if quote.closing else 0
        if len(self._rows) >= self._most_bytes:
            self._when_full()
        self.count += 1
        rows, series, market = self._rows, self._series(quote.series), self._market(quote.market)
        bid_size: i64 = quote.bid_size
        ask_size: i64 = quote.ask_size
        if _is_narrow(quote.seq | quote.bid | quote.ask, market | bid_size | ask_size):
            rows.append(QUOTE | NARROW)
            rows.append(flags)
            write_i32_le(rows, int(series))
            write_i16_le(rows, int(market))
            write_i64_le(rows, quote.ts)
            write_i32_le(rows, int(quote.seq))
            write_i32_le(rows, int(quote.bid))
            write_i16_le(rows, int(bid_size))
            write_i32_le(rows, int(quote.ask))
            write_i16_le(rows, int(ask_size))
        else:
            rows.append(QUOTE)
            rows.append(flags)
            write_i32_le(rows, int(series))
            write_i32_le(rows, int(market))
            write_i64_le(rows, quote.ts)
            write_i64_le(rows, quote.seq)
            write_i64_le(rows, quote.bid)
            write_i32_le(rows, quote.bid_size)
            write_i64_le(rows, quote.ask)
            write_i32_le(rows, quote.ask_size)
        if flags & ARRIVED:
            write_i64_le(rows, quote.arrival)
        if flags & SIGNED:
            write_i32_le(rows, self._word(quote.member))
            write_i32_le(rows, self._word(quote.source))

    def away(self, ts: i64, seq: i64, series: Name, best: Best) -> None:
        if self._best(AWAY, ts, seq, series, best, best.bid_arrival | best.ask_arrival):
            write_i32_le(self._rows, int(best.bid_arrival))
            write_i32_le(self._rows, int(best.ask_arrival))
        else:
            write_i64_le(self._rows, best.bid_arrival)
            write_i64_le(self._rows, best.ask_arrival)

    def nbbo(self, ts: i64, seq: i64, series: Name, best: Best, ends_day: bool = False) -> None:
        if ends_day:
            self._best(NBBO | LEFT_BY_DAY, ts, seq, series, best, _TOO_WIDE)
        else:
            self._best(NBBO, ts, seq, series, best, 0)

    def bbo(self, ts: i64, series: Name, best: Best) -> None:
        self._best(BBO, ts, 0, series, best, 0)

    def _best(self, kind: u8, ts: i64, seq: i64, series: Name, best: Best, more: i64) -> bool:
        """Gives whether the row is narrow, for which `more` must fit 32 bits too."""
        rows = self._rows
        if len(rows) >= self._most_bytes:
            self._when_full()
        self.count += 1
        bid_size: i64 = best.bid_size
        ask_size: i64 = best.ask_size
        bid_market, ask_market = self._market(best.bid_market), self._market(best.ask_market)
        shorts = bid_size | ask_size | bid_market | ask_market
        is_narrow = _is_narrow(seq | best.bid | best.ask | more, shorts)
        rows.append(kind | NARROW if is_narrow else kind)
        write_i32_le(rows, int(self._series(series)))
        write_i64_le(rows, ts)
        if is_narrow:
            write_i32_le(rows, int(seq))
            write_i32_le(rows, int(best.bid))
            write_i16_le(rows, int(bid_size))
            write_i16_le(rows, int(bid_market))
            write_i32_le(rows, int(best.ask))
            write_i16_le(rows, int(ask_size))
            write_i16_le(rows, int(ask_market))
        else:
            write_i64_le(rows, seq)
            write_i64_le(rows, best.bid)
            write_i64_le(rows, bid_size)
            write_i32_le(rows, int(bid_market))
            write_i64_le(rows, best.ask)
            write_i64_le(rows, ask_size)
            write_i32_le(rows, int(ask_market))
        return is_narrow

    def order(self, order: OrderRow) -> None:
        flags: u8 = (BUYS if order.buys else 0) | (FIRM if order.is_firm else 0)
        flags |= IN_CROWD if order.in_crowd else 0
        if order.is_cancel:
            flags = CANCEL
        elif order.terms is not None:
            flags |= HAS_TERMS
        rows = self._begin(ORDER, flags, order.ts)
        if flags & HAS_TERMS and order.terms is not None:
            self._messages.append(order.terms)
        write_i64_le(rows, order.seq)
        self._put_symbol(order.symbol)
        self._put_id(order.id)
        self._put_word(order.member)
        if not order.is_cancel:
            self._put_word(order.account)
            write_i32_le(rows, order.qty)
            write_i64_le(rows, order.price)
            self._put_word(order.tif)
            write_i64_le(rows, order.arrival)

    def report(self, report: ReportRow) -> None:
        rows = self._begin(REPORT, BUYS if report.buys else 0, report.ts)
        self._put_id(report.order)
        self._put_symbol(report.symbol)
        self._put_word(report.event)
        write_i32_le(rows, report.qty)
        write_i64_le(rows, report.price)
        self._put_word(report.reason)
        self._put_word(report.market)
        write_i64_le(rows, report.nbbo_bid)
        write_i64_le(rows, report.nbbo_ask)
        self._put_word(report.member)
        self._put_word(report.account)
        rows.append(_place_of(report.state, STATES))
        write_i32_le(rows, report.order_qty)
        write_i32_le(rows, report.filled)
        write_i32_le(rows, report.left)
        write_i64_le(rows, report.limit)
        write_i64_le(rows, report.stop)
        write_i64_le(rows, report.request)
        write_i64_le(rows, report.execution)

    def execution(self, execution: Execution) -> None:
        flags: u8 = (BUYS if execution.buys else 0) | (HAS_ROLE if execution.has_role else 0)
        rows = self._begin(EXECUTION, flags, execution.ts)
        write_i64_le(rows, execution.number)
        self._put_word(execution.option_class)
        self._put_symbol(execution.symbol)
        write_i64_le(rows, execution.price)
        write_i32_le(rows, execution.qty)
        self._put_word(execution.method)
        write_i64_le(rows, execution.nbbo_bid)
        write_i64_le(rows, execution.nbbo_ask)
        write_i32_le(rows, execution.order_qty)
        self._put_word(execution.specialist)
        write_i64_le(rows, execution.quoted)
        write_i64_le(rows, execution.first_trade)
        write_i64_le(rows, execution.fee)
        self._put_party(execution.incoming)
        write_i32_le(rows, len(execution.parts))
        for part in execution.parts:
            self._put_party(part.party)
            write_i32_le(rows, part.qty)
            rows.append(_place_of(part.basis, BASES))
            write_i64_le(rows, part.fee)

    def copy(self, reader: Reader) -> None:
        """The row that the reader has in hand."""
        change = reader.change
        if reader.kind == QUOTE:
            self.quote(reader.quote)
        elif reader.kind == ORDER:
            self.order(reader.order)
        elif reader.kind == EXECUTION:
            self.execution(reader.execution)
        elif reader.kind == REPORT:
            self.report(reader.report)
        elif reader.kind == NBBO:
            self.nbbo(change.ts, change.seq, change.series, change.best, change.ends_day)
        elif reader.kind == BBO:
            self.bbo(change.ts, change.series, change.best)
        else:
            assert reader.kind == MESSAGE, "away prices are never copied"
            self.send(reader.message)

    def _begin(self, kind: u8, flags: u8, ts: i64) -> BytesWriter:
        rows = self._rows
        if len(rows) >= self._most_bytes:
            self._when_full()
        self.count += 1
        rows.append(kind)
        rows.append(flags)
        write_i64_le(rows, ts)
        return rows

    def _put_party(self, party: Party) -> None:
        self._rows.append(_place_of(party.kind, KINDS))
        self._put_id(party.id)
        self._put_word(party.member)
        self._put_word(party.account)
        self._rows.append(_place_of(party.role, ROLES))

    def _put_word(self, word: str) -> None:
        write_i32_le(self._rows, self._word(word) if word else 0)

    def _put_symbol(self, symbol: str) -> None:
        """An order's reports and executions follow each other, and name the same."""
        if symbol is not self._symbol:
            self._symbol, self._symbol_number = symbol, self._word(symbol)
        write_i32_le(self._rows, self._symbol_number)

    def _put_id(self, id: str) -> None:
        """Ids seldom repeat but at once, so looking one up would cost more than listing it."""
        words = self._words
        if not words or words[-1] is not id:
            words.append(id)
        write_i32_le(self._rows, len(words))

    def _series(self, name: Name) -> i64:
        if name.numbering is not self._series_numbering:
            name.numbering = self._series_numbering
            name.number = self._first_number + len(self._symbols)
            self._symbols.append(name.text)
        return name.number

    def _market(self, name: Name) -> i64:
        if name.numbering is not self._word_numbering:
            if name is NO_NAME:  # Threads share it, so it keeps no number.
                return 0
            name.numbering, name.number = self._word_numbering, self._word(name.text)
        return name.number

    def _word(self, word: str) -> int:
        if not word:
            return 0
        number = self._word_numbers.get(word)
        if number is None:
            self._words.append(word)
            number = self._word_numbers[word] = len(self._words)
        return number


def _is_narrow(longer: i64, shorter: i64) -> bool:
    """Of the numbers that are to have 32 bits, or-ed together, and those that are to have 16."""
    return (longer >> 31) | (shorter >> 15) == 0


def _place_of(word: object, words: list[Any]) -> u8:
    place: i64 = 0
    while words[place] is not word:
        place += 1
    return int(place)
