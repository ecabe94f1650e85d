"""The price at which a member's dollar limits take an order: the highest that it can trade at."""

from onparity_allocation.book.interests import LiveOrder
from onparity_allocation.book.series import Series


def price_for(series: Series, order: LiveOrder) -> int:
    """As the market stands. It is 0 for a market order that the market says nothing about."""
    limit: int = order.price
    bid: int = series.nbbo.bid
    away_ask: int = series.away.ask
    if limit:
        return limit if order.buys else max(limit, bid)
    if order.stop or not series.is_open or series.is_frozen():
        return 0
    if not order.buys:
        return bid
    # No order trades through the away offer. Without one, it may walk up the book.
    return away_ask or _last_offer_needed(series, order)


def _last_offer_needed(series: Series, order: LiveOrder) -> int:
    book = series.offers
    quotes = [quote for quote in book.quotes if series.quotes_count]
    price: int = 0
    for price in sorted({*[rank for rank, _ in book.contracts()], *[each.rank for each in quotes]}):
        quoted = sum([quote.size for quote in quotes if quote.rank <= price])
        if quoted + book.resting_within(price, but_account=order.own) >= order.size:
            break
    return price
