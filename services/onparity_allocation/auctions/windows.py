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
    klass, order = series.klass, window.order
    order.state = OrderState.WAITING
    series.open_window(window)
    klass.windows.set(series.text, klass.now + lasts_ns)
    klass.reset_timer()
    series.report(order, "announced", order.size, series.facing(order).price(window.rank))


def improve(series: Series, offer: Improve) -> None:
    klass, window = series.klass, series.window
    if window is not None and window.order.id != offer.order:
        window = None
    if (window is None or window.freezes) and not klass.rules.ladder.holds(offer.price):
        detail = off_tick(f"the improvement of {offer.member}", offer.price, klass.rules.ticks)
        klass.reject(offer, Rejected.OFF_TICK, detail)
    elif window is None:
        klass.reject(offer, Rejected.NO_WINDOW, f"order {offer.order} has no open window")
    elif offer.side == ("buy" if window.order.buys else "sell"):
        detail = f"an offer to {offer.side} cannot improve order {offer.order}, on the same side"
        klass.reject(offer, Rejected.BAD_TERMS, detail)
    elif not _is_inside(series, window, rank := series.facing(window.order).rank(offer.price)):
        bounds = "inside the quote" if window.freezes else "between the NBBO and the cross's price"
        detail = f"{offer.member} at {format_price(offer.price)} is not {bounds}"
        klass.reject(offer, Rejected.NOT_INSIDE, detail)
    elif offer.member not in window.offers and len(window.offers) >= limits.QUOTERS:
        detail = f"order {offer.order} has {limits.QUOTERS:,} improvers"
        klass.reject(offer, Rejected.LIMIT, detail)
    else:
        window.offers.pop(offer.member, None)
        window.offers[offer.member] = rank, offer.qty
        series.note_holding(offer.member, "quotes", not window.order.buys)


def _is_inside(series: Series, window: Window, rank: i64) -> bool:
    own = series.own(window.order)
    if window.freezes:
        return -own.best(series.quotes_count) < rank < window.rank
    return -own.rank_in(series.nbbo) <= rank <= window.rank


def role_of(series: Series, member: str) -> Role:
    """Of an improver."""
    return Role.SPECIALIST if member == series.klass.acting_specialist() else Role.TRADER
