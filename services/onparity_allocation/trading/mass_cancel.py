"""Takes a member's orders and quotes out at once. It waits for no window, halt or opening."""

from collections import deque

from onparity_allocation.book.class_state import ClassState
from onparity_allocation.book.interests import LiveOrder
from onparity_allocation.book.listings import Listings
from onparity_allocation.book.series import Series
from onparity_allocation.book.window import Request, Window
from onparity_allocation.trading import turns
from onparity_core.protocol.events import Cross, MassCancel, MemberQuote, Quote, Side
from onparity_core.protocol.words import Cancelled, Rejected


def take_out(listings: Listings, klass: ClassState, request: MassCancel, reason: Cancelled) -> None:
    """Series by series in the order of their symbols, and in each the oldest order first."""
    orders: dict[str, list[LiveOrder]] = {}
    for order in klass.orders.values():
        if _takes_order(request, order.member, order.side()):
            orders.setdefault(order.symbol, []).append(order)
    in_scope = [each for each in listings.series_at(klass) if request.symbol in ("", each.text)]
    for series in sorted(in_scope, key=lambda each: each.text):
        _clear(series, orders.get(series.text, []), request, reason)


def _takes_order(request: MassCancel, member: str, side: Side) -> bool:
    return member == request.member and request.what != "quotes" and request.side in (None, side)


def _takes_quote(request: MassCancel, side: Side) -> bool:
    return request.what != "orders" and request.side in (None, side)


def _clear(series: Series, orders: list[LiveOrder], request: MassCancel, reason: Cancelled) -> None:
    """An announced order goes last, since the end of its window lets others trade."""
    window, stops = series.window, series.stops
    had_quotes = _take_quotes_down(series, request)
    if window is not None:
        _clear_window(series, window, request)
    if orders and stops is not None:
        stops.line_up()
        stops.due = deque([t for t in stops.due if not _takes_order(request, t.member, t.side())])
    for order in orders:
        if window is None or order is not window.order:
            series.cancel(order, reason)
    if window is not None and window.order in orders:
        turns.close_window(series, reason)
    elif orders or had_quotes:
        series.publish()
        turns.run_stops(series)


def _take_quotes_down(series: Series, request: MassCancel) -> bool:
    found = False
    for book in (series.bids, series.offers):
        quote = book.quote_of(request.member)
        if quote is not None and _takes_quote(request, "buy" if book is series.bids else "sell"):
            book.take_down(quote)
            found = True
    return found


def _clear_window(series: Series, window: Window, request: MassCancel) -> None:
    if _takes_quote(request, "sell" if window.order.buys else "buy"):
        window.offers.pop(request.member, None)
    window.waiting = deque(
        [each for each in window.waiting if _still_waits(series, each[1], request)]
    )


def _still_waits(series: Series, waiter: LiveOrder | Quote | Request, request: MassCancel) -> bool:
    """Whether an event behind a frozen quote survives the mass cancel.

    A quote always does, but the sides that the mass cancel names are emptied.
    """
    if isinstance(waiter, LiveOrder):
        return not _takes_order(request, waiter.member, waiter.side())
    if isinstance(waiter, Cross) and _takes_order(request, waiter.member, waiter.side):
        detail = f"cross {waiter.id} was taken out before its turn"
        series.klass.reject(waiter, Rejected.CANCELLED, detail)
        return False
    if isinstance(waiter, MemberQuote) and waiter.member == request.member:
        if _takes_quote(request, "buy"):
            waiter.bid = waiter.bid_size = 0
        if _takes_quote(request, "sell"):
            waiter.ask = waiter.ask_size = 0
    return True
