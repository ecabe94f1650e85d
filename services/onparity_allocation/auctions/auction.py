"""The close of a price-improvement auction: the order fills whole, best price first."""

from mypy_extensions import i64

from onparity_allocation.auctions import windows
from onparity_allocation.book.interests import LiveOrder
from onparity_allocation.book.series import Series
from onparity_allocation.book.window import Window
from onparity_allocation.division.auction import divide_auction
from onparity_allocation.division.interest import Award, Interest, in_time_order
from onparity_allocation.execution import matching
from onparity_core.protocol.words import Basis, Role


def fill(series: Series, window: Window) -> None:
    order, book = window.order, series.facing(window.order)
    improvers: dict[int, list[Interest]] = {}
    for member, (at, qty) in window.offers.items():
        improvers.setdefault(at, []).append(Interest(member, windows.role_of(series, member), qty))
    while order.size:
        rank: i64 = min(book.best(series.quotes_count), min(improvers, default=window.rank))
        if rank >= window.rank:
            _at_the_cross(series, window, improvers.get(window.rank, []))
        else:
            there = _there(series, window, rank, improvers.pop(rank, []))
            awards = divide_auction(there, None, order.size, order_qty=order.qty)
            matching.execute(series, order, rank, awards, "improved")


def _at_the_cross(series: Series, window: Window, improvers: list[Interest]) -> None:
    order, rank = window.order, window.rank
    firm = Interest(window.firm, Role.FACILITATOR, order.size)
    firm.member, firm.account = order.member or firm.id, window.firm_account
    others = [who for who in _there(series, window, rank, improvers) if not _is(who, firm.member)]
    awards = divide_auction(others, firm, order.size, order_qty=order.qty)
    if any(award.to.hidden for award in awards):  # That goes before the firm's remainder.
        awards = [award for award in awards if award.basis is not Basis.REMAINDER]
    matching.execute(series, order, rank, awards, "improved")
    if order.size:
        matching.execute(
            series, order, rank, [Award(firm, order.size, Basis.REMAINDER)], "improved"
        )


def _there(series: Series, window: Window, rank: i64, improvers: list[Interest]) -> list[Interest]:
    """The book in time order, and then the improvers, whose offers stand in for their quotes."""
    book, improving = series.facing(window.order), {who.id for who in improvers}
    quoting = book.members_at(rank, series.klass.rules.crowd) if series.quotes_count else []
    level = book.level_at(rank)
    orders: list[Interest] = [] if level is None else [*level.orders()]
    return in_time_order(orders, [who for who in quoting if who.id not in improving]) + improvers


def _is(who: Interest, member: str) -> bool:
    return who.id == member and not isinstance(who, LiveOrder)
