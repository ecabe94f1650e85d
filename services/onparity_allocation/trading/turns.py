"""When each event gets its turn: at once, or after an eQPriority window has closed."""

from onparity_allocation.book.interests import Ticket
from onparity_allocation.book.series import Series
from onparity_allocation.book.window import Request, Window
from onparity_allocation.trading import eq_priority, orders, quotes
from onparity_core import limits
from onparity_core.events import Cancel, Order, Quote, Replace
from onparity_core.packing.objects import fill_row, quote_of
from onparity_core.packing.rows import Names, QuoteRow
from onparity_core.words import Cancelled, Manual, OrderState, Rejected


def take_quote(series: Series, quote: QuoteRow) -> None:
    window = series.window
    if window is None:
        quotes.take_quote(series, quote)
    elif _has_room(series, window, quote.seq):
        window.waiting.append((quote.seq, quote_of(quote)))


def take_order(series: Series, order: Order) -> None:
    window = series.window
    if window is None:
        if ticket := orders.accept(series, order):
            _handle(series, ticket)
    elif _has_room(series, window, order.seq) and (ticket := orders.accept(series, order)):
        ticket.state = OrderState.WAITING
        window.waiting.append((order.seq, ticket))


def take_request(series: Series, request: Request) -> None:
    window = series.window
    if window is None or _leaves_quote_alone(series, request):
        if isinstance(request, Cancel):
            orders.cancel(series, request)
        elif isinstance(request, Replace):
            orders.replace(series, request)
        else:
            orders.resolve(series, request)
        series.publish()
    elif _has_room(series, window, request.seq):
        window.waiting.append((request.seq, request))


def _handle(series: Series, ticket: Ticket) -> None:
    orders.handle(series, ticket)
    series.publish()


def _leaves_quote_alone(series: Series, request: Request) -> bool:
    """Whether it cancels an order that rests behind the frozen quote."""
    ticket = series.post.tickets.get(request.id) if isinstance(request, Cancel) else None
    if ticket is None or ticket.state is not OrderState.RESTING:
        return False
    book = series.own(ticket)
    return book.rank(ticket.price) > book.best(series.quotes_count)


def _has_room(series: Series, window: Window, seq: int) -> bool:
    if len(window.waiting) < limits.WAITING_BEHIND_WINDOW:
        return True
    detail = f"too many events wait behind order {window.ticket.id}"
    series.post.reject(seq, Rejected.LIMIT, detail)
    return False


def close_window(series: Series) -> None:
    """Fills the announced order, then gives everything that waited its turn."""
    post, window = series.post, series.window
    assert window is not None, "no window is open"
    del post.windows[series.text]
    post.reset_timer()
    series.window, ticket = None, window.ticket
    if post.halted:
        series.cancel(ticket, Cancelled.HALTED)
    else:
        ticket.state = OrderState.WORKING
        eq_priority.fill(series, window)
        if ticket.size:
            orders.go_manual(series, ticket, Manual.EQ_BALANCE)
    quotes.settle(series)
    cause = post.seq
    _let_in(series, window)
    post.seq = cause


def _let_in(series: Series, closed: Window) -> None:
    """If one of those who waited opens a new window, the rest wait on behind that."""
    while closed.waiting and series.window is None:
        series.post.seq, waiter = closed.waiting.popleft()
        if isinstance(waiter, Quote):
            quotes.take_quote(series, fill_row(QuoteRow(), waiter, Names()))
        elif not isinstance(waiter, Ticket):
            take_request(series, waiter)
        elif series.post.halted:
            series.cancel(waiter, Cancelled.HALTED)
        else:
            _handle(series, waiter)
    if series.window is not None:
        series.window.waiting = closed.waiting
