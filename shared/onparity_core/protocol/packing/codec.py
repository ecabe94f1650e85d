"""The one place that knows how rows are packed.

A row is a byte for its kind and then little-endian integers: `h` has 16 bits, `i` 32 and `q` 64.
Most rows are of quotes, and so these have a narrow form, which they take if every number fits it.

    QUOTE    flags, series i, market i, ts q, seq q, and for each side: price q, size i;
             then, as the flags say, arrival q, and member i with source i
     narrow  flags, series i, market h, ts q, seq i, and for each side: price i, size h; likewise
    NBBO     series i, ts q, seq q, and for each side: price q, size q, market i
     narrow  series i, ts q, seq i, and for each side: price i, size h, market h
    BBO      the same, with no seq and no markets, which are 0
    AWAY     the same as NBBO, then each side's arrival: q, or i in the narrow form
    MESSAGE  nothing: it stands for the batch's next message

`ORDER`, `REPORT` and `EXECUTION` rows are as the `Writer`'s methods of those names list them. An
order with unusual terms also takes the batch's next message.

A writer numbers each quoted series when it first writes it, and announces the symbol in that batch
alone, as an exchange's feed does. All other text is in the batch's own list of words.
"""

from typing import Any, Final, cast, final

from librt.strings import (
    BytesWriter,
    read_i16_le,
    read_i32_le,
    read_i64_le,
    write_i16_le,
    write_i32_le,
    write_i64_le,
)
from librt.vecs import append, extend, vec
from mypy_extensions import i16, i32, i64, u8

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
_NARROW: Final = 16
"""Added to a kind."""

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
_MESSAGE_BYTES: Final = 100
"""About what one takes when it is stored."""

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

    def size(self) -> i64:
        """About how many bytes have been written since the last batch."""
        return len(self._rows) + _MESSAGE_BYTES * len(self._messages)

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
        rows, series, market = self._rows, self._series(quote.series), self._market(quote.market)
        bid_size, ask_size = i64(quote.bid_size), i64(quote.ask_size)
        if _is_narrow(quote.seq | quote.bid | quote.ask, market | bid_size | ask_size):
            rows.append(QUOTE | _NARROW)
            rows.append(flags)
            write_i32_le(rows, i32(series))
            write_i16_le(rows, i16(market))
            write_i64_le(rows, quote.ts)
            write_i32_le(rows, i32(quote.seq))
            write_i32_le(rows, i32(quote.bid))
            write_i16_le(rows, i16(bid_size))
            write_i32_le(rows, i32(quote.ask))
            write_i16_le(rows, i16(ask_size))
        else:
            rows.append(QUOTE)
            rows.append(flags)
            write_i32_le(rows, i32(series))
            write_i32_le(rows, i32(market))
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
        if self._best(AWAY, ts, seq, series, best, best.bid_arrival | best.ask_arrival):
            write_i32_le(self._rows, i32(best.bid_arrival))
            write_i32_le(self._rows, i32(best.ask_arrival))
        else:
            write_i64_le(self._rows, best.bid_arrival)
            write_i64_le(self._rows, best.ask_arrival)

    def nbbo(self, ts: i64, seq: i64, series: Name, best: Best) -> None:
        self._best(NBBO, ts, seq, series, best, 0)

    def bbo(self, ts: i64, series: Name, best: Best) -> None:
        self._best(BBO, ts, 0, series, best, 0)

    def _best(self, kind: u8, ts: i64, seq: i64, series: Name, best: Best, more: i64) -> bool:
        """Gives whether the row is narrow, for which `more` must fit 32 bits too."""
        self.count += 1
        rows, bid_size, ask_size = self._rows, i64(best.bid_size), i64(best.ask_size)
        bid_market, ask_market = self._market(best.bid_market), self._market(best.ask_market)
        shorts = bid_size | ask_size | bid_market | ask_market
        is_narrow = _is_narrow(seq | best.bid | best.ask | more, shorts)
        rows.append(kind | _NARROW if is_narrow else kind)
        write_i32_le(rows, i32(self._series(series)))
        write_i64_le(rows, ts)
        if is_narrow:
            write_i32_le(rows, i32(seq))
            write_i32_le(rows, i32(best.bid))
            write_i16_le(rows, i16(bid_size))
            write_i16_le(rows, i16(bid_market))
            write_i32_le(rows, i32(best.ask))
            write_i16_le(rows, i16(ask_size))
            write_i16_le(rows, i16(ask_market))
        else:
            write_i64_le(rows, seq)
            write_i64_le(rows, best.bid)
            write_i64_le(rows, bid_size)
            write_i32_le(rows, i32(bid_market))
            write_i64_le(rows, best.ask)
            write_i64_le(rows, ask_size)
            write_i32_le(rows, i32(ask_market))
        return is_narrow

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
        """For `AWAY`, `NBBO` and `BBO`. Only the first sets the arrivals."""
        self.message: Message = _NO_MESSAGE
        self.symbols: list[str] = []
        """All that were announced, by number."""
        self._names = names
        self._series = vec[Name]()
        self._words = vec[str]()
        self._markets = vec[Name]()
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
        self._words = extend(vec[str]([""], capacity=1 + len(batch.words)), batch.words)
        self._markets = vec[Name]([_UNASKED] * (1 + len(batch.words)))
        self._markets[0] = NO_NAME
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
        form = i64(rows[at])
        kind = self.kind = form & ~_NARROW
        if form == QUOTE | _NARROW:
            self._read_narrow_quote(rows, at)
        elif form & _NARROW:
            self._read_narrow_best(rows, at, kind)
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
        if at == self._end or rows[at] != QUOTE | _NARROW:
            return self.next()
        self.quote.ts = read_i64_le(rows, at + 8)
        self.quote.seq = i64(read_i32_le(rows, at + 16))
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
            form = i64(rows[at])
            if form == QUOTE | _NARROW:
                found = append(found, i64(read_i32_le(rows, at + 2)))
                self._at = at + _narrow_quote_bytes(rows[at + 1])
            elif form == AWAY | _NARROW:
                found = append(found, i64(read_i32_le(rows, at + 1)))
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
        quote.series = self._series_at(i64(read_i32_le(rows, at + 2)))
        quote.market = self._market_at(i64(read_i16_le(rows, at + 6)))
        quote.ts = read_i64_le(rows, at + 8)
        quote.seq = i64(read_i32_le(rows, at + 16))
        quote.bid = i64(read_i32_le(rows, at + 20))
        quote.bid_size = read_i16_le(rows, at + 24)
        quote.ask = i64(read_i32_le(rows, at + 26))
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
        quote.numbered = flags & _NUMBERED != 0
        quote.specialist = flags & _SPECIALIST != 0
        quote.closing = flags & _CLOSING != 0
        quote.arrival = 0
        if flags & _ARRIVED:
            quote.arrival = self._i64()
        if flags & _SIGNED:
            quote.member, quote.source = self._word(), self._word()
        else:
            quote.member = quote.source = ""

    def _read_narrow_best(self, rows: bytes, at: i64, kind: i64) -> None:
        change = self.change
        best = change.best
        change.series = self._series_at(i64(read_i32_le(rows, at + 1)))
        change.ts = read_i64_le(rows, at + 5)
        change.seq = i64(read_i32_le(rows, at + 13))
        best.bid = i64(read_i32_le(rows, at + 17))
        best.bid_size = read_i16_le(rows, at + 21)
        best.bid_market = self._market_at(i64(read_i16_le(rows, at + 23)))
        best.ask = i64(read_i32_le(rows, at + 25))
        best.ask_size = read_i16_le(rows, at + 29)
        best.ask_market = self._market_at(i64(read_i16_le(rows, at + 31)))
        self._at = at + 33
        if kind == AWAY:
            best.bid_arrival = i64(read_i32_le(rows, at + 33))
            best.ask_arrival = i64(read_i32_le(rows, at + 37))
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

    def _series_at(self, number: i64) -> Name:
        name = self._series[number]
        if not name.listed:
            name = self._series[number] = self._names.series_named(self.symbols[number])
        return name

    def _market_at(self, number: i64) -> Name:
        name = self._markets[number]
        if not name.listed:
            name = self._markets[number] = self._names.market_named(self._words[number])
        return name


def _narrow_quote_bytes(flags: i64) -> i64:
    return 32 + (8 if flags & _ARRIVED else 0) + (8 if flags & _SIGNED else 0)
