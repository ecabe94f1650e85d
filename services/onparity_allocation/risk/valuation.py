"""The price at which a member's dollar limits take an order: the highest that it can trade at."""

from onparity_allocation.book.depth import NOTHING
from onparity_allocation.book.interests import LiveOrder
from onparity_allocation.book.series import Series
from onparity_core.protocol.packing.order_objects import price_in_object


def price_for(series: Series, order: LiveOrder) -> int | None:
    """As the market stands. None for a market order that the market says nothing about."""
    if order.has_limit():
        return order.price if order.buys else max(order.price, series.nbbo_bid())
    if order.has_stop() or not series.is_open or series.is_frozen():
        return None
    if not order.buys:
        return price_in_object(series.nbbo_bid())
    # No order trades through the away offer. Without one, it may walk up the book.
    return series.away.ask if series.away.ask_size else _last_offer_needed(series, order)


def _last_offer_needed(series: Series, order: LiveOrder) -> int | None:
    """The lowest price up to which enough is offered, or else the highest offer."""
    book = series.offers
    if (low := book.best(series.quotes_count)) == NOTHING:
        return None
    quotes = [quote for quote in book.quotes if series.quotes_count]
    high = book.worst(series.quotes_count)
    while low < high:
        price = (low + high) // 2
        quoted = sum([quote.size for quote in quotes if quote.rank <= price])
        if quoted + book.resting_within(price, but_account=order.own) >= order.size:
            high = price
        else:
            low = book.after(price, series.quotes_count)
    return low
