"""The opening: all that can trade does so at one price, and what is left goes on as usual."""

from onparity_allocation.auctions import pre_open
from onparity_allocation.book.interests import LiveOrder
from onparity_allocation.book.series import Series
from onparity_allocation.book.side import AT_MARKET, BookSide
from onparity_allocation.division.crowd import Crowd, Orders
from onparity_allocation.division.interest import Award, Interest, by_place, in_time_order
from onparity_allocation.division.opening_price import Opening
from onparity_allocation.division.parity import divide
from onparity_allocation.execution import fills, quotes, reserve
from onparity_allocation.execution.plan import Match
from onparity_allocation.trading import handling
from onparity_core.protocol.words import Basis


def open_series(series: Series, reference: int | None) -> None:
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
    """The lighter side fills whole, and each of its orders is the incoming one of an execution.

    An order on the heavier side has one report, which names the first execution that it is in.
    """
    buys = opening.imbalance <= 0
    sides = (series.bids, series.offers) if buys else (series.offers, series.bids)
    light, heavy = [_plan_side(series, book, opening) for book in sides]
    contras = [award for match in heavy for award in match.all_awards()]
    numbers: dict[Interest, int] = {}
    index, given = 0, 0
    for incoming in [award for match in light for award in match.all_awards()]:
        execution = fills.begin(series, incoming.to, buys, opening.price, "opening")
        numbers.setdefault(incoming.to, execution.number)
        parts: list[Award] = []
        wanted = incoming.qty
        while wanted:
            contra = contras[index]
            qty = min(wanted, contra.qty - given)
            parts.append(Award(contra.to, qty, contra.basis))
            numbers.setdefault(contra.to, execution.number)
            wanted, given = wanted - qty, given + qty
            if given == contra.qty:
                index, given = index + 1, 0
        fills.publish(series, execution, parts)
    for book, matches in zip(sides, (light, heavy)):
        for match in matches:
            if match.awards[0].basis is Basis.OPENING:
                book.take_level(match.rank)
            fills.fill_all(series, execution, match.awards, numbers)
            book.traded(match.rank)
            if match.spent:
                fills.fill_all(series, execution, match.hidden or [], numbers)
                reserve.refill(series, match.spent)


def _members(series: Series, book: BookSide) -> dict[int, list[Interest]]:
    """Those behind the quotes, by rank and in time order."""
    members: dict[int, list[Interest]] = {}
    for quote in sorted(pre_open.quotes_in(series, book), key=by_place):
        behind = quote.stands_for(series.klass.rules.crowd)
        members.setdefault(quote.rank, []).extend([who for who in behind if who.size])
    return members


def _plan_side(series: Series, book: BookSide, opening: Opening) -> list[Match]:
    """Market orders first, then price by price, until one is too large and has to be divided.

    That goes by the class's program, as if the whole opening were one order that came last.
    """
    matches: list[Match] = []
    left, resting, members = opening.qty, dict(book.contracts()), _members(series, book)
    for rank in sorted({*resting, *members}):
        level, quoting = book.level_at(rank), members.get(rank, [])
        if resting.get(rank, 0) + sum([who.size for who in quoting]) > left:
            crowd, terms = Crowd(level or Orders(), quoting), series.klass.rules.terms
            awards = divide(terms, crowd, left, order_qty=opening.qty, order_place=series.latest)
        else:
            orders: list[Interest] = [] if level is None else [*level.orders()]
            there = in_time_order(orders, quoting)
            awards = [Award(who, who.size + who.hidden, Basis.OPENING) for who in there]
        matches.append(Match(rank, awards, left))
        left -= matches[-1].qty
        if not left:
            break
    return matches


def _take_marketable(series: Series) -> list[LiveOrder]:
    """Takes off the book the orders that could still trade, and gives them in time order."""
    bids, offers = series.bids, series.offers
    taken = bids.take_level(AT_MARKET) + offers.take_level(AT_MARKET)
    best_bid, best_ask = bids.best(series.quotes_count), offers.best(series.quotes_count)
    for book, home, away in (
        (bids, best_ask, offers.rank_in(series.away)),
        (offers, best_bid, bids.rank_in(series.away)),
    ):
        for level in book.levels_within(-home):
            taken += book.take_level(level.rank)
        for level in book.levels_within(-away):
            for order in level.orders():
                if not order.is_sweep():
                    series.withdraw(order)
                    taken.append(order)
    return sorted(taken, key=by_place)
