"""What the passing of a class's time does: windows close, pauses end, and so does the day."""

from datetime import date

from mypy_extensions import i64

from onparity_allocation.book.class_state import ClassState
from onparity_allocation.book.listings import Listings
from onparity_allocation.book.order_ids import OrderIds
from onparity_allocation.book.partition_state import PartitionState
from onparity_allocation.execution import autox
from onparity_allocation.trading import quote_pulls, turns
from onparity_core.protocol.packing.rows import Best
from onparity_core.protocol.words import Cancelled
from onparity_core.values.prices import NO_PRICE
from onparity_core.values.symbols import expiry_of
from onparity_core.values.times import NEVER


def advance(listings: Listings, klass: ClassState, ts: i64, seq: i64) -> None:
    """Moves the class's time on. Each timer on the way fires at its own time."""
    klass.seq, klass.wide_events = seq, klass.partition.wide_events
    while klass.due <= ts:
        klass.now = max(klass.now, klass.due)
        if klass.due == klass.paused_until:
            autox.end_pause(klass)
        else:
            turns.close_window(listings.series[klass.windows.earliest()])
            quote_pulls.pull(listings, klass.partition)
    if ts > klass.now:
        klass.now = ts


def advance_everywhere(listings: Listings, partition: PartitionState, ts: i64, seq: i64) -> None:
    """Costs only the classes whose timers fire. The rest move on at their next event."""
    for klass in listings.classes_named(partition.timers.take_due(ts)):
        advance(listings, klass, ts, seq)
    partition.wide_events += 1
    partition.wide_ts, partition.wide_seq = ts, seq


def catch_up(listings: Listings, partition: PartitionState) -> None:
    """Moves on every class that `advance_everywhere` passed over."""
    for klass in listings.classes.values():
        if klass.wide_events != partition.wide_events:
            advance(listings, klass, partition.wide_ts, partition.wide_seq)


def close_windows_now(listings: Listings, klass: ClassState) -> None:
    while symbols := klass.windows.by_name():
        for symbol in symbols:
            turns.close_window(listings.series[symbol])


def run_out_windows(listings: Listings, klass: ClassState) -> None:
    while klass.windows.first != NEVER:
        advance(listings, klass, klass.windows.first, klass.seq)


def end_day(listings: Listings, klass: ClassState, next_day: date) -> None:
    """Cancels all but `gtc` orders in series that trade on, and takes every quote down."""
    close_windows_now(listings, klass)
    if klass.is_paused():
        autox.end_pause(klass)
    for order in list(klass.orders.values()):
        series = listings.series[order.symbol]
        if order.tif != "gtc":
            series.cancel(order, Cancelled.END_OF_DAY)
        elif (expiry := expiry_of(order.symbol)) <= klass.day or expiry < next_day:
            series.cancel(order, Cancelled.EXPIRED)
    klass.partition.home_flags.pop((klass.name, "", "stale"), None)
    for series in listings.series_at(klass):
        series.bids.take_down_all()
        series.offers.take_down_all()
        series.away, series.last_price = Best(), NO_PRICE
        series.pre_open = series.pre_open or klass.pre_open
        series.read_switches()
        series.quotes_count = klass.partition.quotes_count(klass.name, series.text)
        series.is_left_over = True
        series.publish()
    listings.delist_idle(klass)
    klass.members.end_day(next_day != klass.day)
    if next_day != klass.day:
        klass.day, klass.ids, klass.told_undirected = next_day, OrderIds(), False
