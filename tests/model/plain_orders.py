"""An order's life under rule 3: it arrives, and may be held, resolved, replaced or cancelled."""

from copy import copy

from tests.model import plain_autox, plain_directed, plain_protections, plain_window
from tests.model.plain_book import OTHER, Entry, better, within
from tests.model.plain_matching import can_fill, is_own, rest, route, work

TERMS = ("stop", "display", "post_only", "iso", "route", "directed_to")


def has_bad_terms(event):
    stop, display, post_only, iso, _, directed_to = map(event.get, TERMS)
    cannot_rest = not event["price"] or event["tif"] in ("ioc", "fok")
    return (
        ((post_only or display) and cannot_rest)
        or (post_only and (iso or event["facilitator"]))
        or (iso and (stop or not event["price"]))
        or (directed_to and event["facilitator"])
    )


def order_of(event):
    role = "booked" if event["via"] == "book" else "customer"
    role = "firm" if event["origin"] == "firm" else role
    order = Entry(event["id"], role, event["side"], event["price"], event["qty"], event["place"])
    order.qty, order.tif = event["qty"], event["tif"]
    order.account, order.facilitator = event["account"], event["facilitator"]
    for name in set(TERMS) & set(event):
        setattr(order, name, event[name])
    if (role, event["via"], event.get("open_close")) == ("firm", "crowd", "close"):
        order.role, order.closing = "trader", True
    order.member = event.get("member", "")
    order.account = order.account and order.member + order.account
    return order


def gather(series, order):
    """Rule 7: before the opening an order only rests."""
    for own in series.orders() if order.tif not in ("ioc", "fok") else ():
        meets = own.side == OTHER[order.side] and (not own.price or within(order, own.price))
        if meets and is_own(order, own):
            series.post.seen["an account would open against itself"] += 1
            series.finish(own, "cancelled", "self_trade")
    rest(series, order)


def arrive(series, order, after_opening=False):
    order.hidden = 0
    if order.directed_to and not order.stop:
        plain_directed.direct(series, order)
    if order.stop:
        series.stops.append(order)
        series.report(order, "waiting", order.size, "stop")
        series.watch_stops()
    elif order.post_only and series.is_marketable(order):
        series.finish(order, "cancelled", "post_only")
    elif series.before_opening:
        gather(series, order)
    elif order.price and not series.is_marketable(order):
        rest(series, order)
    elif not after_opening and plain_window.applies(series, order):
        if reason := plain_window.announce(series, order):
            go_manual(series, order, reason)
    elif not series.post.has_autox:
        work_or_kill(series, order)
    elif isinstance(decision := plain_autox.decide(series, order), str):
        go_manual(series, order, decision)
    elif order.tif == "fok" and not can_fill(series, order, order.size - series.guarantee):
        series.finish(order, "cancelled", "fok")
    else:
        plain_autox.execute(series, order, *decision)
        if order.size:
            go_manual(series, order, "over_guarantee")


def go_manual(series, order, reason):
    series.report(order, "manual", order.size, reason)
    if series.rules.manual == "hold" and order.tif not in ("ioc", "fok"):
        series.report(order, "held", order.size, reason)
        series.held.append(order)
    else:
        work_or_kill(series, order)


def work_or_kill(series, order):
    if order.tif == "fok" and not can_fill(series, order, order.size):
        series.finish(order, "cancelled", "fok")
    else:
        work(series, order)


def find(series, orders, name, reason):
    found = [order for order in orders if order.id == name]
    if not found:
        series.post.reject(reason)
    return found


def cancel(series, event):
    for order in find(series, series.orders() + series.stops, event["id"], "not_resting"):
        series.finish(order, "cancelled", "requested")


def replace(series, event):
    for order in find(series, series.orders() + series.stops, event["id"], "not_resting"):
        left, price = event["qty"] - (order.qty - order.size), event["price"] or order.price
        stop = event.get("stop", order.stop)
        arrives_anew = (price, stop) != (order.price, order.stop) or left > order.size
        new = copy(order)
        new.size, new.qty, new.price, new.stop = left, event["qty"], price, stop
        if stop and not order.stop:
            series.post.reject("bad_terms")
        elif left <= 0:
            series.finish(order, "cancelled", "replaced")
        elif arrives_anew and series.is_halted():
            series.post.reject("halted")
        elif arrives_anew and order.facilitator and series.before_opening:
            series.post.reject("not_open")
        elif arrives_anew and (reason := plain_protections.refusal(series, new, order)):
            series.post.seen["a replace is refused"] += 1
            series.post.reject(reason)
        else:
            order.valued_at = new.valued_at
            series.post.seen["a stop is replaced"] += bool(stop)
            series.post.seen["a reserve order is replaced"] += bool(order.hidden)
            order.hidden = max(order.hidden - (order.size - left), 0)
            order.size, order.qty, order.price, order.stop = left, event["qty"], price, stop
            series.report(order, "replaced", order.qty)
            if arrives_anew:
                series.remove(order)
                order.place = series.note_place(event["place"])
                series.publish()
                arrive(series, order)


def may_route(series, order):
    away, facing = series.away_for(order), series.live(OTHER[order.side])
    return within(order, away) and not any(better(order.side, e.price, away) for e in facing)


def resolve(series, event):
    for order in find(series, series.held, event["order"], "not_held"):
        action = event["action"]
        if action != "cancel" and not series.is_trading():
            series.post.reject("halted" if series.is_halted() else "not_open")
        elif action == "route" and not may_route(series, order):
            series.post.reject("no_route")
        else:
            series.held.remove(order)
            series.post.seen[f"a held order is resolved to {action}"] += 1
            if action == "trade":
                order.place = series.note_place(event["place"])
                work(series, order)
            elif action == "route":
                route(series, order)
            else:
                series.finish(order, "cancelled", "resolved")
