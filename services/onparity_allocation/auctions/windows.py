"""The window of eQPriority or of an auction, in which members may better an order's price."""

from mypy_extensions import i64

from onparity_allocation.book.series import Series
from onparity_allocation.book.window import Window
from onparity_core.protocol.events import Improve
from onparity_core.protocol.words import OrderState, Rejected, Role
from onparity_core.values import limits
from onparity_core.values.prices import format_price
from onparity_core.values.ticks import off_tick


def announce(series: Series, window: Window, lasts_ns: i64) -> None:
    post, ticket = series.post, window.ticket
    ticket.state, series.window = OrderState.WAITING, window
    post.windows[series.text] = post.now + lasts_ns
    post.reset_timer()
    series.report(ticket, "announced", ticket.size, series.facing(ticket).price(window.rank))


def improve(series: Series, offer: Improve) -> None:
    post, window = series.post, series.window
    if window is not None and window.ticket.id != offer.order:
        window = None
    if (window is None or window.freezes) and not post.rules.ladder.holds(offer.price):
        detail = off_tick(f"the improvement of {offer.member}", offer.price, post.rules.ticks)
        post.reject(offer, Rejected.OFF_TICK, detail)
    elif window is None:
        post.reject(offer, Rejected.NO_WINDOW, f"order {offer.order} has no open window")
    elif not _is_inside(series, window, rank := series.facing(window.ticket).rank(offer.price)):
        bounds = "inside the quote" if window.freezes else "between the NBBO and the cross's price"
        detail = f"{offer.member} at {format_price(offer.price)} is not {bounds}"
        post.reject(offer, Rejected.NOT_INSIDE, detail)
    elif offer.member not in window.offers and len(window.offers) >= limits.QUOTERS:
        detail = f"order {offer.order} has {limits.QUOTERS:,} improvers"
        post.reject(offer, Rejected.LIMIT, detail)
    else:
        window.offers.pop(offer.member, None)
        window.offers[offer.member] = rank, offer.qty


def _is_inside(series: Series, window: Window, rank: i64) -> bool:
    own = series.own(window.ticket)
    if window.freezes:
        return -own.best(series.quotes_count) < rank < window.rank
    national = series.nbbo.bid if window.ticket.buys else series.nbbo.ask
    return -own.rank(national) <= rank <= window.rank


def role_of(series: Series, member: str) -> Role:
    """Of an improver."""
    return Role.SPECIALIST if member == series.post.acting_specialist() else Role.TRADER
