"""The book and its orders as people read them."""

from itertools import islice

from onparity_allocation.book import BookSide, Ticket
from onparity_allocation.series import Series
from onparity_core import views
from onparity_core.prices import format_price
from onparity_core.views import price_or_none

LEVELS_SHOWN = 20
NAMES_SHOWN = 50


def nbbo_of(series: Series) -> views.NbboView:
    return views.nbbo_view(series.symbol, series.nbbo)


def book_of(series: Series) -> views.Book:
    bids, offers = _levels(series.bids), _levels(series.offers)
    bid, bid_size = (bids[0].price, bids[0].size) if bids else (None, 0)
    ask, ask_size = (offers[0].price, offers[0].size) if offers else (None, 0)
    home = views.MarketQuote(bid, bid_size, ask, ask_size, series.post.home, series.quotes_count)
    return views.Book(series.symbol, home, nbbo_of(series), bids, offers)


def _levels(book: BookSide) -> list[views.PriceLevel]:
    ranks = {*book.ranks[:LEVELS_SHOWN], *(quote.rank for quote in book.quotes.values())}
    shown = []
    for rank in sorted(ranks)[:LEVELS_SHOWN]:
        quotes, level = book.quotes_at(rank), book.levels.get(rank)
        there = [*quotes, *islice(level.in_time_order() if level else (), NAMES_SHOWN)]
        there.sort(key=lambda who: who.place)
        size = sum(quote.size for quote in quotes) + (level.size if level else 0)
        holders = [views.Holder(who.id or "crowd", who.role, who.size) for who in there]
        shown.append(views.PriceLevel(format_price(abs(rank)), size, holders[:NAMES_SHOWN]))
    return shown


def order_of(ticket: Ticket) -> views.LiveOrder:
    price = price_or_none(ticket.price)
    return views.LiveOrder(
        ticket.id, ticket.symbol, ticket.side, ticket.qty, ticket.size, price, ticket.state
    )
