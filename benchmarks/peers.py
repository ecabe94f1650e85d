"""Three other matching engines, each given the same orders and cancels.

Each makes its own order objects, and lists its fills as (incoming order, resting order, contracts,
price in cents).
"""

from decimal import Decimal

import liquibook
import pyorderbook
from lightmatchingengine.lightmatchingengine import LightMatchingEngine, Side


def with_lightmatchingengine(work):
    engine, orders, numbers, fills = LightMatchingEngine(), {}, {}, []
    for number, buys, qty, cents in work:
        if qty:
            order, trades = engine.add_order("X", cents, qty, Side.BUY if buys else Side.SELL)
            orders[number], numbers[order.order_id] = order, number
            for trade in trades:
                if trade.order_id != order.order_id:
                    fills.append(
                        (number, numbers[trade.order_id], trade.trade_qty, trade.trade_price)
                    )
        elif orders[number].leaves_qty:
            engine.cancel_order(orders[number].order_id, "X")
    return fills


def with_pyorderbook(work):
    book, orders, numbers, fills = pyorderbook.Book(), {}, {}, []
    for number, buys, qty, cents in work:
        if qty:
            order = (pyorderbook.bid if buys else pyorderbook.ask)("X", Decimal(cents), qty)
            orders[number], numbers[order.id] = order, number
            for trade in book.match(order).trades:
                fills.append(
                    (
                        number,
                        numbers[trade.standing_order_id],
                        trade.fill_quantity,
                        int(trade.fill_price),
                    )
                )
        elif book.get_order(orders[number].id):
            book.cancel(orders[number])
    return fills


def with_liquibook(work):
    orders, numbers, fills = {}, {}, []

    class Listener(liquibook.OrderListener):
        def on_fill(self, incoming, resting, qty, price):
            fills.append((numbers[incoming.order_id_], numbers[resting.order_id_], qty, price))

        def ignore(self, *_):
            pass

        on_accept = on_cancel = on_cancel_reject = ignore

    book, listener = liquibook.DepthOrderBook(), Listener()
    book.set_order_listener(listener)
    for number, buys, qty, cents in work:
        if qty:
            order = orders[number] = liquibook.SimpleOrder(buys, cents, qty)
            numbers[order.order_id_] = number
            book.add(order)
        else:
            book.cancel(orders[number])
    return fills
