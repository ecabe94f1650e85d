"""Rule 7.2: who trades at the opening, and what becomes of the rest."""

from tests.model import plain_orders, plain_quotes, plain_reserve
from tests.model.plain_book import OTHER, within
from tests.model.plain_matching import shares_at
from tests.model.plain_opening_price import contracts, opening_price, taking_part


def open_series(series, reference):
    series.before_opening = False
    price, step = opening_price(series, reference)
    if price:
        series.post.seen[f"an opening goes by {step}"] += 1
        trade(series, price)
    go_on(series)


def trade(series, price):
    entries = [e for e in taking_part(series) if within(e, price)]
    volume = min(contracts(entries, side, price) for side in OTHER)
    lighter = "buy" if contracts(entries, "buy", price) == volume else "sell"
    fills = {side: fill(series, [e for e in entries if e.side == side], volume) for side in OTHER}
    one_by_one = {side: [e for e, qty in fills[side] for _ in range(qty)] for side in OTHER}
    for order, contra in zip(one_by_one[lighter], one_by_one[OTHER[lighter]], strict=True):
        series.enter_trade(order.id, contra.id, 1, price, "opening")
    for entry, qty in fills["buy"] + fills["sell"]:
        series.post.seen["hidden size trades at an opening"] += qty > entry.visible
        series.hit(entry, qty, "opening")
    plain_reserve.refill(series)


def fill(series, entries, volume):
    """Market orders, and then each price from the best."""
    fills, side = [], entries[0].side
    prices = sorted({e.price for e in entries if e.price}, reverse=side == "buy")
    for price in [0, *prices]:
        there = sorted((e for e in entries if e.price == price), key=lambda e: e.place)
        left = volume - sum(qty for _, qty in fills)
        if sum(e.size for e in there) <= left:
            fills += [(e, e.size) for e in there]
        elif left:
            fills += zip(there, shares_at(series, there, left, volume))
            series.post.seen["market orders divide an opening"] += not price
            series.end_first_turn(side, price)
    return fills


def go_on(series):
    def could_trade(order):
        at_home = any(within(order, e.price) for e in series.live(OTHER[order.side]))
        return not order.price or at_home or within(order, series.away_for(order))

    again = sorted(filter(could_trade, series.orders()), key=lambda order: order.place)
    series.book = [entry for entry in series.book if entry not in again]
    plain_quotes.settle(series)
    for order in again:
        series.post.seen["an order goes on after an opening"] += 1
        plain_orders.arrive(series, order, after_opening=True)
        series.publish()
