"""Rule 9: what a cross must pass, and the trade between two customers."""

from tests.model.plain_book import TICK, Entry, better
from tests.model.plain_window import Window


def objection(series, event):
    price, side = event["price"], event["side"]
    bid, ask = series.nbbo[0], series.nbbo[3]
    if series.is_halted():
        return "halted"
    if series.before_opening:
        return "not_open"
    if price < bid or price > (ask or price):
        return "outside_nbbo"
    if any(order.is_customer and order.price == price for order in series.orders()):
        return "customer_booked"
    if event["contra_origin"] == "firm" and series.window:
        return "auction_running"
    is_small = event["contra_origin"] == "firm" and event["qty"] < 50
    if is_small and bid and ask - bid == TICK:
        return "" if better(side, price, ask if side == "buy" else bid) else "must_improve"
    return ""


def cross(series, event):
    if reason := objection(series, event):
        series.post.reject(reason)
        return
    qty, price = event["qty"], event["price"]
    order = Entry(event["id"], "booked", event["side"], price, qty, event["place"], qty=qty)
    order.member = event.get("member", "")
    if not series.post.takes(series, order):
        return
    series.note_place(event["place"])
    series.report(order, "accepted", qty)
    accounts = event.get("account", ""), event.get("contra_account", "")
    if event["contra_origin"] == "customer":
        series.say("accounts", order.id, *accounts)
        series.execute(order, [(event["contra"], qty)], price, "cross")
    else:
        closes = series.post.now + series.rules.auction_ms
        series.window = Window(
            order, price, closes, series.post.next_window(), firm=event["contra"], accounts=accounts
        )
        series.report(order, "announced", qty)
