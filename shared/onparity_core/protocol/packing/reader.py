"""Reads the rows of batches, as `layout.py` says."""

from typing import Final, cast, final

from librt.strings import read_i16_le, read_i32_le, read_i64_le
from librt.vecs import append, vec
from mypy_extensions import i64

from onparity_core.protocol.events import Event, Message, Order, TimeInForce
from onparity_core.protocol.messages import Method
from onparity_core.protocol.packing.layout import (
    ARRIVED,
    AWAY,
    BASES,
    BBO,
    BUYS,
    CANCEL,
    CLOSING,
    END,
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
from onparity_core.protocol.packing.order_rows import (
    Execution,
    OrderRow,
    Part,
    Party,
    ReportRow,
    blank_party,
)
from onparity_core.protocol.packing.rows import NO_NAME, BestRow, Name, Names, QuoteRow
from onparity_core.protocol.records import Step
from onparity_core.protocol.words import Basis

_UNASKED: Final = Name("", listed=False)
_NO_MESSAGE: Final = Message()


@final
class Reader:
    """Reads a stream's batches in turn. `next` gives a row's kind, and leaves the row in hand."""

    def __init__(self, names: Names) -> None:
        self.kind: i64 = END
        self.quote = QuoteRow()
        self.order = OrderRow()
        self.report = ReportRow()
        self.execution = Execution()
        self.change = BestRow()
        """For `AWAY`, `NBBO` and `BBO`. Only the first sets the arrivals."""
        self.message: Message = _NO_MESSAGE
        self.symbols: list[str] = []
        """All that were announced, by number."""
        self._names = names
        self._series = vec[Name]()
        self._words: list[str] = []
        self._markets = vec[Name]()
        self._parts: list[Part] = []
        self._rows = b""
        self._messages: list[Message] = []
        self._at: i64 = 0
        self._end: i64 = 0
        self._messages_read: i64 = 0

    def can_read(self, batch: Batch) -> bool:
        """Whether it has had every announcement that came before the batch."""
        return batch.first_number == 0 or batch.first_number == len(self.symbols)

    def open(self, batch: Batch) -> None:
        assert self.can_read(batch), "a batch was read out of turn"
        if batch.first_number == 0:
            self.symbols, self._series = [], vec[Name]()
        self.learn(batch.symbols)
        self._words, self._markets = batch.words, vec[Name]([NO_NAME])
        self._rows, self._messages = batch.rows, batch.messages
        self._at, self._end, self._messages_read = 0, len(batch.rows), 0

    def learn(self, symbols: list[str]) -> None:
        self.symbols.extend(symbols)
        for _ in range(len(symbols)):
            self._series = append(self._series, _UNASKED)

    def next(self) -> i64:
        at = self._at
        if at == self._end:
            self.kind = END
            return END
        rows = self._rows
        form: i64 = rows[at]
        kind = self.kind = form & ~(NARROW | LEFT_BY_DAY)
        if form == QUOTE | NARROW:
            self._read_narrow_quote(rows, at)
        elif form & NARROW:
            self._read_narrow_best(rows, at, kind)
            self.change.ends_day = False
        else:
            self._at, self.change.ends_day = at + 1, form == NBBO | LEFT_BY_DAY
            self._read_other(kind)
        return kind

    def _read_other(self, kind: i64) -> None:
        if kind == ORDER:
            self._read_order(self.order)
        elif kind == REPORT:
            self._read_report(self.report)
        elif kind == EXECUTION:
            self._read_execution(self.execution)
        elif kind == QUOTE:
            self._read_quote(self.quote)
        elif AWAY <= kind <= BBO:
            self._read_best(self.change, kind)
        else:
            assert kind == MESSAGE, "a row is of no known kind"
            self.message = self._next_message()

    def skim(self) -> i64:
        """As `next`, but of a narrow quote it reads only `ts` and `seq`."""
        rows, at = self._rows, self._at
        if at == self._end or rows[at] != QUOTE | NARROW:
            return self.next()
        self.quote.ts = read_i64_le(rows, at + 8)
        self.quote.seq = int(read_i32_le(rows, at + 16))
        self._at = at + _narrow_quote_bytes(rows[at + 1])
        self.kind = QUOTE
        return QUOTE

    def numbers_ahead(self, count: i64) -> vec[i64]:
        """Of the series of the quotes and away prices among so many of the next rows."""
        rows, place, found = self._rows, self.tell(), vec[i64](capacity=count)
        for _ in range(count):
            at = self._at
            if at == self._end:
                break
            form: i64 = rows[at]
            if form == QUOTE | NARROW:
                found = append(found, int(read_i32_le(rows, at + 2)))
                self._at = at + _narrow_quote_bytes(rows[at + 1])
            elif form == AWAY | NARROW:
                found = append(found, int(read_i32_le(rows, at + 1)))
                self._at = at + 41
            elif form == ORDER or form == MESSAGE:  # noqa: SIM109 - Compiled, `in` boxes it.
                self.next()
            else:
                break
        self.seek(place)
        return found

    def series_ahead(self, count: i64) -> vec[Name]:
        """Likewise, with a blank name for any that it has yet to ask for."""
        return vec[Name]([self._series[number] for number in self.numbers_ahead(count)])

    def time(self) -> i64:
        """Of the event of the input that is in hand. A reject's is 0, and so is its `seq` here."""
        if self.kind == QUOTE:
            return self.quote.ts
        if self.kind == ORDER:
            return self.order.ts
        return self.message.ts if isinstance(self.message, Event) else 0

    def seq(self) -> i64:
        if self.kind == QUOTE:
            return self.quote.seq
        if self.kind == ORDER:
            return self.order.seq
        return self.message.seq if isinstance(self.message, Event) else 0

    def tell(self) -> i64:
        """The place of the next row, for `seek`. A batch starts at 0."""
        return self._messages_read << 32 | self._at

    def seek(self, place: i64) -> None:
        self._messages_read, self._at = place >> 32, place & 0xFFFFFFFF

    def _read_narrow_quote(self, rows: bytes, at: i64) -> None:
        quote = self.quote
        quote.series = self._series_at(int(read_i32_le(rows, at + 2)))
        quote.market = self._market_at(int(read_i16_le(rows, at + 6)))
        quote.ts = read_i64_le(rows, at + 8)
        quote.seq = int(read_i32_le(rows, at + 16))
        quote.bid = int(read_i32_le(rows, at + 20))
        quote.bid_size = read_i16_le(rows, at + 24)
        quote.ask = int(read_i32_le(rows, at + 26))
        quote.ask_size = read_i16_le(rows, at + 30)
        self._at = at + 32
        self._read_flagged(quote, rows[at + 1])

    def _read_quote(self, quote: QuoteRow) -> None:
        flags = self._u8()
        quote.series, quote.market = self._series_at(self._i32()), self._market_at(self._i32())
        quote.ts, quote.seq = self._i64(), self._i64()
        quote.bid, quote.bid_size = self._i64(), self._i32()
        quote.ask, quote.ask_size = self._i64(), self._i32()
        self._read_flagged(quote, flags)

    def _read_flagged(self, quote: QuoteRow, flags: i64) -> None:
        quote.numbered = flags & NUMBERED != 0
        quote.specialist = flags & SPECIALIST != 0
        quote.closing = flags & CLOSING != 0
        quote.arrival = 0
        if flags & ARRIVED:
            quote.arrival = self._i64()
        if flags & SIGNED:
            quote.member, quote.source = self._word(), self._word()
        else:
            quote.member = quote.source = ""

    def _read_narrow_best(self, rows: bytes, at: i64, kind: i64) -> None:
        change = self.change
        best = change.best
        change.series = self._series_at(int(read_i32_le(rows, at + 1)))
        change.ts = read_i64_le(rows, at + 5)
        change.seq = int(read_i32_le(rows, at + 13))
        best.bid = int(read_i32_le(rows, at + 17))
        best.bid_size = read_i16_le(rows, at + 21)
        best.bid_market = self._market_at(int(read_i16_le(rows, at + 23)))
        best.ask = int(read_i32_le(rows, at + 25))
        best.ask_size = read_i16_le(rows, at + 29)
        best.ask_market = self._market_at(int(read_i16_le(rows, at + 31)))
        self._at = at + 33
        if kind == AWAY:
            best.bid_arrival = int(read_i32_le(rows, at + 33))
            best.ask_arrival = int(read_i32_le(rows, at + 37))
            self._at = at + 41

    def _read_best(self, change: BestRow, kind: i64) -> None:
        best = change.best
        change.series = self._series_at(self._i32())
        change.ts, change.seq = self._i64(), self._i64()
        best.bid, best.bid_size = self._i64(), self._i64()
        best.bid_market = self._market_at(self._i32())
        best.ask, best.ask_size = self._i64(), self._i64()
        best.ask_market = self._market_at(self._i32())
        if kind == AWAY:
            best.bid_arrival, best.ask_arrival = self._i64(), self._i64()

    def _read_order(self, order: OrderRow) -> None:
        flags = self._u8()
        order.is_cancel = flags & CANCEL != 0
        order.ts = self._i64()
        order.seq = self._i64()
        order.symbol = self._word()
        order.id = self._word()
        order.member = self._word()
        if not order.is_cancel:
            order.buys = flags & BUYS != 0
            order.is_firm = flags & FIRM != 0
            order.in_crowd = flags & IN_CROWD != 0
            order.account = self._word()
            order.qty = self._i32()
            order.price = self._i64()
            order.tif = cast(TimeInForce, self._word())
            order.arrival = self._i64()
            order.terms = cast(Order, self._next_message()) if flags & HAS_TERMS else None

    def _read_report(self, report: ReportRow) -> None:
        report.buys = self._u8() & BUYS != 0
        report.ts = self._i64()
        report.order = self._word()
        report.symbol = self._word()
        report.event = cast(Step, self._word())
        report.qty = self._i32()
        report.price = self._i64()
        report.reason = self._word()
        report.market = self._word()
        report.nbbo_bid = self._i64()
        report.nbbo_ask = self._i64()
        report.member = self._word()
        report.account = self._word()
        report.state = STATES[self._u8()]
        report.order_qty = self._i32()
        report.filled = self._i32()
        report.left = self._i32()
        report.limit = self._i64()
        report.stop = self._i64()
        report.request = self._i64()
        report.execution = self._i64()

    def _read_execution(self, execution: Execution) -> None:
        flags = self._u8()
        execution.buys = flags & BUYS != 0
        execution.has_role = flags & HAS_ROLE != 0
        execution.ts = self._i64()
        execution.number = self._i64()
        execution.option_class = self._word()
        execution.symbol = self._word()
        execution.price = self._i64()
        execution.qty = self._i32()
        execution.method = cast(Method, self._word())
        execution.nbbo_bid = self._i64()
        execution.nbbo_ask = self._i64()
        execution.order_qty = self._i32()
        execution.specialist = self._word()
        execution.quoted = self._i64()
        execution.first_trade = self._i64()
        execution.fee = self._i64()
        self._read_party(execution.incoming)
        count = self._i32()
        while len(self._parts) < count:
            self._parts.append(Part(blank_party(), 0, Basis.REMAINDER))
        execution.parts = self._parts[:count]
        for part in execution.parts:
            self._read_party(part.party)
            part.qty, part.basis, part.fee = self._i32(), BASES[self._u8()], self._i64()

    def _read_party(self, party: Party) -> None:
        party.kind, party.id = KINDS[self._u8()], self._word()
        party.member, party.account, party.role = self._word(), self._word(), ROLES[self._u8()]

    def _next_message(self) -> Message:
        self._messages_read += 1
        return self._messages[self._messages_read - 1]

    def _u8(self) -> i64:
        self._at += 1
        return self._rows[self._at - 1]

    def _i32(self) -> i64:
        self._at += 4
        return int(read_i32_le(self._rows, self._at - 4))

    def _i64(self) -> i64:
        self._at += 8
        return read_i64_le(self._rows, self._at - 8)

    def _word(self) -> str:
        number = self._i32()
        return self._words[number - 1] if number else ""

    def _series_at(self, number: i64) -> Name:
        name = self._series[number]
        if not name.listed:
            name = self._series[number] = self._names.series_named(self.symbols[number])
        return name

    def _market_at(self, number: i64) -> Name:
        while len(self._markets) <= number:
            self._markets = append(self._markets, _UNASKED)
        name = self._markets[number]
        if not name.listed:
            name = self._markets[number] = self._names.market_named(self._words[number - 1])
        return name


def _narrow_quote_bytes(flags: i64) -> i64:
    return 32 + (8 if flags & ARRIVED else 0) + (8 if flags & SIGNED else 0)
