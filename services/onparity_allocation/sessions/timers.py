"""What the passing of a class's time does: windows close, pauses end, and so does the day."""

from datetime import date

from mypy_extensions import i64

from onparity_allocation.book.order_ids import OrderIds
from onparity_allocation.book.post import Post
from onparity_allocation.book.register import Register
from onparity_allocation.execution import autox
from onparity_allocation.trading import quote_pulls, turns
from onparity_core.protocol.packing.rows import Best
from onparity_core.protocol.words import Cancelled
from onparity_core.values.symbols import expiry_of


def advance(register: Register, post: Post, ts: i64, seq: i64) -> None:
    """Moves the class's time on. Each timer on the way fires at its own time."""
    post.seq = seq
    while post.due <= ts:
        post.now = max(post.now, post.due)
        if post.due == post.paused_until:
            autox.end_pause(post)
        else:
            turns.close_window(register.series[_next_to_close(post)])
            quote_pulls.pull(register, post.floor)
    if ts > post.now:
        post.now = ts


def _next_to_close(post: Post) -> str:
    return min(post.windows, key=post.windows.__getitem__)


def close_windows_now(register: Register, post: Post) -> None:
    while post.windows:
        turns.close_window(register.series[next(iter(post.windows))])


def run_out_windows(register: Register, post: Post) -> None:
    while post.windows:
        advance(register, post, min(post.windows.values()), post.seq)


def end_day(register: Register, post: Post, next_day: date) -> None:
    """Cancels all but `gtc` orders in series that trade on, and takes every quote down."""
    close_windows_now(register, post)
    if post.is_paused():
        autox.end_pause(post)
    for ticket in list(post.tickets.values()):
        series = register.series[ticket.symbol]
        if ticket.tif != "gtc":
            series.cancel(ticket, Cancelled.END_OF_DAY)
        elif (expiry := expiry_of(ticket.symbol)) <= post.day or expiry < next_day:
            series.cancel(ticket, Cancelled.EXPIRED)
    post.floor.home_flags.pop((post.name, "", "stale"), None)
    for series in register.series_at(post):
        series.bids.take_down_all()
        series.offers.take_down_all()
        series.away, series.last_price = Best(), 0
        series.pre_open = series.pre_open or post.pre_open
        series.read_switches()
        series.quotes_count = post.floor.quotes_count(post.name, series.text)
        series.publish()
    register.delist_idle(post)
    if next_day != post.day:
        post.day, post.ids, post.told_undirected = next_day, OrderIds(), False
