"""When each event gets its turn: at once, after the order in hand, or when a window closes."""

from onparity_allocation.auctions import auction, eq_priority
from onparity_allocation.book.interests import Ticket
from onparity_allocation.book.series import Series
from onparity_allocation.book.window import Request, Window
from onparity_allocation.execution import quotes
from onparity_allocation.trading import crosses, handling, orders
from onparity_core.protocol.events import Cancel, Cross, Event, Order, Quote, Replace
from onparity_core.protocol.packing.objects import fill_row, quote_of
from onparity_core.protocol.packing.rows import Best, Names, QuoteRow
from onparity_core.protocol.words import Cancelled, Manual, OrderState, Rejected
from onparity_core.values import limits


def take_away(series: Series, best: Best) -> None:
    quotes.take_away(series, best)
    run_stops(series)


def take_quote(series: Series, quote: QuoteRow) -> None:
    window = series.window
    if window is None or not window.freezes:
        quotes.take_quote(series, quote)
        run_stops(series)
    elif _has_room(series, window, waiter := quote_of(quote)):
        window.waiting.append((quote.seq, waiter))


def take_order(series: Series, order: Order) -> None:
    window = series.window
    if window is None or not window.freezes:
        if ticket := orders.accept(series, order):
            _handle(series, ticket)
            run_stops(series)
    elif _has_room(series, window, order) and (ticket := orders.accept(series, order)):
        ticket.state = OrderState.WAITING
        window.waiting.append((order.seq, ticket))


def take_request(series: Series, request: Request) -> None:
    window = series.window
    if window is None or not window.freezes or _leaves_quote_alone(series, request):
        if isinstance(request, Cancel):
            orders.cancel(series, request)
        elif isinstance(request, Replace):
            orders.replace(series, request)
        elif isinstance(request, Cross):
            crosses.cross(series, request)
        else:
            orders.resolve(series, request)
        series.publish()
        run_stops(series)
    elif _has_room(series, window, request):
        window.waiting.append((request.seq, request))


def settle(series: Series) -> None:
    """After anything but an event of its own has changed what may trade in the series."""
    quotes.settle(series)
    run_stops(series, look=True)


def run_stops(series: Series, look: bool = False) -> None:
    """Gives the stops that were set off their turn, and then those that they set off.

    With `look`, the NBBO counts as it stands, as it must when trading starts again.
    """
    if look:
        series.check_stops()
    if not series.has_stops_due:
        return
    stops = series.stops
    assert stops is not None
    while stops.set_off or (stops.due and not series.is_frozen()):
        stops.line_up()
        if not series.is_frozen():
            _trigger(series, stops.due.popleft())
    series.has_stops_due = len(stops.due) > 0


def _trigger(series: Series, ticket: Ticket) -> None:
    ticket.stop = 0
    series.report(ticket, "triggered", ticket.size, ticket.price)
    series.renew(ticket)
    _handle(series, ticket)


def _handle(series: Series, ticket: Ticket) -> None:
    """Only one that has waited for its turn can meet a halt."""
    if series.halted:
        series.cancel(ticket, Cancelled.HALTED)
    else:
        handling.handle(series, ticket)
        series.publish()


def _leaves_quote_alone(series: Series, request: Request) -> bool:
    """Whether it cancels a stop, or an order that rests behind the frozen quote."""
    if not isinstance(request, Cancel):
        return False
    ticket = series.post.ticket_of(request.member, request.id)
    if ticket is None or ticket.state is not OrderState.RESTING:
        return ticket is not None and ticket.state is OrderState.STOP
    book = series.own(ticket)
    return book.rank(ticket.price) > book.best(series.quotes_count)


def _has_room(series: Series, window: Window, event: Event) -> bool:
    if len(window.waiting) < limits.WAITING_BEHIND_WINDOW:
        return True
    detail = f"too many events wait behind order {window.ticket.id}"
    series.post.reject(event, Rejected.LIMIT, detail)
    return False


def close_window(series: Series, cancelled: Cancelled | None = None) -> None:
    """Fills the announced order unless it is `cancelled`, then lets in all that waited."""
    post, window = series.post, series.window
    assert window is not None, "no window is open"
    del post.windows[series.text]
    post.reset_timer()
    series.window, ticket = None, window.ticket
    ticket.state = OrderState.WORKING
    if cancelled is not None:
        series.cancel(ticket, cancelled)
    elif series.halted:
        series.cancel(ticket, Cancelled.HALTED)
    elif window.firm:
        auction.fill(series, window)
    else:
        eq_priority.fill(series, window)
        if ticket.size:
            handling.go_manual(series, ticket, Manual.EQ_BALANCE)
    settle(series)
    cause = post.seq
    _let_in(series, window)
    post.seq = cause


def _let_in(series: Series, closed: Window) -> None:
    """If one of those who waited freezes the quote again, the rest wait on behind that."""
    while closed.waiting and not series.is_frozen():
        series.post.seq, waiter = closed.waiting.popleft()
        if isinstance(waiter, Quote):
            take_quote(series, fill_row(QuoteRow(), waiter, Names()))
        elif isinstance(waiter, Ticket):
            _handle(series, waiter)
            run_stops(series)
        else:
            take_request(series, waiter)
    if series.window is not None:
        series.window.waiting = closed.waiting
