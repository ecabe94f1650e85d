"""When an event at home gets its turn: at once, or when the window ahead of it has closed."""

from tests.model import (
    plain_auction,
    plain_crosses,
    plain_orders,
    plain_quotes,
    plain_stops,
    plain_window,
)

ACTS = {
    "quote": plain_quotes.take_home_quote,
    "cross": plain_crosses.cross,
    "cancel": plain_orders.cancel,
    "replace": plain_orders.replace,
    "resolve": plain_orders.resolve,
}


def take(series, event):
    """An order's event carries it as `accepted`, since it is accepted before it waits."""
    if plain_window.must_wait(series, event):
        series.window.waiting.append(event)
        series.post.seen[f"{event['type']} waits"] += 1
    else:
        act(series, event)


def act(series, event):
    if event["type"] == "quote":
        series.note_place(event["place"])
    if event["type"] != "order":
        ACTS[event["type"]](series, event)
    elif series.is_halted():
        series.finish(event["accepted"], "cancelled", "halted")
    else:
        series.note_place(event["place"])
        plain_orders.arrive(series, event["accepted"])
    series.publish()
    plain_stops.release(series)


def settle(series):
    plain_quotes.settle(series)
    plain_stops.release(series)


def close_window(series):
    window, series.window = series.window, None
    if not window.order.size:
        pass  # A mass cancel has taken it.
    elif series.is_halted():
        series.finish(window.order, "cancelled", "halted")
    elif window.firm:
        plain_auction.fill(series, window)
    else:
        plain_window.fill(series, window)
        if window.order.size:
            plain_orders.go_manual(series, window.order, "eq_balance")
    settle(series)
    for event in window.waiting:
        if series.is_frozen():
            series.window.waiting.append(event)
            series.post.seen["an event waits twice"] += 1
        else:
            act(series, event)
