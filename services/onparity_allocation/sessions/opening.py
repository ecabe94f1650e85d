"""The opening: all that can trade does so at one price, and what is left goes on as usual."""

from mypy_extensions import i64

from onparity_allocation.auctions import pre_open
from onparity_allocation.book.interests import LiveOrder
from onparity_allocation.book.series import Series
from onparity_allocation.book.side import AT_MARKET, BookSide
from onparity_allocation.division.crowd import Crowd, Orders
from onparity_allocation.division.interest import Award, Interest, by_place, in_time_order
from onparity_allocation.division.opening_price import Opening
from onparity_allocation.division.parity import divide
from onparity_allocation.execution import matching, quotes, reserve
from onparity_allocation.trading import handling
from onparity_core.protocol.events import Side
from onparity_core.protocol.words import Basis


def open_series(series: Series, reference: int) -> None:
    opening = pre_open.indication(series, reference)
    series.pre_open = False
    series.read_switches()
    if opening is not None:
        _trade(series, opening)
    left = _take_marketable(series)
    quotes.settle(series)
    for order in left:
        handling.handle(series, order, may_announce=False)
        series.publish()


def _trade(series: Series, opening: Opening) -> None:
    """The lighter side fills whole, and stands in the ledger as the incoming orders."""
    side: Side = "sell" if opening.imbalance > 0 else "buy"
    light, heavy = (series.bids, series.offers) if side == "buy" else (series.offers, series.bids)
    # Both are chosen first, as a fill on one side would unlock a quote on the other.
    light_members, heavy_members = _members(series, light), _members(series, heavy)
    incomings = _fill_side(series, light, light_members, opening)
    contras = _fill_side(series, heavy, heavy_members, opening)
    index, given = 0, 0
    for incoming in incomings:
        parts: list[Award] = []
        wanted = incoming.qty
        while wanted:
            contra = contras[index]
            qty = min(wanted, contra.qty - given)
            parts.append(Award(contra.to, qty, contra.basis))
            wanted, given = wanted - qty, given + qty
            if given == contra.qty:
                index, given = index + 1, 0
        matching.enter(series, incoming.to, side, opening.price, parts, "opening")


def _members(series: Series, book: BookSide) -> dict[int, list[Interest]]:
    """Those behind the quotes, by rank and in time order."""
    members: dict[int, list[Interest]] = {}
    for quote in sorted(pre_open.quotes_in(series, book), key=by_place):
        behind = quote.stands_for(series.klass.rules.crowd)
        members.setdefault(quote.rank, []).extend([who for who in behind if who.size])
    return members


def _fill_side(
    series: Series, book: BookSide, members: dict[int, list[Interest]], opening: Opening
) -> list[Award]:
    """Market orders first, then price by price, until one is too large and has to be divided."""
    awards: list[Award] = []
    left, resting = opening.qty, dict(book.contracts())
    for rank in sorted({*resting, *members}):
        quoting = members.get(rank, [])
        whole = resting.get(rank, 0) + sum([who.size for who in quoting])
        if whole > left:
            return awards + _divide_last(series, book, rank, quoting, left, opening)
        orders: list[Interest] = [*book.take_level(rank)]
        filled = [Award(who, who.size, Basis.OPENING) for who in in_time_order(orders, quoting)]
        matching.fill_all(series, filled, opening.price, "opening")
        book.traded(rank)
        awards += filled
        left -= whole
        if not left:
            break
    return awards


def _divide_last(
    series: Series, book: BookSide, rank: i64, quoting: list[Interest], qty: int, opening: Opening
) -> list[Award]:
    """By the class's program, as if the whole opening were one order that came last."""
    crowd, terms = Crowd(book.level_at(rank) or Orders(), quoting), series.klass.rules.terms
    awards = divide(terms, crowd, qty, order_qty=opening.qty, order_place=series.latest)
    matching.fill_all(series, awards, opening.price, "opening")
    book.traded(rank)
    spent = reserve.spent_in(awards)
    hidden = reserve.hidden_awards(spent, qty - sum([award.qty for award in awards]))
    matching.fill_all(series, hidden, opening.price, "opening")
    reserve.refill(series, spent)
    return awards + hidden


def _take_marketable(series: Series) -> list[LiveOrder]:
    """Takes off the book the orders that could still trade, and gives them in time order."""
    bids, offers = series.bids, series.offers
    taken = bids.take_level(AT_MARKET) + offers.take_level(AT_MARKET)
    best_bid, best_ask = bids.best(series.quotes_count), offers.best(series.quotes_count)
    for book, home, away in (
        (bids, best_ask, offers.rank(series.away.ask)),
        (offers, best_bid, bids.rank(series.away.bid)),
    ):
        for level in book.levels_within(-home):
            taken += book.take_level(level.rank)
        for level in book.levels_within(-away):
            for order in level.orders():
                if not order.iso:
                    series.withdraw(order)
                    taken.append(order)
    return sorted(taken, key=by_place)
