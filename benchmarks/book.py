"""200,000 limit orders and cancels in price-time priority, beside three other engines.

Each engine makes its own order objects inside the timing, and lists its fills as (incoming order,
resting order, contracts, price in cents). The lists must be equal.
"""

import time
from decimal import Decimal
from random import Random

import liquibook
import pyorderbook
from lightmatchingengine.lightmatchingengine import LightMatchingEngine, Side

from benchmarks.figures import by_turns, show
from onparity.chain import Chain
from onparity.jobs.running import rare_collections
from onparity.simulation.market import OPENING
from onparity_allocation.book import BookSide, Ticket
from onparity_core.events import Cancel, Order
from onparity_core.records import Trade
from onparity_core.settings_file import load_settings

COMMANDS, CANCELS, CENT = 200_000, 0.25, 10_000


def commands():
    """(number, buys, contracts, cents), where 0 contracts cancels the order of that number."""
    random, made = Random(1), []
    for number in range(1, COMMANDS + 1):
        earlier = made[-random.randint(1, min(len(made), 500))] if made else (0, 0, 0, 0)
        if random.random() < CANCELS and earlier[2]:
            made.append((earlier[0], earlier[1], 0, 0))
        else:
            buys = random.random() < 0.5
            cents = round(random.gauss(9995 if buys else 10_005, 15))
            made.append((number, buys, random.randint(1, 100), cents))
    return made


def our_book(work):
    """The exchange's own book, with no more around it than the peers have."""
    bids, offers, resting, fills = BookSide(-1), BookSide(1), {}, []
    for number, buys, qty, cents in work:
        own, facing = (bids, offers) if buys else (offers, bids)
        if not qty:
            if (ticket := resting.pop(number, None)) and ticket.size:
                own.reduce(ticket, ticket.size)
            continue
        while qty and facing.ranks and facing.ranks[0] <= cents * facing.sign:
            for ticket in facing.crowd_at(facing.ranks[0], None, qty, True):
                share = min(qty, ticket.size)
                fills.append((number, ticket.id, share, ticket.price))
                facing.reduce(ticket, share)
                qty -= share
        if qty:
            resting[number] = Ticket(number, "booked", qty, place=number, price=cents)
            own.add(resting[number])
    return fills


def our_exchange(work):
    """All five services in one process, with their checks, reports, BBO, NBBO and ledger."""
    chain, fills = Chain(load_settings(program="price-time")), []
    for start in range(0, len(work), 2000):
        events = [
            Order(OPENING, n, "X", str(n), "buy" if buys else "sell", qty, cents * CENT)
            if qty
            else Cancel(OPENING, n, "X", str(n))
            for n, buys, qty, cents in work[start : start + 2000]
        ]
        trades = (record for record in chain.step(events) if type(record) is Trade)
        fills += [(int(t.order), int(t.contra), t.qty, t.price // CENT) for t in trades]
    return fills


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


def run(options):
    work = commands()
    expected = our_book(work)

    def rate_of(engine):
        def measure():
            began = time.perf_counter()
            fills = engine(work)
            rate = len(work) / (time.perf_counter() - began)
            assert fills == expected, engine.__name__
            return rate

        return measure

    with rare_collections():
        results = by_turns(
            options.repeats,
            lightmatchingengine=rate_of(with_lightmatchingengine),
            pyorderbook=rate_of(with_pyorderbook),
            liquibook=rate_of(with_liquibook),
            our_book=rate_of(our_book),
            our_whole_exchange=rate_of(our_exchange),
        )
    title = f"The book: {len(work):,} orders and cancels, the same {len(expected):,} fills"
    show(title, "a second", results, "lightmatchingengine")
