"""A mass cancel, which the kill switch and the quote limit use too."""

from tests.model import plain_stops, plain_turns
from tests.model.plain_protections import live_orders, sides_taken


def take_out(post, event, reason):
    for symbol, series in sorted(post.series.items()):
        if event.get("symbol", "XYZ") in ("XYZ", symbol):
            clear(series, event, reason)


def clear(series, event, reason):
    member, window = event["member"], series.window
    of_orders, of_quotes = sides_taken(event, "orders"), sides_taken(event, "quotes")
    orders = [e for e in live_orders(series) if e.member == member and e.side in of_orders]
    series.book = [e for e in series.book if not (e.owner == member and e.side in of_quotes)]
    if window:
        window.offers = [e for e in window.offers if not (e.id == member and e.side in of_quotes)]
        for waiter in [e for e in window.waiting if e.get("member") == member]:
            if waiter["type"] == "quote":
                waiter |= {"bid" if side == "buy" else "ask": 0 for side in of_quotes}
            elif waiter["side"] in of_orders:
                window.waiting.remove(waiter)
                series.post.seen["what waits is taken out"] += 1
                if waiter["type"] == "cross":
                    series.post.reject("cancelled")
    for order in orders:
        series.finish(order, "cancelled", reason)
    series.held = [order for order in series.held if order.size]
    if window and window.order in orders:
        series.post.seen["an announced order is taken out"] += 1
        plain_turns.close_window(series)
    series.publish()
    plain_stops.release(series)


def pull_quotes(post):
    while post.pulls_due:
        member = post.pulls_due.pop(0)
        post.quote_fills = [fill for fill in post.quote_fills if fill[0] != member]
        post.notice("quotes_pulled")
        take_out(post, {"member": member, "what": "quotes"}, "mass_cancel")
