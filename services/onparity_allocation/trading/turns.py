"""When each event gets its turn: at once, after the order in hand, or when a window closes."""

from typing import cast

from onparity_allocation.auctions import auction, eq_priority
from onparity_allocation.book.interests import LiveOrder
from onparity_allocation.book.series import Series
from onparity_allocation.book.window import Window
from onparity_allocation.execution import quotes
from onparity_allocation.trading import crosses, handling, orders
from onparity_core.protocol.events import Cancel, Cross, Event, Quote, Replace, Resolve
from onparity_core.protocol.packing.objects import fill_row, quote_of
from onparity_core.protocol.packing.order_objects import fill_order, order_of
from onparity_core.protocol.packing.order_rows import OrderRow
from onparity_core.protocol.packing.rows import Best, Names, QuoteRow
from onparity_core.protocol.reducing import might_only_lower, only_reduces_risk
from onparity_core.protocol.words import Cancelled, Manual, OrderState, Rejected
from onparity_core.values.prices import NO_PRICE
from onparity_core.values.times import NEVER


def take_away(series: Series, best: Best) -> None:
    quotes.take_away(series, best)
    run_stops(series)


def take_quote(series: Series, quote: QuoteRow) -> None:
    window = series.window
    if window is None or not window.freezes:
        quotes.take_quote(series, quote)
        run_stops(series)
    elif _has_room(series, window, waiter := quote_of(quote)):
        series.wait(quote.seq, waiter)


def take_order(series: Series, row: OrderRow) -> None:
    window = series.window
    if window is None or not window.freezes:
        if order := orders.accept(series, row):
            _handle(series, order)
            run_stops(series)
    elif _has_room(series, window, order_of(row)) and (order := orders.accept(series, row)):
        order.state = OrderState.WAITING
        series.wait(row.seq, order)


def take_cancel(series: Series, row: OrderRow) -> None:
    window = series.window
    if window is None or not window.freezes or _leaves_quote_alone(series, row):
        orders.cancel(series, row)
        series.publish()
        run_stops(series)
    elif _has_room(series, window, waiter := cast(Cancel, order_of(row))):
        series.wait(row.seq, waiter)


def take_request(series: Series, request: Replace | Cross | Resolve) -> None:
    window = series.window
    if window is None or not window.freezes:
        if isinstance(request, Replace):
            orders.replace(series, request)
        elif isinstance(request, Cross):
            crosses.cross(series, request)
        else:
            orders.resolve(series, request)
        series.publish()
        run_stops(series)
    elif _has_room(series, window, request):
        series.wait(request.seq, request)


def settle(series: Series) -> None:
    """After anything but an event of its own has changed what may trade in the series."""
    quotes.settle(series)
    run_stops(series, check_nbbo=True)


def run_stops(series: Series, check_nbbo: bool = False) -> None:
    """Handles the stop orders that have been set off, and then any that their trades set off.

    Stops are set off by changes of the NBBO. With `check_nbbo` they are first held against the
    NBBO as it stands, for when trading starts again and it has not changed.
    """
    if check_nbbo:
        series.check_stops()
    if not series.has_stops_due:
        return
    stops = series.stops
    assert stops is not None
    while stops.set_off or (stops.due and not series.is_frozen()):
        stops.line_up()
        if not series.is_frozen() and (order := stops.due.popleft()).size:
            _trigger(series, order)
    series.has_stops_due = len(stops.due) > 0


def _trigger(series: Series, order: LiveOrder) -> None:
    order.stop = NO_PRICE
    series.report(order, "triggered", order.size, order.price)
    series.renew(order)
    _handle(series, order)


def _handle(series: Series, order: LiveOrder) -> None:
    """Only one that has waited for its turn can meet a halt."""
    if series.halted:
        series.cancel(order, Cancelled.HALTED)
    else:
        handling.handle(series, order)
        series.publish()


def _leaves_quote_alone(series: Series, request: OrderRow) -> bool:
    """Whether it cancels a stop, or an order that rests behind the frozen quote."""
    order = series.klass.order_of(request.member, request.id)
    if order is None or order.state is not OrderState.RESTING:
        return order is not None and order.state is OrderState.STOP
    book = series.own(order)
    return book.rank_of(order) > book.best(series.quotes_count)


def _has_room(series: Series, window: Window, event: Event) -> bool:
    member: str = getattr(event, "member", "")
    if isinstance(event, Replace) and might_only_lower(event):
        event.must_lower = event.must_lower or not window.waiting.has_room(member, reduces=False)
    if window.waiting.has_room(member, only_reduces_risk(event)):
        return True
    detail = f"too many events wait behind order {window.order.id}"
    series.klass.reject(event, Rejected.LIMIT, detail)
    return False


def close_window(series: Series, cancelled: Cancelled | None = None) -> None:
    """Fills the announced order unless it is `cancelled`, then lets in all that waited."""
    klass, window = series.klass, series.window
    assert window is not None, "no window is open"
    klass.windows.set(series.text, NEVER)
    klass.reset_timer()
    series.window, order = None, window.order
    order.state = OrderState.WORKING
    if cancelled is not None:
        series.cancel(order, cancelled)
    elif series.halted:
        series.cancel(order, Cancelled.HALTED)
    elif window.firm:
        auction.fill(series, window)
    else:
        eq_priority.fill(series, window)
        if order.size:
            handling.go_manual(series, order, Manual.EQ_BALANCE)
    settle(series)
    cause = klass.seq
    _let_in(series, window)
    klass.seq = cause


def _let_in(series: Series, closed: Window) -> None:
    """If one of those who waited freezes the quote again, the rest wait on behind that."""
    while closed.waiting.in_turn and not series.is_frozen():
        turn = closed.waiting.take_next()
        series.klass.seq, waiter = turn.seq, turn.event
        if isinstance(waiter, Quote):
            take_quote(series, fill_row(QuoteRow(), waiter, Names()))
        elif isinstance(waiter, LiveOrder):
            _handle(series, waiter)
            run_stops(series)
        elif isinstance(waiter, Cancel):
            take_cancel(series, fill_order(OrderRow(), waiter))
        else:
            take_request(series, waiter)
    if series.window is not None:
        series.window.waiting = closed.waiting
