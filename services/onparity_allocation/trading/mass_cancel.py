"""Takes a member's orders and quotes out at once. It waits for no window, halt or opening."""

from typing import Final

from onparity_allocation.book.class_state import ClassState
from onparity_allocation.book.interests import LiveOrder, key_of
from onparity_allocation.book.listings import Listings
from onparity_allocation.book.member_state import Holding, MemberState
from onparity_allocation.book.series import Series
from onparity_allocation.book.window import Window
from onparity_allocation.trading import turns
from onparity_core.protocol.events import Cross, MassCancel, MemberQuote, Side
from onparity_core.protocol.words import Cancelled, Rejected
from onparity_core.values.symbols import is_option

_BOTH_SIDES: Final[list[Side]] = ["buy", "sell"]


def take_out(listings: Listings, klass: ClassState, request: MassCancel, reason: Cancelled) -> None:
    """Series by series in the order of their symbols, and in each the oldest order first."""
    state = klass.members.states.get(request.member)
    if state is None:
        return
    sides = _BOTH_SIDES if request.side is None else [request.side]
    found: dict[str, list[LiveOrder]] = {}
    for order in _orders_taken(klass, state, request, sides):
        found.setdefault(order.symbol, []).append(order)
    holdings = _holdings_taken(request, reason)
    for holding in holdings:
        for side in sides:
            for symbol in state.series_with(holding, side, request.symbol):
                found.setdefault(symbol, [])
    for symbol in sorted(found):
        # A stock is no root of another underlying, whatever its name.
        if request.underlying in ("", klass.name) or is_option(symbol):
            for holding in holdings if request.ids is None else []:
                for side in sides:
                    state.clear(holding, side, symbol)
            _clear(listings.series[symbol], found[symbol], request, reason)
    klass.members.unlist_if_empty(request.member)


def _orders_taken(
    klass: ClassState, state: MemberState, request: MassCancel, sides: list[Side]
) -> list[LiveOrder]:
    if request.what == "quotes" or not state.live:
        return []
    if request.ids is not None:
        keys = [key_of(request.member, each) for each in dict.fromkeys(request.ids)]
        return [klass.orders[key] for key in keys if key in klass.orders]
    klass.members.index(klass.orders.values())
    return state.orders(sides, request.symbol)


def _holdings_taken(request: MassCancel, reason: Cancelled) -> list[Holding]:
    if reason is Cancelled.KILLED:
        return ["quotes", "orders", "arranged"]
    return ["quotes", "orders"] if request.what == "all" else [request.what]


def _takes(request: MassCancel, what: str, side: Side) -> bool:
    return request.what in ("all", what) and request.side in (None, side)


def _clear(series: Series, orders: list[LiveOrder], request: MassCancel, reason: Cancelled) -> None:
    """An announced order goes last, since the end of its window lets others trade."""
    window, had_quotes = series.window, _take_quotes_down(series, request)
    if window is not None:
        _clear_window(series, window, orders, request)
    if orders and series.stops is not None:
        series.stops.line_up()
    for order in orders:
        if window is None or order is not window.order:
            series.cancel(order, reason)
    if window is not None and (window.order in orders or _loses_firm(window, request, reason)):
        turns.close_window(series, reason)
    elif orders or had_quotes:
        series.publish()
        turns.run_stops(series)


def _loses_firm(window: Window, request: MassCancel, reason: Cancelled) -> bool:
    """With no member on its order, the other side of an auction trades under its own name."""
    return reason is Cancelled.KILLED and not window.order.member and window.firm == request.member


def _take_quotes_down(series: Series, request: MassCancel) -> bool:
    found = False
    for book in (series.bids, series.offers):
        quote = book.quote_of(request.member)
        if quote is not None and _takes(request, "quotes", "buy" if book.sign < 0 else "sell"):
            book.take_down(quote)
            found = True
    return found


def _clear_window(
    series: Series, window: Window, orders: list[LiveOrder], request: MassCancel
) -> None:
    """A quote that waits behind it keeps its turn, but the sides that are named are emptied."""
    if _takes(request, "quotes", "sell" if window.order.buys else "buy"):
        window.offers.pop(request.member, None)
    taken = set(orders)
    for waiter in window.waiting.of(request.member):
        event = waiter.event
        if isinstance(event, MemberQuote):
            if _takes(request, "quotes", "buy"):
                event.bid = event.bid_size = 0
            if _takes(request, "quotes", "sell"):
                event.ask = event.ask_size = 0
            window.waiting.reconsider(waiter)
        elif isinstance(event, LiveOrder) and event in taken:
            window.waiting.remove(waiter)
        elif isinstance(event, Cross) and _takes_cross(request, event):
            detail = f"cross {event.id} was taken out before its turn"
            series.klass.reject(event, Rejected.CANCELLED, detail)
            window.waiting.remove(waiter)


def _takes_cross(request: MassCancel, cross: Cross) -> bool:
    return _takes(request, "orders", cross.side) and (
        request.ids is None or cross.id in request.ids
    )
