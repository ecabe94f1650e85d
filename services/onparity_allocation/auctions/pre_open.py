"""Before an opening: orders gather on a book that may be crossed, and nothing trades."""

from onparity_allocation.book.interests import LiveOrder, Quoted
from onparity_allocation.book.series import Series
from onparity_allocation.book.side import AT_MARKET, BookSide
from onparity_allocation.division.opening_price import Opening, Sizes, opening_price
from onparity_allocation.execution import matching
from onparity_core.protocol.packing.order_objects import price_in_object
from onparity_core.protocol.words import Cancelled
from onparity_core.values.symbols import expiry_of


def gather(series: Series, order: LiveOrder) -> None:
    """An account must not open against itself, so what it has within reach is cancelled now."""
    book = series.facing(order)
    if order.own and order.waits():
        while (rank := book.best_of(order.own)) <= book.reach(order.price):
            level = book.level_at(rank)
            assert level is not None
            for own in list(level.accounts[order.own].values()):
                series.cancel(own, Cancelled.SELF_TRADE)
    matching.rest(series, order)


def indication(series: Series, reference: int | None = None) -> Opening | None:
    """How the series would open now. It changes nothing."""
    if series.klass.day > expiry_of(series.text):
        return None
    bid: int | None = series.away.bid if series.away.bid_size else None
    ask: int | None = series.away.ask if series.away.ask_size else None
    if bid is not None and ask is not None:
        if bid > ask:
            bid = ask = None
        elif reference is None:
            reference = (bid + ask) // 2
    if reference is None:
        reference = price_in_object(series.last_price)
    buys, sells = _sizes(series, series.bids), _sizes(series, series.offers)
    return opening_price(buys, sells, series.klass.rules.ladder, reference, (bid, ask))


def quotes_in(series: Series, book: BookSide) -> list[Quoted]:
    """Those that take part. One that bids what it offers could only trade with itself."""
    other = series.offers if book is series.bids else series.bids
    if not series.quotes_count:
        return []
    locked = {(quote.id, -quote.rank) for quote in other.quotes}
    return [quote for quote in book.quotes if (quote.id, quote.rank) not in locked]


def _sizes(series: Series, book: BookSide) -> Sizes:
    sizes: Sizes = [
        (None if rank == AT_MARKET else book.price(rank), size) for rank, size in book.contracts()
    ]
    for quote in quotes_in(series, book):
        sizes.append((book.price(quote.rank), quote.whole_size(series.klass.rules.crowd)))
    return sizes
