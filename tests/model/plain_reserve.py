"""Rule 8.2: hidden size trades last, and is then shown anew."""


def hide(order):
    order.hidden = max(order.size - order.display, 0) if order.display else 0


def hidden_shares(there, qty):
    """Of those at one price, who are in time order."""
    got = dict.fromkeys(there, 0)
    for entry in sorted(there, key=lambda e: not e.is_customer):
        got[entry] = min(entry.hidden, qty - sum(got.values()))
    return list(got.values())


def refill(series):
    for order in sorted(series.orders(), key=lambda order: order.place):
        if not order.visible:
            series.book.remove(order)
            hide(order)
            order.place, order.since = series.next_place(), series.post.now
            series.put(order)
            series.post.seen["a reserve order shows more"] += 1
