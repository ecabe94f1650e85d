"""The price at which a member's dollar limits take an order: the highest that it can trade at."""

from onparity_allocation.book.interests import Ticket
from onparity_allocation.book.series import Series


def price_for(series: Series, ticket: Ticket) -> int:
    """As the market stands. It is 0 for a market order that the market says nothing about."""
    limit: int = ticket.price
    bid: int = series.nbbo.bid
    away_ask: int = series.away.ask
    if limit:
        return limit if ticket.buys else max(limit, bid)
    if ticket.stop or not series.is_open or series.is_frozen():
        return 0
    if not ticket.buys:
        return bid
    # No order trades through the away offer. Without one, it may walk up the book.
    return away_ask or _last_offer_needed(series, ticket)


def _last_offer_needed(series: Series, ticket: Ticket) -> int:
    book = series.offers
    quotes = [quote for quote in book.quotes if series.quotes_count]
    price: int = 0
    for price in sorted({*[rank for rank, _ in book.contracts()], *[each.rank for each in quotes]}):
        quoted = sum([quote.size for quote in quotes if quote.rank <= price])
        if quoted + book.resting_within(price, but_account=ticket.own) >= ticket.size:
            break
    return price
