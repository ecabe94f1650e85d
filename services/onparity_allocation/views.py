"""The book and its orders as people read them."""

from onparity_allocation.auctions import pre_open
from onparity_allocation.book.interests import LiveOrder
from onparity_allocation.book.series import Series
from onparity_allocation.book.side import AT_MARKET, BookSide
from onparity_allocation.division.interest import Interest, by_place
from onparity_core.protocol import views
from onparity_core.protocol.packing.order_objects import price_in_object
from onparity_core.values.prices import format_price

LEVELS_SHOWN = 20
NAMES_SHOWN = 50


def nbbo_of(series: Series) -> views.NbboView:
    view = views.nbbo_view(series.text, series.nbbo.sides())
    view.phase = "halted" if series.halted else "pre_open" if series.pre_open else "open"
    if series.pre_open and (opening := pre_open.indication(series)):
        view.opening = views.Indication(format_price(opening.price), opening.qty, opening.imbalance)
    return view


def book_of(series: Series) -> views.Book:
    bids, offers = _levels(series.bids), _levels(series.offers)
    has_bid, has_ask = bids and not series.pre_open, offers and not series.pre_open
    home = views.MarketQuote(
        bid=bids[0].price if has_bid else None,
        bid_size=bids[0].size if has_bid else 0,
        ask=offers[0].price if has_ask else None,
        ask_size=offers[0].size if has_ask else 0,
        market=series.klass.partition.home.text,
        reliable=series.quotes_count,
    )
    return views.Book(series.text, home, nbbo_of(series), bids, offers)


def _levels(book: BookSide) -> list[views.PriceLevel]:
    ranks: set[int] = set()
    level = book.best_level
    while level is not None and len(ranks) < LEVELS_SHOWN:
        ranks.add(level.rank)
        level = book.level_after(level)
    ranks.update(quote.rank for quote in book.quotes)
    return [_level(book, rank) for rank in sorted(ranks)[:LEVELS_SHOWN]]


def _level(book: BookSide, rank: int) -> views.PriceLevel:
    there: list[Interest] = [*book.quotes_at(rank)]
    size = sum(quote.size for quote in there)
    if level := book.level_at(rank):
        size += level.size()
        for line in level.lines():
            there += line.front(NAMES_SHOWN)
    shown = sorted(there, key=by_place)[:NAMES_SHOWN]
    holders = [views.Holder(who.id or "crowd", who.role, who.size, who.member) for who in shown]
    price = "market" if rank == AT_MARKET else format_price(book.price(rank))
    return views.PriceLevel(price, size, holders)


def order_of(order: LiveOrder) -> views.OrderView:
    return views.OrderView(
        order=order.id,
        symbol=order.symbol,
        side=order.side(),
        qty=order.qty,
        left=order.left(),
        price=views.price_or_none(price_in_object(order.price)),
        state=order.state,
        member=order.member,
    )
