"""Rule 9.2: the offers in a price-improvement auction, and the fills at its close."""

from tests.model import plain_reserve
from tests.model.plain_book import OTHER, best_price, better, within
from tests.model.plain_division import divide_auction


def is_inside(series, price):
    order = series.window.order
    best = series.nbbo[0 if order.side == "buy" else 3]
    return within(order, price) and not (best and better(order.side, price, best))


def fill(series, window):
    order = window.order
    while order.size:
        book = sorted(series.live(OTHER[order.side]), key=lambda entry: entry.place)
        price = best_price(order.side, [order, *book, *window.offers])
        fill_at(series, window, price, [e for e in book if e.price == price])
        window.offers = [offer for offer in window.offers if offer.price != price]


def fill_at(series, window, price, book):
    order, firm = window.order, window.firm if price == window.price else None
    offers = [offer for offer in window.offers if offer.price == price]
    replaced = [e for e in book if e.owner is not None and e.id in [o.id for o in offers]]
    there = [e for e in book + offers if e not in replaced and e.id != firm]
    crowd = [entry.as_shown() for entry in there]
    shown, taken = divide_auction(crowd, order.size, order.qty, with_firm=bool(firm))
    hidden = plain_reserve.hidden_shares(there, order.size - sum(shown) - taken)
    shares = [a + b for a, b in zip(shown, hidden)]
    parts = [(entry.id, share) for entry, share in zip(there, shares)]
    parts += [(firm, order.size - sum(shares))] if firm else []
    if firm and order.size > sum(shares):
        series.say("accounts", order.id, *window.accounts)
    series.execute(order, parts, price, "improved")
    for entry, share in zip(there, shares):
        if entry not in offers:
            series.hit(entry, share, "improved")
    series.post.seen["an offer stands in for a quote"] += bool(replaced)
    series.post.seen["hidden size trades in an auction"] += any(hidden)
    series.end_first_turn(OTHER[order.side], price)
    plain_reserve.refill(series)
