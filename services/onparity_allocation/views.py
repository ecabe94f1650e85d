"""The book and its orders as people read them."""

from collections.abc import Iterator

from onparity_allocation.auctions import pre_open
from onparity_allocation.book.class_state import ClassState
from onparity_allocation.book.interests import LiveOrder
from onparity_allocation.book.series import Series
from onparity_allocation.book.side import AT_MARKET, BookSide
from onparity_allocation.division.interest import Interest
from onparity_core.protocol import views
from onparity_core.protocol.packing.order_objects import price_in_object
from onparity_core.protocol.words import OrderState
from onparity_core.values.errors import BadValueError
from onparity_core.values.paging import NOT_A_TOKEN, Key, Paging, key_in, token_of
from onparity_core.values.prices import format_price

LEVELS_SHOWN = 20
NAMES_SHOWN = 50


def nbbo_of(series: Series) -> views.NbboView:
    view = views.nbbo_view(series.text, series.nbbo.sides())
    view.phase = "halted" if series.halted else "pre_open" if series.pre_open else "open"
    if series.pre_open and (opening := pre_open.indication(series)):
        view.opening = views.Indication(format_price(opening.price), opening.qty, opening.imbalance)
    return view


def book_of(series: Series, limit: int | None, after: str) -> views.Book:
    """A token of prices has the last rank of each side. One of names is of one side's rank."""
    book = views.Book(series.text, _home_quote(series), nbbo_of(series), [], [])
    for side, levels in ((series.bids, book.bids), (series.offers, book.offers)):
        if (key := key_in(after, _names_on(series, side))) is not None and key[0]:
            if key[0][0] in _ranks(side, key[0][0] - 1, 1):
                levels.append(_level(series, side, key[0][0], limit or NAMES_SHOWN, after))
                book.next = levels[0].next
            return book
    name, count = f"prices {series.text}", limit or LEVELS_SHOWN
    last = key_in(after, name) if after else ((AT_MARKET - 1, AT_MARKET - 1), "")
    if last is None or len(last[0]) != 2:
        raise BadValueError(NOT_A_TOKEN)
    bids = _ranks(series.bids, last[0][0], count + 1)
    offers = _ranks(series.offers, last[0][1], count + 1)
    book.bids = [_level(series, series.bids, rank, NAMES_SHOWN, "") for rank in bids[:count]]
    book.offers = [_level(series, series.offers, rank, NAMES_SHOWN, "") for rank in offers[:count]]
    if max(len(bids), len(offers)) > count:
        reached = [max([last[0][0], *bids[:count]]), max([last[0][1], *offers[:count]])]
        book.next = token_of((name, (reached, "")))
    return book


def _home_quote(series: Series) -> views.MarketQuote:
    (bid, bid_size), (ask, ask_size) = _best(series, series.bids), _best(series, series.offers)
    market = series.klass.partition.home.text
    return views.MarketQuote(bid, bid_size, ask, ask_size, market, series.quotes_count)


def _best(series: Series, side: BookSide) -> tuple[str | None, int]:
    ranks = [] if series.pre_open else _ranks(side, AT_MARKET - 1, 1)
    return (_price(side, ranks[0]), _size(side, ranks[0])) if ranks else (None, 0)


def _ranks(side: BookSide, after: int, count: int) -> list[int]:
    ranks: set[int] = set()
    level = side.best_level
    while level is not None and len(ranks) < count:
        if int(level.rank) > after:
            ranks.add(level.rank)
        level = side.level_after(level)
    ranks.update([quote.rank for quote in side.quotes if int(quote.rank) > after])
    return sorted(ranks)[:count]


def _price(side: BookSide, rank: int) -> str:
    return "market" if rank == AT_MARKET else format_price(side.price(rank))


def _size(side: BookSide, rank: int) -> int:
    level = side.level_at(rank)
    return sum([quote.size for quote in side.quotes_at(rank)]) + (level.size() if level else 0)


def _names_on(series: Series, side: BookSide) -> str:
    return f"{'bids' if side is series.bids else 'offers'} {series.text}"


def _level(series: Series, side: BookSide, rank: int, names: int, after: str) -> views.PriceLevel:
    there: list[Interest] = [*side.quotes_at(rank)]
    if level := side.level_at(rank):
        for line in level.lines():
            there += line.front(line.count if after else names + 1)
    # No name goes into the key, as the reader may not be one who can see it.
    keyed: list[tuple[Key, Interest]] = [(((rank, who.place, who.turn), ""), who) for who in there]
    page = Paging(_names_on(series, side), names, after).page(keyed)
    shown = [views.Holder(who.id or "crowd", who.role, who.size, who.member) for who in page.items]
    return views.PriceLevel(_price(side, rank), _size(side, rank), shown, page.next)


def held_in(classes: list[ClassState], member: str) -> Iterator[tuple[Key, LiveOrder]]:
    for klass in classes:
        for order in klass.orders.values():
            if order.state is OrderState.HELD and member in ("", order.member):
                place: tuple[int, ...] = (int(order.place),)
                yield (place, f"{klass.name}\t{order.key}"), order


def live_in(classes: list[ClassState], member: str) -> Iterator[tuple[Key, LiveOrder]]:
    """Their keys are names, since an order that is replaced may lose its place in time."""
    for klass in classes:
        for order in klass.orders.values():
            if member in ("", order.member):
                yield ((), f"{klass.name}\t{order.member}\t{order.id}"), order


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
        account=order.account,
    )
