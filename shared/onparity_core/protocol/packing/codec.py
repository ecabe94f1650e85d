"""The one place that knows how rows are packed.

A row is a byte for its kind and then little-endian integers. `i` has 32 bits and `q` has 64:

    QUOTE    flags, series i, market i, ts q, seq q, bid q, size i, ask q, size i,
             then, as the flags say, arrival q, and member i with source i
    AWAY     series i, ts q, seq q, and for each side: price q, size i, market i, arrival q
    NBBO     series i, ts q, seq q, and for each side: price q, size q, market i
    BBO      series i, ts q, and for each side: price q, size q
    MESSAGE  nothing: it stands for the batch's next message

A writer numbers each series when it first writes it, and announces the symbol in that batch alone,
as an exchange's feed does. Markets, members and sources are few, so each batch lists its own.
"""

from typing import Final, final

from librt.strings import BytesWriter, read_i32_le, read_i64_le, write_i32_le, write_i64_le
from mypy_extensions import i32, i64, u8

from onparity_core.protocol.events import Message
from onparity_core.protocol.packing.rows import NO_NAME, Best, BestRow, Name, Names, QuoteRow

END: Final = 0
MESSAGE: Final = 1
QUOTE: Final = 2
AWAY: Final = 3
NBBO: Final = 4
BBO: Final = 5

_NUMBERED: Final = 1
_ARRIVED: Final = 2
_SIGNED: Final = 4
_SPECIALIST: Final = 8
_CLOSING: Final = 16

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
        """Markets, members and sources, numbered from 1."""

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
        self._words: dict[str, int] = {}
        self._first_number: i64 = 0
        self._series_numbering = object()
        self._word_numbering = object()
        self._renumbering = False

    def messages_held(self) -> int:
        return len(self._messages)

    def take(self) -> Batch:
        """All that was written since the last batch."""
        batch = Batch(
            count=self.count,
            rows=self._rows.getvalue(),
            messages=self._messages,
            first_number=self._first_number,
            symbols=self._symbols,
            words=list(self._words),
        )
        self._first_number += len(self._symbols)
        self._rows.truncate(0)
        self.count, self._messages, self._symbols = 0, [], []
        self._words, self._word_numbering = {}, object()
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
        return self._words.setdefault(word, len(self._words) + 1)


@final
class Reader:
    """Reads a stream's batches in turn. `next` gives a row's kind, and leaves the row in hand."""

    def __init__(self, names: Names) -> None:
        self.quote = QuoteRow()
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
            return END
        rows = self._rows
        kind: i64 = rows[at]
        if kind == QUOTE:
            self._read_quote(rows, at)
        elif kind == AWAY:
            self._read_away(rows, at)
        elif kind == MESSAGE:
            self.message = self._messages[self._messages_read]
            self._messages_read += 1
            self._at = at + 1
        elif kind == NBBO:
            self._read_nbbo(rows, at)
        else:
            assert kind == BBO, "a row is of no known kind"
            self._read_bbo(rows, at)
        return kind

    def skim(self) -> i64:
        """As `next`, but of a quote it reads only `ts` and `seq`."""
        rows, at = self._rows, self._at
        if at == self._end or rows[at] != QUOTE:
            return self.next()
        flags: i64 = rows[at + 1]
        self.quote.ts = read_i64_le(rows, at + 10)
        self.quote.seq = read_i64_le(rows, at + 18)
        self._at = at + 50 + (8 if flags & _ARRIVED else 0) + (8 if flags & _SIGNED else 0)
        return QUOTE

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
