"""When each event gets its turn: at once, after an eQPriority window, or as time runs out."""

from datetime import date

from onparity_allocation import eq_priority, orders, quoting
from onparity_allocation.order_ids import OrderIds
from onparity_allocation.post import Post
from onparity_allocation.series import Delayed, Series, Window
from onparity_core import limits
from onparity_core.events import Cancel, Order, Quote, Replace
from onparity_core.messages import AwayBest
from onparity_core.symbols import expiry_of
from onparity_core.times import NEVER


def advance(post: Post, ts: int, seq: int) -> None:
    """Moves the class's time on. Each timer on the way fires at its own time."""
    post.seq = seq
    while post.due <= ts:
        post.now = max(post.now, post.due)
        if post.due == post.paused_until:
            post.end_pause()
        else:
            close_window(post.series[min(post.windows, key=post.windows.__getitem__)])
    if ts > post.now:
        post.now = ts


def take_order(series: Series, order: Order) -> None:
    window = series.window
    if (window is None or _has_room(series, window, order.seq)) and (
        ticket := orders.accept(series, order)
    ):
        if window is None:
            orders.handle(series, ticket)
            series.publish()
        else:
            ticket.state = "waiting"
            window.waiting.append((order.seq, ticket.id, None))


def take(series: Series, event: Delayed) -> None:
    window = series.window
    if window is not None and not _leaves_quote_alone(series, event):
        if _has_room(series, window, event.seq):
            window.waiting.append((event.seq, "", event))
    elif isinstance(event, Quote):
        quoting.take_quote(series, event)
    else:
        if isinstance(event, Cancel):
            orders.cancel(series, event)
        elif isinstance(event, Replace):
            orders.replace(series, event)
        else:
            orders.resolve(series, event)
        series.publish()


def _leaves_quote_alone(series: Series, event: Delayed) -> bool:
    """Whether it cancels an order that rests behind the frozen quote."""
    ticket = series.post.tickets.get(event.id) if isinstance(event, Cancel) else None
    if ticket is None or ticket.state != "resting":
        return False
    book = series.own(ticket.side)
    return book.rank(ticket.price) > book.top(series.quotes_count)[0]


def _has_room(series: Series, window: Window, seq: int) -> bool:
    if len(window.waiting) < limits.WAITING_BEHIND_WINDOW:
        return True
    series.post.reject(seq, "limit", f"too many events wait behind order {window.order}")
    return False


def close_window(series: Series) -> None:
    """Fills the announced order, then gives everything that waited its turn."""
    post, window = series.post, series.window
    assert window is not None
    del post.windows[series.symbol]
    post.reset_timer()
    series.window, ticket = None, post.tickets[window.order]
    if post.halted:
        series.cancel(ticket, "halted")
    else:
        ticket.state = "working"
        eq_priority.fill(series, window, ticket)
        if ticket.size:
            orders.go_manual(series, ticket, "eq_balance")
    quoting.settle(series)
    cause = post.seq
    for index, (post.seq, order_id, event) in enumerate(window.waiting):
        if event is not None:
            take(series, event)
        elif post.halted:
            series.cancel(post.tickets[order_id], "halted")
        else:
            orders.handle(series, post.tickets[order_id])
            series.publish()
        if reopened := _window_of(series):
            reopened.waiting = window.waiting[index + 1 :]
            break
    post.seq = cause


def _window_of(series: Series) -> Window | None:
    return series.window


def close_windows_now(post: Post) -> None:
    while post.windows:
        close_window(post.series[next(iter(post.windows))])


def run_out_windows(post: Post) -> None:
    while post.windows:
        advance(post, min(post.windows.values()), post.seq)


def end_day(post: Post, next_day: date) -> None:
    """Cancels all but `gtc` orders in series that trade on, and takes every quote down."""
    close_windows_now(post)
    if post.paused_until != NEVER:
        post.end_pause()
    for ticket in list(post.tickets.values()):
        expiry = expiry_of(ticket.symbol)
        if ticket.tif != "gtc":
            post.series[ticket.symbol].cancel(ticket, "end_of_day")
        elif expiry <= post.day or expiry < next_day:
            post.series[ticket.symbol].cancel(ticket, "expired")
    post.floor.home_flags.pop((post.name, "", "stale"), None)
    for series in post.series.values():
        series.bids.quotes.clear()
        series.offers.quotes.clear()
        series.away = AwayBest(post.now, post.seq, series.symbol)
        series.quotes_count = post.quotes_count_in(series.symbol)
        series.publish()
    if next_day != post.day:
        post.day, post.ids = next_day, OrderIds()
