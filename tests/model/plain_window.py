"""Rule 5: an eQPriority window, from the announcement to the fills at its close."""

from dataclasses import dataclass, field

from tests.model.plain_book import HOME, OTHER, Entry, better, within
from tests.model.plain_division import deal
from tests.model.plain_matching import can_fill, trade_at


@dataclass
class Window:
    order: Entry
    price: int
    closes: int
    offers: list = field(default_factory=list)
    waiting: list = field(default_factory=list)


def applies(series, order):
    return series.rules.eq_priority_ms and series.is_stock and order.qty % 100 == 0


def announce(series, order):
    """Opens a window, or gives the reason to go manual."""
    price = series.home_best(order.side)
    if order.facilitator:
        return "not_eligible"
    if not within(order, price):
        return "away_better" if series.counts(HOME) else "no_reliable_quote"
    series.window = Window(order, price, series.post.now + series.rules.eq_priority_ms)
    series.report(order, "announced", order.size)
    return ""


def improve(series, event):
    window, price = series.window, event["price"]
    if not window or window.order.id != event["order"]:
        series.post.reject("no_window")
        return
    side = window.order.side
    opposite = series.home_best(OTHER[side])
    if better(side, price, window.price) and better(OTHER[side], price, opposite):
        offer = Entry(event["member"], "trader", OTHER[side], price, event["qty"], event["place"])
        window.offers = [*(other for other in window.offers if other.id != offer.id), offer]
    else:
        series.post.reject("not_inside")


def must_wait(series, event):
    """Everything does, but for the cancel of an order that rests behind the frozen quote."""
    behind = [e.id for e in series.orders() if e.price != series.home_best(OTHER[e.side])]
    return series.window and not (event["type"] == "cancel" and event["id"] in behind)


def fill(series, window):
    order, away = window.order, series.away(window.order.side)
    offers = [offer for offer in window.offers if not better(order.side, away, offer.price)]
    frozen = [e for e in series.live(OTHER[order.side]) if e.price == window.price]

    def quotes_of(offer):
        return [e for e in frozen if e.owner is not None and e.id == offer.id]

    if order.tif == "fok":
        improved = sum(offer.size for offer in offers)
        spent = sum(min(offer.size, quote.size) for offer in offers for quote in quotes_of(offer))
        lost = 0 if better(order.side, away, window.price) else spent
        if improved < order.size and not can_fill(series, order, order.size - improved + lost):
            series.finish(order, "cancelled", "fok")
    for price in sorted({offer.price for offer in offers}, reverse=order.side == "sell"):
        there = [offer for offer in offers if offer.price == price]
        shares = deal([offer.size for offer in there], order.size)
        if order.size:
            series.execute(order, [(o.id, n) for o, n in zip(there, shares)], price, "improved")
        for offer, share in zip(there, shares):
            for quote in quotes_of(offer):
                series.take_off(quote, min(share, quote.size))
    if order.size:
        trade_at(series, order, window.price)
