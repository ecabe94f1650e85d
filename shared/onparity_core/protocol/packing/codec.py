"""The one place that knows how rows are packed.

A row is a byte for its kind and then little-endian integers. `i` has 32 bits and `q` has 64:

    QUOTE    flags, series i, market i, ts q, seq q, bid q, size i, ask q, size i,
             then, as the flags say, arrival q, and member i with source i
    AWAY     series i, ts q, seq q, and for each side: price q, size i, market i, arrival q
    NBBO     series i, ts q, seq q, and for each side: price q, size q, market i
    BBO      series i, ts q, and for each side: price q, size q
    MESSAGE  nothing: it stands for the batch's next message

`ORDER`, `REPORT` and `EXECUTION` rows are as the `Writer`'s methods of those names list them. An
order with unusual terms also takes the batch's next message.

A writer numbers each quoted series when it first writes it, and announces the symbol in that batch
alone, as an exchange's feed does. All other text is in the batch's own list of words.
"""

from typing import Any, Final, cast, final

from librt.strings import BytesWriter, read_i32_le, read_i64_le, write_i32_le, write_i64_le
from mypy_extensions import i32, i64, u8

from onparity_core.protocol.events import Event, Message, Order, TimeInForce
from onparity_core.protocol.messages import Method
from onparity_core.protocol.packing.order_rows import Execution, OrderRow, Part, Party, ReportRow
from onparity_core.protocol.packing.rows import NO_NAME, Best, BestRow, Name, Names, QuoteRow
from onparity_core.protocol.records import Step
from onparity_core.protocol.words import Basis, OrderState, PartyKind, Role

END: Final = 0
MESSAGE: Final = 1
QUOTE: Final = 2
AWAY: Final = 3
NBBO: Final = 4
BBO: Final = 5
ORDER: Final = 6
REPORT: Final = 7
EXECUTION: Final = 8

_NUMBERED: Final = 1
_ARRIVED: Final = 2
_SIGNED: Final = 4
_SPECIALIST: Final = 8
_CLOSING: Final = 16
_BUYS: Final = 1
_CANCEL: Final = 2
_FIRM: Final = 4
_IN_CROWD: Final = 8
_HAS_TERMS: Final = 16
_HAS_ROLE: Final = 2
_ROLES: Final = list(Role)
_BASES: Final = list(Basis)
_KINDS: Final = list(PartyKind)
_STATES: Final[list[OrderState | None]] = [None, *OrderState]

_UNASKED: Final = Name("", listed=False)
_NO_MESSAGE: Final = Message()


@final
class Batch:
    """Rows and messages in their order. Its length counts both."""

    def __init__(
        self,
        count: int,
        rows: bytes,
        messages: list[Message],
        first_number: int,
        symbols: list[str],
        words: list[str],
    ) -> None:
        self.count = count
        self.rows = rows
        self.messages = messages
        self.first_number = first_number
        """Of the first of `symbols`. At 0 the numbering restarts, and the batch stands alone."""
        self.symbols = symbols
        self.words = words
        """Markets, members, ids and the like, numbered from 1."""

    def __len__(self) -> int:
        return self.count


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
        self._first_number: i64 = 0
        self._series_numbering = object()
        self._word_numbering = object()
        self._renumbering = False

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
        if self._renumbering or not self._lasting:
            self.renumber()
        return batch

    def renumber(self) -> None:
        """From the next whole batch on, announces every series anew. Readers forget the rest."""
        self._renumbering = self.count > 0
        if not self._renumbering:
            self._first_number, self._series_numbering = 0, object()

    def send(self, message: Message) -> None:
        self.count += 1
        self._rows.append(MESSAGE)
        self._messages.append(message)

    def quote(self, quote: QuoteRow) -> None:
        flags: u8 = _NUMBERED if quote.numbered else 0
        if quote.arrival:
            flags |= _ARRIVED
        if quote.member or quote.source:
            flags |= _SIGNED | (_SPECIALIST if quote.specialist else 0)
            flags |= _CLOSING if quote.closing else 0
        self.count += 1
        rows = self._rows
        rows.append(QUOTE)
        rows.append(flags)
        write_i32_le(rows, self._series(quote.series))
        write_i32_le(rows, self._market(quote.market))
        write_i64_le(rows, quote.ts)
        write_i64_le(rows, quote.seq)
        write_i64_le(rows, quote.bid)
        write_i32_le(rows, quote.bid_size)
        write_i64_le(rows, quote.ask)
        write_i32_le(rows, quote.ask_size)
        if flags & _ARRIVED:
            write_i64_le(rows, quote.arrival)
        if flags & _SIGNED:
            write_i32_le(rows, self._word(quote.member))
            write_i32_le(rows, self._word(quote.source))

    def away(self, ts: i64, seq: i64, series: Name, best: Best) -> None:
        self.count += 1
        rows = self._rows
        rows.append(AWAY)
        write_i32_le(rows, self._series(series))
        write_i64_le(rows, ts)
        write_i64_le(rows, seq)
        write_i64_le(rows, best.bid)
        write_i32_le(rows, best.bid_size)
        write_i32_le(rows, self._market(best.bid_market))
        write_i64_le(rows, best.bid_arrival)
        write_i64_le(rows, best.ask)
        write_i32_le(rows, best.ask_size)
        write_i32_le(rows, self._market(best.ask_market))
        write_i64_le(rows, best.ask_arrival)

    def nbbo(self, ts: i64, seq: i64, series: Name, best: Best) -> None:
        self.count += 1
        rows = self._rows
        rows.append(NBBO)
        write_i32_le(rows, self._series(series))
        write_i64_le(rows, ts)
        write_i64_le(rows, seq)
        write_i64_le(rows, best.bid)
        write_i64_le(rows, best.bid_size)
        write_i32_le(rows, self._market(best.bid_market))
        write_i64_le(rows, best.ask)
        write_i64_le(rows, best.ask_size)
        write_i32_le(rows, self._market(best.ask_market))

    def bbo(self, ts: i64, series: Name, best: Best) -> None:
        self.count += 1
        rows = self._rows
        rows.append(BBO)
        write_i32_le(rows, self._series(series))
        write_i64_le(rows, ts)
        write_i64_le(rows, best.bid)
        write_i64_le(rows, best.bid_size)
        write_i64_le(rows, best.ask)
        write_i64_le(rows, best.ask_size)

    def order(self, order: OrderRow) -> None:
        flags: u8 = (_BUYS if order.buys else 0) | (_FIRM if order.is_firm else 0)
        flags |= _IN_CROWD if order.in_crowd else 0
        if order.is_cancel:
            flags = _CANCEL
        elif order.terms is not None:
            flags |= _HAS_TERMS
            self._messages.append(order.terms)
        rows = self._begin(ORDER, flags, order.ts)
        write_i64_le(rows, order.seq)
        self._put_word(order.symbol)
        self._put_id(order.id)
        self._put_word(order.member)
        if not order.is_cancel:
            self._put_word(order.account)
            write_i32_le(rows, order.qty)
            write_i64_le(rows, order.price)
            self._put_word(order.tif)
            write_i64_le(rows, order.arrival)

    def report(self, report: ReportRow) -> None:
        rows = self._begin(REPORT, _BUYS if report.buys else 0, report.ts)
        self._put_id(report.order)
        self._put_word(report.symbol)
        self._put_word(report.event)
        write_i32_le(rows, report.qty)
        write_i64_le(rows, report.price)
        self._put_word(report.reason)
        self._put_word(report.market)
        write_i64_le(rows, report.nbbo_bid)
        write_i64_le(rows, report.nbbo_ask)
        self._put_word(report.member)
        self._put_word(report.account)
        rows.append(_place_of(report.state, _STATES))
        write_i32_le(rows, report.order_qty)
        write_i32_le(rows, report.filled)
        write_i32_le(rows, report.left)
        write_i64_le(rows, report.limit)
        write_i64_le(rows, report.stop)
        write_i64_le(rows, report.request)
        write_i64_le(rows, report.execution)

    def execution(self, execution: Execution) -> None:
        flags: u8 = (_BUYS if execution.buys else 0) | (_HAS_ROLE if execution.has_role else 0)
        rows = self._begin(EXECUTION, flags, execution.ts)
        write_i64_le(rows, execution.number)
        self._put_word(execution.option_class)
        self._put_word(execution.symbol)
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
            rows.append(_place_of(part.basis, _BASES))
            write_i64_le(rows, part.fee)

    def copy(self, reader: "Reader") -> None:
        """The event of the input that the reader has in hand."""
        if reader.kind == QUOTE:
            self.quote(reader.quote)
        elif reader.kind == ORDER:
            self.order(reader.order)
        elif reader.kind == EXECUTION:
            self.execution(reader.execution)
        else:
            assert reader.kind == MESSAGE, "a record came in as input"
            self.send(reader.message)

    def _begin(self, kind: u8, flags: u8, ts: i64) -> BytesWriter:
        self.count += 1
        rows = self._rows
        rows.append(kind)
        rows.append(flags)
        write_i64_le(rows, ts)
        return rows

    def _put_party(self, party: Party) -> None:
        self._rows.append(_place_of(party.kind, _KINDS))
        self._put_id(party.id)
        self._put_word(party.member)
        self._put_word(party.account)
        self._rows.append(_place_of(party.role, _ROLES))

    def _put_word(self, word: str) -> None:
        write_i32_le(self._rows, self._word(word))

    def _put_id(self, id: str) -> None:
        """Ids seldom repeat but at once, so looking one up would cost more than listing it."""
        words = self._words
        if not words or words[-1] is not id:
            words.append(id)
        write_i32_le(self._rows, len(words))

    def _series(self, name: Name) -> int:
        if name.numbering is not self._series_numbering:
            name.numbering = self._series_numbering
            name.number = self._first_number + len(self._symbols)
            self._symbols.append(name.text)
        return name.number

    def _market(self, name: Name) -> int:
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


def _place_of(word: object, words: list[Any]) -> u8:
    place: i64 = 0
    while words[place] is not word:
        place += 1
    return u8(place)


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
        """For `AWAY`, `NBBO` and `BBO`. What such a row does not hold stays as it was."""
        self.message: Message = _NO_MESSAGE
        self.symbols: list[str] = []
        """All that were announced, by number."""
        self._names = names
        self._series: list[Name] = []
        self._words: list[str] = []
        self._markets: list[Name] = []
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
            self.symbols, self._series = [], []
        self.learn(batch.symbols)
        self._words = ["", *batch.words]
        self._markets = [NO_NAME] + [_UNASKED] * len(batch.words)
        self._rows, self._messages = batch.rows, batch.messages
        self._at, self._end, self._messages_read = 0, len(batch.rows), 0

    def learn(self, symbols: list[str]) -> None:
        self.symbols.extend(symbols)
        self._series.extend([_UNASKED] * len(symbols))

    def next(self) -> i64:
        at = self._at
        if at == self._end:
            self.kind = END
            return END
        rows = self._rows
        kind = self.kind = i64(rows[at])
        if kind == QUOTE:
            self._read_quote(rows, at)
        elif kind == AWAY:
            self._read_away(rows, at)
        elif kind == NBBO:
            self._read_nbbo(rows, at)
        elif kind == BBO:
            self._read_bbo(rows, at)
        else:
            self._at = at + 1
            self._read_other(kind)
        return kind

    def _read_other(self, kind: i64) -> None:
        if kind == ORDER:
            self._read_order(self.order)
        elif kind == REPORT:
            self._read_report(self.report)
        elif kind == EXECUTION:
            self._read_execution(self.execution)
        else:
            assert kind == MESSAGE, "a row is of no known kind"
            self.message = self._next_message()

    def skim(self) -> i64:
        """As `next`, but of a quote it reads only `ts` and `seq`."""
        rows, at = self._rows, self._at
        if at == self._end or rows[at] != QUOTE:
            return self.next()
        flags: i64 = rows[at + 1]
        self.quote.ts = read_i64_le(rows, at + 10)
        self.quote.seq = read_i64_le(rows, at + 18)
        self._at = at + 50 + (8 if flags & _ARRIVED else 0) + (8 if flags & _SIGNED else 0)
        self.kind = QUOTE
        return QUOTE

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

    def _read_quote(self, rows: bytes, at: i64) -> None:
        quote = self.quote
        flags: i64 = rows[at + 1]
        quote.series = self._series_at(read_i32_le(rows, at + 2))
        quote.market = self._market_at(read_i32_le(rows, at + 6))
        quote.ts = read_i64_le(rows, at + 10)
        quote.seq = read_i64_le(rows, at + 18)
        quote.bid = read_i64_le(rows, at + 26)
        quote.bid_size = read_i32_le(rows, at + 34)
        quote.ask = read_i64_le(rows, at + 38)
        quote.ask_size = read_i32_le(rows, at + 46)
        quote.numbered = flags & _NUMBERED != 0
        at += 50
        quote.arrival = 0
        if flags & _ARRIVED:
            quote.arrival = read_i64_le(rows, at)
            at += 8
        if flags & _SIGNED:
            quote.member = self._words[read_i32_le(rows, at)]
            quote.source = self._words[read_i32_le(rows, at + 4)]
            quote.specialist = flags & _SPECIALIST != 0
            quote.closing = flags & _CLOSING != 0
            at += 8
        else:
            quote.member = quote.source = ""
            quote.specialist = quote.closing = False
        self._at = at

    def _read_away(self, rows: bytes, at: i64) -> None:
        change = self.change
        best = change.best
        change.series = self._series_at(read_i32_le(rows, at + 1))
        change.ts = read_i64_le(rows, at + 5)
        change.seq = read_i64_le(rows, at + 13)
        best.bid = read_i64_le(rows, at + 21)
        best.bid_size = read_i32_le(rows, at + 29)
        best.bid_market = self._market_at(read_i32_le(rows, at + 33))
        best.bid_arrival = read_i64_le(rows, at + 37)
        best.ask = read_i64_le(rows, at + 45)
        best.ask_size = read_i32_le(rows, at + 53)
        best.ask_market = self._market_at(read_i32_le(rows, at + 57))
        best.ask_arrival = read_i64_le(rows, at + 61)
        self._at = at + 69

    def _read_nbbo(self, rows: bytes, at: i64) -> None:
        change = self.change
        best = change.best
        change.series = self._series_at(read_i32_le(rows, at + 1))
        change.ts = read_i64_le(rows, at + 5)
        change.seq = read_i64_le(rows, at + 13)
        best.bid = read_i64_le(rows, at + 21)
        best.bid_size = read_i64_le(rows, at + 29)
        best.bid_market = self._market_at(read_i32_le(rows, at + 37))
        best.ask = read_i64_le(rows, at + 41)
        best.ask_size = read_i64_le(rows, at + 49)
        best.ask_market = self._market_at(read_i32_le(rows, at + 57))
        self._at = at + 61

    def _read_bbo(self, rows: bytes, at: i64) -> None:
        change = self.change
        best = change.best
        change.series = self._series_at(read_i32_le(rows, at + 1))
        change.ts = read_i64_le(rows, at + 5)
        best.bid = read_i64_le(rows, at + 13)
        best.bid_size = read_i64_le(rows, at + 21)
        best.ask = read_i64_le(rows, at + 29)
        best.ask_size = read_i64_le(rows, at + 37)
        self._at = at + 45

    def _read_order(self, order: OrderRow) -> None:
        flags = self._u8()
        order.is_cancel = flags & _CANCEL != 0
        order.ts = self._i64()
        order.seq = self._i64()
        order.symbol = self._word()
        order.id = self._word()
        order.member = self._word()
        if not order.is_cancel:
            order.buys = flags & _BUYS != 0
            order.is_firm = flags & _FIRM != 0
            order.in_crowd = flags & _IN_CROWD != 0
            order.account = self._word()
            order.qty = self._i32()
            order.price = self._i64()
            order.tif = cast(TimeInForce, self._word())
            order.arrival = self._i64()
            order.terms = cast(Order, self._next_message()) if flags & _HAS_TERMS else None

    def _read_report(self, report: ReportRow) -> None:
        report.buys = self._u8() & _BUYS != 0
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
        report.state = _STATES[self._u8()]
        report.order_qty = self._i32()
        report.filled = self._i32()
        report.left = self._i32()
        report.limit = self._i64()
        report.stop = self._i64()
        report.request = self._i64()
        report.execution = self._i64()

    def _read_execution(self, execution: Execution) -> None:
        flags = self._u8()
        execution.buys = flags & _BUYS != 0
        execution.has_role = flags & _HAS_ROLE != 0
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
        execution.incoming = self._party()
        execution.parts = [self._part() for _ in range(self._i32())]

    def _part(self) -> Part:
        part = Part(self._party(), self._i32(), _BASES[self._u8()])
        part.fee = self._i64()
        return part

    def _party(self) -> Party:
        kind = _KINDS[self._u8()]
        return Party(kind, self._word(), self._word(), self._word(), _ROLES[self._u8()])

    def _next_message(self) -> Message:
        self._messages_read += 1
        return self._messages[self._messages_read - 1]

    def _u8(self) -> i64:
        self._at += 1
        return self._rows[self._at - 1]

    def _i32(self) -> i64:
        self._at += 4
        return i64(read_i32_le(self._rows, self._at - 4))

    def _i64(self) -> i64:
        self._at += 8
        return read_i64_le(self._rows, self._at - 8)

    def _word(self) -> str:
        return self._words[self._i32()]

    def _series_at(self, number: i32) -> Name:
        name = self._series[number]
        if not name.listed:
            name = self._series[number] = self._names.series_named(self.symbols[number])
        return name

    def _market_at(self, number: i32) -> Name:
        name = self._markets[number]
        if not name.listed:
            name = self._markets[number] = self._names.market_named(self._words[number])
        return name
