"""Rule 5: an eQPriority window, from the announcement to the fills at its close."""

from dataclasses import dataclass, field

from tests.model import plain_auction
from tests.model.plain_book import HOME, OTHER, TICK, Entry, better, within
from tests.model.plain_division import deal
from tests.model.plain_matching import can_fill, trade_at


@dataclass
class Window:
    order: Entry
    price: int
    closes: int
    number: int
    """Windows that close together do so in the order in which they opened."""
    offers: list = field(default_factory=list)
    waiting: list = field(default_factory=list)
    firm: str = ""
    """Of an auction: the firm that brought the order."""
    accounts: tuple = ()
    """Of an auction: the customer's and the firm's."""


def applies(series, order):
    rules, post = series.rules, series.post
    if not (rules.eq_priority_ms and series.is_stock and order.qty % 100 == 0):
        return False
    hindrances = {
        "eQPriority has run out": post.date > (rules.eq_priority_last_day or post.date),
        "eQPriority passes over another kind": rules.kind not in (None, "common_stock"),
        "an auction keeps eQPriority out": bool(series.window),
    }
    post.seen.update(hindrances)
    return not any(hindrances.values())


def announce(series, order):
    """Opens a window, or gives the reason to go manual."""
    price = series.home_best(order.side)
    if order.facilitator:
        return "not_eligible"
    if not within(order, price):
        return "away_better" if series.counts(HOME) else "no_reliable_quote"
    closes = series.post.now + series.rules.eq_priority_ms
    series.window = Window(order, price, closes, series.post.next_window())
    series.report(order, "announced", order.size)
    return ""


def improve(series, event):
    window, price = series.window, event["price"]
    if not window or window.order.id != event["order"]:
        series.post.reject("off_tick" if price % TICK else "no_window")
        return
    side = window.order.side
    opposite = series.home_best(OTHER[side])
    inside = better(side, price, window.price) and better(OTHER[side], price, opposite)
    if plain_auction.is_inside(series, price) if window.firm else inside:
        offer = Entry(event["member"], "trader", OTHER[side], price, event["qty"], event["place"])
        window.offers = [*(other for other in window.offers if other.id != offer.id), offer]
    else:
        series.post.reject("not_inside")


def must_wait(series, event):
    """Everything does, but for the cancel of an order that rests behind the frozen quote."""
    behind = [e.id for e in series.orders() if e.price != series.home_best(OTHER[e.side])]
    behind += [stop.id for stop in series.stops]
    return series.is_frozen() and not (event["type"] == "cancel" and event["id"] in behind)


def fill(series, window):
    order, away = window.order, series.away_for(window.order)
    offers = [offer for offer in window.offers if not better(order.side, away, offer.price)]
    frozen = [e for e in series.live(OTHER[order.side]) if e.price == window.price]

    booked = sum(e.visible for e in frozen if e.role == "booked")
    has_accumulated = 0 < series.rules.accumulation <= booked

    def quotes_of(offer):
        return [e for e in frozen if e.owner is not None and e.id == offer.id]

    def is_specialist(offer):
        roles = [quote.role for quote in quotes_of(offer)]
        return "specialist" in roles if roles else offer.id == series.post.specialist

    if order.tif == "fok":
        improved = sum(offer.size for offer in offers)
        spent = sum(min(offer.size, quote.size) for offer in offers for quote in quotes_of(offer))
        lost = 0 if better(order.side, away, window.price) else spent
        if improved < order.size and not can_fill(series, order, order.size - improved + lost):
            series.finish(order, "cancelled", "fok")
    for price in sorted({offer.price for offer in offers}, reverse=order.side == "sell"):
        there = [offer for offer in offers if offer.price == price]
        first = []
        for offer in there:
            goes_first = has_accumulated and is_specialist(offer)
            first.append(min(offer.size, order.size - sum(first)) if goes_first else 0)
        rest = deal([offer.size - n for offer, n in zip(there, first)], order.size - sum(first))
        shares = [a + b for a, b in zip(first, rest)]
        if order.size:
            series.execute(order, [(o.id, n) for o, n in zip(there, shares)], price, "improved")
        for offer, share in zip(there, shares):
            for quote in quotes_of(offer):
                series.take_off(quote, min(share, quote.size))
    if order.size:
        trade_at(series, order, window.price)
