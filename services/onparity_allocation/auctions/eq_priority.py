"""eQPriority (SR-Amex-00-07): an order is announced, the quote freezes, and members may improve."""

from typing import Final

from onparity_allocation.auctions import windows
from onparity_allocation.book.interests import LiveOrder
from onparity_allocation.book.series import Series
from onparity_allocation.book.window import Window
from onparity_allocation.division.interest import Award, Interest
from onparity_allocation.division.shares import equally
from onparity_allocation.execution import fills
from onparity_allocation.execution.plan import can_fill, plan_at
from onparity_core.protocol.words import Basis, Cancelled, Manual, Role
from onparity_core.values.symbols import is_option

ROUND_LOT: Final = 100


def applies(series: Series, order: LiveOrder) -> bool:
    has_windows = series.klass.rules.eq_priority_ns > 0 and series.window is None
    return has_windows and order.qty % ROUND_LOT == 0 and not is_option(series.text)


def announce(series: Series, order: LiveOrder) -> Manual | None:
    """Opens a window for a marketable order, or gives the reason why it goes manual instead."""
    klass, book = series.klass, series.facing(order)
    rank = book.best(series.quotes_count)
    if order.facilitator():
        return Manual.NOT_ELIGIBLE
    if rank > book.reach(order.price):
        return Manual.AWAY_BETTER if series.quotes_count else Manual.NO_RELIABLE_QUOTE
    windows.announce(series, Window(order, rank), klass.rules.eq_priority_ns)
    return None


def fill(series: Series, window: Window) -> None:
    """At the close: first the improvers, then the frozen quote, and neither worse than away."""
    order = window.order
    book, away = series.facing(order), series.away_rank(order)
    quoting = _quoting(series, window)
    offers = {member: offer for member, offer in window.offers.items() if offer[0] <= away}
    if order.tif == "fok" and not _can_fill(series, window, offers, quoting):
        series.cancel(order, Cancelled.FOK)
        return
    for rank in sorted({offer[0] for offer in offers.values()}):
        improvers = [
            Interest(member, _role(series, quoting, member), qty)
            for member, (at, qty) in offers.items()
            if at == rank
        ]
        awards = _among_improvers(series, window, improvers)
        if awards:
            fills.trade_off_book(series, order, book.price(rank), awards, "improved")
        for award in awards:
            if quoted := quoting.get(award.to.id):
                quoted.size = max(quoted.size - award.qty, 0)
    for quote in book.quotes_at(window.rank):
        book.recount(quote)
    if order.size and window.rank <= away:
        fills.apply(series, order, plan_at(series, order, window.rank, order.size), "crowd")


def _among_improvers(series: Series, window: Window, improvers: list[Interest]) -> list[Award]:
    """Equally, but the specialist first if the book holds a large accumulation (Amex 126(e)(2))."""
    left, large = window.order.size, series.klass.rules.accumulation
    level = series.facing(window.order).level_at(window.rank)
    awards: list[Award] = []
    if large and level is not None and level.booked.size >= large:
        for who in improvers:
            if who.role is Role.SPECIALIST and (qty := min(who.size, left)):
                awards.append(Award(who, qty, Basis.ACCUMULATION))
                left -= qty
        improvers = [who for who in improvers if who.role is not Role.SPECIALIST]
    shares = equally([who.size for who in improvers], left)
    return awards + [
        Award(who, qty, Basis.IMPROVEMENT) for who, qty in zip(improvers, shares) if qty
    ]


def _can_fill(
    series: Series, window: Window, offers: dict[str, tuple[int, int]], quoting: dict[str, Interest]
) -> bool:
    """What a member gives as an improver comes off their quote, so it must not count twice."""
    order = window.order
    needed = order.size - sum(offer[1] for offer in offers.values())
    if needed <= 0:
        return True
    if window.rank <= series.away_rank(order):
        needed += sum(min(offers[m][1], who.size) for m, who in quoting.items() if m in offers)
    return can_fill(series, order, needed)


def _quoting(series: Series, window: Window) -> dict[str, Interest]:
    """The members in the frozen quote."""
    quotes = series.facing(window.order).quotes_at(window.rank) if series.quotes_count else []
    return {who.id: who for quote in quotes for who in quote.stands_for(series.klass.rules.crowd)}


def _role(series: Series, quoting: dict[str, Interest], member: str) -> Role:
    return quoting[member].role if member in quoting else windows.role_of(series, member)
