"""docs/protections.md, the obvious way: whatever is asked about is added up anew."""

from tests.model.plain_book import OTHER


def live_orders(series):
    window = series.window
    waiting = [e["accepted"] for e in window.waiting if "accepted" in e] if window else []
    announced = [window.order] if window else []
    return [order for order in series.open_orders() + waiting + announced if order.size]


def price_for(series, order):
    bid = series.nbbo[0]
    if order.price:
        return order.price if order.side == "buy" else max(order.price, bid)
    if order.stop or not series.is_trading() or series.is_frozen():
        return 0
    if order.side == "sell":
        return bid
    if series.away("buy"):
        return series.away("buy")
    offers = series.live("sell")
    for price in sorted({e.price for e in offers}):
        there = [e for e in offers if e.price <= price]
        crowd = [e for e in there if e.owner == ""]
        size = min(crowd[0].shown, sum(e.size for e in crowd)) if crowd else 0
        others = [e for e in there if e.owner != "" and not (e.account == order.account != "")]
        if size + sum(e.size for e in others) >= order.size:
            return price
    return max((e.price for e in offers), default=0)


def dollars(series, qty, price):
    return qty * price * (1 if series.is_stock else 100) / 10**6


def is_outside_band(series, order):
    band, against = series.rules.price_band, series.nbbo[3 if order.side == "buy" else 0]
    if not (band and order.price and against and series.is_trading()) or order.stop:
        return False
    percent = band["low_percent" if against <= band["low_up_to"] * 10**6 else "percent"]
    through = (order.price - against) * (1 if order.side == "buy" else -1)
    return 100 * through > percent * against


def refusal(series, order, old=None):
    """Of a new order, or of the new terms of the `old` one."""
    post = series.post
    if is_outside_band(series, order):
        return "price_band"
    limits = post.members.get(order.member)
    if not limits:
        return ""
    order.valued_at = price_for(series, order)
    if order.qty > limits["max_order_qty"] or not order.valued_at:
        return "too_large"
    if dollars(series, order.qty, order.valued_at) > limits["max_order_dollars"]:
        return "too_large"
    everyones = [(each, e) for each in post.series.values() for e in live_orders(each)]
    own = [(each, e) for each, e in everyones if e.member == order.member and e is not old]
    own.append((series, order))
    too_many = sum(e.size for _, e in own) > limits["max_open_qty"]
    worth = sum(dollars(each, e.size, e.valued_at) for each, e in own)
    return "exposure" if too_many or round(worth, 6) > limits["max_open_dollars"] else ""


def sides_taken(event, what):
    return [s for s in OTHER if event.get("side", s) == s and event.get("what", what) == what]
