"""An order's life under rule 3: it arrives, and may be held, resolved, replaced or cancelled."""

from tests.model import plain_autox, plain_window
from tests.model.plain_book import Entry, within
from tests.model.plain_matching import can_fill, rest, route, work


def accept(series, event):
    role = "booked" if event["via"] == "book" else "customer"
    role = "firm" if event["origin"] == "firm" else role
    order = Entry(event["id"], role, event["side"], event["price"], event["qty"], event["place"])
    order.qty, order.tif = event["qty"], event["tif"]
    order.account, order.facilitator = event["account"], event["facilitator"]
    series.report(order, "accepted", order.qty)
    return order


def arrive(series, order):
    if order.price and not series.is_marketable(order):
        rest(series, order)
    elif plain_window.applies(series, order):
        if reason := plain_window.announce(series, order):
            go_manual(series, order, reason)
    elif not series.post.has_autox:
        work_or_kill(series, order)
    elif isinstance(decision := plain_autox.decide(series, order), str):
        go_manual(series, order, decision)
    elif order.tif == "fok" and not can_fill(series, order, order.size - series.rules.guarantee):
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
    for order in find(series, series.orders(), event["id"], "not_resting"):
        series.finish(order, "cancelled", "requested")


def replace(series, event):
    for order in find(series, series.orders(), event["id"], "not_resting"):
        left, price = event["qty"] - (order.qty - order.size), event["price"] or order.price
        arrives_anew = price != order.price or left > order.size
        if left <= 0:
            series.finish(order, "cancelled", "replaced")
        elif arrives_anew and series.post.halted():
            series.post.reject("halted")
        else:
            order.size, order.qty, order.price = left, event["qty"], price
            series.report(order, "replaced", order.qty)
            if arrives_anew:
                series.book.remove(order)
                order.place = event["place"]
                series.publish()
                arrive(series, order)


def resolve(series, event):
    for order in find(series, series.held, event["order"], "not_held"):
        action = event["action"]
        if action != "cancel" and series.post.halted():
            series.post.reject("halted")
        elif action == "route" and not within(order, series.away(order.side)):
            series.post.reject("no_route")
        else:
            series.held.remove(order)
            series.post.seen[f"a held order is resolved to {action}"] += 1
            order.place = event["place"]
            if action == "trade":
                work(series, order)
            elif action == "route":
                route(series, order)
            else:
                series.finish(order, "cancelled", "resolved")
