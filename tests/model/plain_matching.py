"""An order against the book, as rule 3 has it under "Manual orders and the book"."""

from tests.model.plain_book import OTHER, Entry, best_market, best_price, better, within
from tests.model.plain_division import divide


def reachable(series, order):
    away = series.away(order.side)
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
    return matches and within(order, series.away(order.side))


def can_fill(series, order, qty):
    there = sum(e.size for e in reachable(series, order) if not is_own(order, e))
    return there >= qty or is_matched(series, order) or bool(there and order.facilitator)


def sweep(series, order):
    while order.size and (price := best_price(order.side, reachable(series, order))):
        trade_at(series, order, price)


def trade_at(series, order, price):
    post, side = series.post, OTHER[order.side]
    there = sorted((e for e in reachable(series, order) if e.price == price), key=lambda e: e.place)
    for own in [e for e in there if is_own(order, e)]:
        series.finish(own, "cancelled", "self_trade")
        there.remove(own)
    if not there:
        return
    if order.facilitator:
        firm = Entry(order.facilitator, "facilitator", side, price, order.size, 0, post.now, "-")
        series.join(firm)
        there.append(firm)
    specialists = [e for e in there if e.role == "specialist"]
    for second in specialists[1:]:
        second.role = "trader"
    late = bool(specialists) and specialists[0].place > order.place
    shares = divide(post.program(), there, order.size, order.qty, late)
    for second in specialists[1:]:
        second.role = "specialist"
    series.execute(order, [(e.id, share) for e, share in zip(there, shares)], price, "crowd")
    for entry, share in zip(there, shares):
        if share:
            series.report(entry, "traded", share, "crowd")
            series.take_off(entry, share)
    for entry in series.book:
        entry.first &= (entry.side, entry.price) != (side, price)


def work(series, order):
    sweep(series, order)
    away = series.away(order.side)
    if order.size and is_matched(series, order):
        series.execute(order, [(series.post.specialist, order.size)], away, "crowd")
    elif order.size and within(order, away):
        route(series, order)
    elif order.size and order not in series.book:
        rest(series, order)


def route(series, order):
    series.finish(order, "routed", best_market(order.side, series.reliable())[2])


def rest(series, order):
    if order.tif in ("ioc", "fok"):
        series.finish(order, "cancelled", order.tif)
    elif not order.price:
        series.finish(order, "cancelled", "no_market")
    else:
        order.since = series.post.now
        series.join(order)
        series.book.append(order)
        if series.home_best(OTHER[order.side]) == order.price:
            series.home_place = order.place
        series.report(order, "rested", order.size)


def wake(series):
    for side in OTHER:
        while orders := [e for e in series.orders() if e.side == side]:
            price = best_price(OTHER[side], orders)
            order = min((e for e in orders if e.price == price), key=lambda e: e.place)
            if not series.is_marketable(order):
                break
            work(series, order)
