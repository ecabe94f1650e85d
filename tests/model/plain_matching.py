"""An order against the book, as rule 3 has it under "Manual orders and the book"."""

from tests.model import plain_directed, plain_reserve
from tests.model.plain_book import OTHER, Entry, best_market, best_price, better, within
from tests.model.plain_division import divide


def reachable(series, order):
    away = series.away_for(order)
    return [
        e
        for e in series.live(OTHER[order.side])
        if within(order, e.price)
        and not better(order.side, away, e.price)
        and (order.owner is None or e.owner != order.owner)
    ]


def is_own(order, entry):
    return bool(order.account) and entry.account == order.account


def is_matched(series, order):
    matches = series.rules.manual == "match" and series.post.has_autox
    matches = matches and series.post.specialist not in series.post.killed
    return matches and within(order, series.away_for(order))


def can_fill(series, order, qty):
    others = [e for e in reachable(series, order) if not is_own(order, e)]
    there = sum(e.size for e in others)
    series.post.seen["fok counts hidden size"] += sum(e.visible for e in others) < qty <= there
    return there >= qty or is_matched(series, order) or bool(there and order.facilitator)


def sweep(series, order):
    while order.size and (price := best_price(order.side, reachable(series, order))):
        trade_at(series, order, price)


def trade_at(series, order, price):
    post, side = series.post, OTHER[order.side]
    there = sorted((e for e in reachable(series, order) if e.price == price), key=lambda e: e.place)
    for own in [e for e in there if is_own(order, e)]:
        post.seen["hidden size is cancelled as a self-trade"] += bool(own.hidden)
        series.finish(own, "cancelled", "self_trade")
        there.remove(own)
    if not there:
        return
    if order.facilitator:
        firm = Entry(order.facilitator, "facilitator", side, price, order.size, 0, post.now, "-")
        series.join(firm)
        there.append(firm)
    shares = shares_at(series, there, order.size, order.qty, order)
    series.execute(order, [(e.id, share) for e, share in zip(there, shares)], price, "crowd")
    for entry, share in zip(there, shares):
        series.hit(entry, share, "crowd")
    series.end_first_turn(side, price)
    plain_reserve.refill(series)


def shares_at(series, there, qty, order_qty, order=None):
    """What each gets of those at one price, who are in time order. An opening has no `order`."""
    crowd = [entry.as_shown() for entry in there]
    specialists = [e for e in crowd if e.role == "specialist"]
    for second in specialists[1:]:
        second.role = "trader"
    late = bool(specialists and order) and specialists[0].place > order.place
    member = order and plain_directed.favoured(order, there)
    directed = there.index(member) if member else None
    if member:
        whom = "the specialist" if crowd[directed].role == "specialist" else "a trader"
        series.post.seen[f"a directed order goes to {whom}"] += 1
    shown = divide(series.post.program(), crowd, qty, order_qty, late, series.post.cap, directed)
    hidden = plain_reserve.hidden_shares(there, qty - sum(shown))
    return [a + b for a, b in zip(shown, hidden)]


def work(series, order):
    sweep(series, order)
    away = series.away_for(order)
    if order.size and is_matched(series, order):
        series.execute(order, [(series.post.specialist, order.size)], away, "crowd")
    elif order.size and within(order, away):
        route(series, order)
    elif order.size and order not in series.book:
        rest(series, order)


def route(series, order):
    if order.post_only or not order.route:
        series.finish(order, "cancelled", "post_only" if order.post_only else "no_route")
    else:
        series.finish(order, "routed", best_market(order.side, series.reliable())[2])


def rest(series, order):
    if order.tif in ("ioc", "fok"):
        series.finish(order, "cancelled", order.tif)
    elif not order.price and not series.before_opening:
        series.finish(order, "cancelled", "no_market")
    else:
        order.since, order.directed_to = series.post.now, ""
        plain_reserve.hide(order)
        series.put(order)
        is_through = order.iso and within(order, series.away(order.side))
        series.post.seen["a sweep order rests through an away price"] += is_through
        series.report(order, "rested", order.size)


def wake(series):
    for side in OTHER:
        while orders := [e for e in series.orders() if e.side == side and series.is_marketable(e)]:
            price = best_price(OTHER[side], orders)
            order = min((e for e in orders if e.price == price), key=lambda e: e.place)
            series.post.seen["a reserve order wakes"] += bool(order.hidden)
            series.post.seen["a sweep order wakes"] += order.iso
            work(series, order)
