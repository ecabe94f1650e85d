"""Between batches and lists of messages, for the edges where each is an object anyway."""

from collections.abc import Iterable

from onparity_core.protocol.events import Cancel, MemberQuote, Message, Order, Quote, Sent
from onparity_core.protocol.messages import AwayBest
from onparity_core.protocol.packing.layout import (
    AWAY,
    BBO,
    EXECUTION,
    NBBO,
    ORDER,
    QUOTE,
    REPORT,
    Batch,
)
from onparity_core.protocol.packing.order_objects import (
    execution_row,
    fill_order,
    order_of,
    report_of,
    report_row,
    trades_of,
)
from onparity_core.protocol.packing.order_rows import OrderRow
from onparity_core.protocol.packing.reader import Reader
from onparity_core.protocol.packing.rows import Best, BestRow, Name, Names, QuoteRow
from onparity_core.protocol.packing.writer import Writer
from onparity_core.protocol.records import Bbo, Nbbo, OrderReport, Trade


class Packer:
    """Adds messages to a writer, as rows wherever their kind has one."""

    def __init__(self, writer: Writer, names: Names) -> None:
        self._writer, self._names, self._row = writer, names, QuoteRow()
        self._order = OrderRow()

    def add(self, message: Message) -> None:
        writer, names = self._writer, self._names
        if type(message) is Order or type(message) is Cancel:
            writer.order(fill_order(self._order, message))
        elif isinstance(message, Quote):
            writer.quote(fill_row(self._row, message, names))
        elif isinstance(message, Sent) and isinstance(message.event, Quote):
            fill_row(self._row, message.event, names).source = message.source
            writer.quote(self._row)
        elif isinstance(message, AwayBest):
            series = names.series_named(message.symbol)
            writer.away(message.ts, message.seq, series, best_of(message, names))
        elif isinstance(message, Nbbo):
            series = names.series_named(message.symbol)
            writer.nbbo(message.ts, message.seq, series, best_of(message, names), message.ends_day)
        elif isinstance(message, Bbo):
            writer.bbo(message.ts, names.series_named(message.symbol), best_of(message, names))
        elif isinstance(message, OrderReport):
            writer.report(report_row(message))
        elif isinstance(message, Trade):
            writer.execution(execution_row(message))
        else:
            writer.send(message)


def pack(messages: Iterable[Message]) -> Batch:
    """A batch that can be read alone."""
    writer = Writer()
    packer = Packer(writer, Names())
    for message in messages:
        packer.add(message)
    return writer.take()


def unpack(batch: Batch) -> list[Message]:
    """Of a batch that can be read alone. An execution gives a trade for each of its parts."""
    reader, messages = Reader(Names()), list[Message]()
    reader.open(batch)
    while kind := reader.next():
        if kind == EXECUTION:
            messages.extend(trades_of(reader.execution))
        else:
            messages.append(message_in(reader))
    return messages


def orders_in(batch: Batch) -> list[Order]:
    """The new orders among the rows of a batch of input."""
    reader, orders = Reader(Names()), list[Order]()
    reader.open(batch)
    while kind := reader.skim():
        if kind == ORDER and isinstance(order := order_of(reader.order), Order):
            orders.append(order)
    return orders


def trades_in(batch: Batch) -> list[Trade]:
    reader, trades = Reader(Names()), list[Trade]()
    reader.open(batch)
    while kind := reader.next():
        if kind == EXECUTION:
            trades += trades_of(reader.execution)
    return trades


def message_in(reader: Reader) -> Message:
    """The row in hand, unless it is an execution."""
    kind, change = reader.kind, reader.change
    if kind == REPORT:
        return report_of(reader.report)
    if kind == ORDER:
        return order_of(reader.order)
    if kind == QUOTE:
        quote, source = quote_of(reader.quote), reader.quote.source
        return Sent(quote.ts, quote.seq, source, quote) if source else quote
    if kind == AWAY:
        return away_of(change.ts, change.seq, change.series, change.best)
    if kind == NBBO:
        return nbbo_of(change)
    return _bbo_of(change) if kind == BBO else reader.message


def fill_row(row: QuoteRow, quote: Quote, names: Names) -> QuoteRow:
    row.ts, row.seq, row.numbered, row.arrival = quote.ts, quote.seq, quote.numbered, quote.arrival
    row.series, row.market = names.series_named(quote.symbol), names.market_named(quote.market)
    row.bid, row.bid_size = quote.bid, quote.bid_size
    row.ask, row.ask_size = quote.ask, quote.ask_size
    row.source = ""
    if isinstance(quote, MemberQuote):
        row.member, row.closing = quote.member, quote.closing
        row.specialist = quote.role == "specialist"
    else:
        row.member, row.specialist, row.closing = "", False, False
    return row


def quote_of(row: QuoteRow) -> Quote:
    quote = (MemberQuote if row.member else Quote)(
        ts=row.ts,
        seq=row.seq,
        symbol=row.series.text,
        market=row.market.text,
        bid=row.bid,
        bid_size=row.bid_size,
        ask=row.ask,
        ask_size=row.ask_size,
        numbered=row.numbered,
        arrival=row.arrival,
    )
    if isinstance(quote, MemberQuote):
        quote.member, quote.closing = row.member, row.closing
        quote.role = "specialist" if row.specialist else "trader"
    return quote


def best_of(prices: AwayBest | Nbbo | Bbo, names: Names) -> Best:
    best = Best()
    best.bid, best.bid_size = prices.bid, prices.bid_size
    best.ask, best.ask_size = prices.ask, prices.ask_size
    if not isinstance(prices, Bbo):
        best.bid_market = names.market_named(prices.bid_market)
        best.ask_market = names.market_named(prices.ask_market)
    if isinstance(prices, AwayBest):
        best.bid_arrival, best.ask_arrival = prices.bid_arrival, prices.ask_arrival
    return best


def away_of(ts: int, seq: int, series: Name, best: Best) -> AwayBest:
    return AwayBest(
        ts=ts,
        seq=seq,
        symbol=series.text,
        bid=best.bid,
        bid_size=best.bid_size,
        bid_market=best.bid_market.text,
        bid_arrival=best.bid_arrival,
        ask=best.ask,
        ask_size=best.ask_size,
        ask_market=best.ask_market.text,
        ask_arrival=best.ask_arrival,
    )


def nbbo_of(change: BestRow) -> Nbbo:
    best = change.best
    return Nbbo(
        ts=change.ts,
        seq=change.seq,
        symbol=change.series.text,
        bid=best.bid,
        bid_size=best.bid_size,
        bid_market=best.bid_market.text,
        ask=best.ask,
        ask_size=best.ask_size,
        ask_market=best.ask_market.text,
        ends_day=change.ends_day,
    )


def _bbo_of(change: BestRow) -> Bbo:
    best = change.best
    return Bbo(
        ts=change.ts,
        symbol=change.series.text,
        bid=best.bid,
        bid_size=best.bid_size,
        ask=best.ask,
        ask_size=best.ask_size,
    )
