"""When an event at home gets its turn: at once, or when the window ahead of it has closed."""

from tests.model import plain_orders, plain_quotes, plain_window

ACTS = {
    "quote": plain_quotes.take_home_quote,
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
    if event["type"] != "order":
        ACTS[event["type"]](series, event)
    elif series.post.halted():
        series.finish(event["accepted"], "cancelled", "halted")
    else:
        plain_orders.arrive(series, event["accepted"])
    series.publish()


def close_window(series):
    window, series.window = series.window, None
    if series.post.halted():
        series.finish(window.order, "cancelled", "halted")
    else:
        plain_window.fill(series, window)
        if window.order.size:
            plain_orders.go_manual(series, window.order, "eq_balance")
    plain_quotes.settle(series)
    for event in window.waiting:
        if series.window:
            series.window.waiting.append(event)
            series.post.seen["an event waits twice"] += 1
        else:
            act(series, event)
