"""The close of a price-improvement auction: the order fills whole, best price first."""

from mypy_extensions import i64

from onparity_allocation.auctions import windows
from onparity_allocation.book.series import Series
from onparity_allocation.book.window import Window
from onparity_allocation.division.auction import divide_auction
from onparity_allocation.division.crowd import Crowd, Orders
from onparity_allocation.division.interest import Award, Interest
from onparity_allocation.execution import fills
from onparity_allocation.execution.plan import LAST_PLACE, Match
from onparity_core.protocol.words import Basis, PartyKind, Role


def fill(series: Series, window: Window) -> None:
    for match in plan(series, window):
        fills.apply(series, window.order, match, "improved")


def plan(series: Series, window: Window) -> list[Match]:
    """How the order would fill now. It changes nothing."""
    order, book = window.order, series.facing(window.order)
    improvers: dict[int, list[Interest]] = {}
    for member, (at, qty) in window.offers.items():
        improver = Interest(member, windows.role_of(series, member), qty, place=LAST_PLACE)
        improvers.setdefault(at, []).append(improver)
    matches, left, on_book = list[Match](), order.size, book.best(series.quotes_count)
    while left and (rank := min(on_book, min(improvers, default=window.rank))) < window.rank:
        offers = improvers.pop(rank, [])
        # An improver's own quote at that price trades only after all else there.
        improving = {who.id for who in offers}
        behind = [who for who in _quoting(series, window, rank) if who.id in improving]
        for there in (_there(series, window, rank, offers), Crowd(Orders(), behind)):
            if left and (there.members or there.orders.size()):
                awards = divide_auction(there, None, left, order_qty=order.qty)
                matches.append(Match(rank, awards, left))
                left -= matches[-1].qty
        on_book = book.after(rank, series.quotes_count)
    if left:
        matches += _at_the_cross(series, window, improvers.get(window.rank, []), left)
    return matches


def _at_the_cross(
    series: Series, window: Window, improvers: list[Interest], qty: int
) -> list[Match]:
    order, rank = window.order, window.rank
    firm = Interest(window.firm, Role.FACILITATOR, qty, kind=PartyKind.ARRANGED)
    firm.member, firm.account = order.member or firm.id, window.firm_account
    others = _there(series, window, rank, improvers)
    others.members = [who for who in others.members if who.id != firm.member]
    awards = divide_auction(others, firm, qty, order_qty=order.qty)
    if any(award.to.hidden for award in awards):  # That goes before the firm's remainder.
        awards = [award for award in awards if award.basis is not Basis.REMAINDER]
    match = Match(rank, awards, qty)
    left = qty - match.qty
    return [match, Match(rank, [Award(firm, left, Basis.REMAINDER)], left)] if left else [match]


def _quoting(series: Series, window: Window, rank: i64) -> list[Interest]:
    book = series.facing(window.order)
    return book.members_at(rank, series.klass.rules.crowd) if series.quotes_count else []


def _there(series: Series, window: Window, rank: i64, improvers: list[Interest]) -> Crowd:
    """The book, and last the improvers, whose offers stand in for their quotes."""
    level, improving = series.facing(window.order).level_at(rank), {who.id for who in improvers}
    quoting = [who for who in _quoting(series, window, rank) if who.id not in improving]
    return Crowd(level or Orders(), quoting + improvers)
