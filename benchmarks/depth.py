"""How the cost of orders grows with the book that they meet.

Each case rests a book, and sends a tenth as many orders against it. Ten times the book is then
ten times the work, and should take about ten times as long.
"""

import gc
import time
from collections import Counter, defaultdict
from functools import partial
from itertools import pairwise, product

from benchmarks.batches import received
from benchmarks.figures import pick, ratio, scaled, show
from benchmarks.goals import Goal
from onparity.chain import Chain
from onparity.simulation.market import OPENING
from onparity_core.machine.memory import rare_collections
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.events import Order
from onparity_core.protocol.packing.objects import unpack
from onparity_core.protocol.records import OrderReport, Trade
from onparity_core.protocol.words import Cancelled

SMALLEST_BOOK, GROWTH = 5000, (1, 10, 100)
WARM_UP_BOOK = 100
PATIENCE_S = 15
"""After a book that takes longer, no larger one is tried."""
ABOUT_TEN = 12
CENT, STEP_NS = 10_000, 1_000_000
PROGRAMS = ("equal", "pro-rata", "price-time")
RESTING = {"firm orders": {"origin": "firm"}, "crowd customers": {"via": "crowd"}}


def order(number, side, qty, cents, **terms):
    return Order(
        OPENING + number * STEP_NS, number, "X", f"O{number}", side, qty, cents * CENT, **terms
    )


def one_price(terms, size):
    """Offers of many sizes at one price, and one-lot buyers."""
    book = (order(n, "sell", 10 + n % 90, 200, **terms) for n in range(size))
    takers = (order(size + n, "buy", 1, 200) for n in range(size // 10))
    return book, takers, "trade"


def many_prices(account, size):
    """A one-lot offer at each price, and `fok` buyers who want one more than they can have.

    With an account, every other offer is the buyer's own, and so is not to be had.
    """
    book = (order(n, "sell", 1, 100 + n, account=account * (n % 2)) for n in range(size))
    qty = (size - size // 2 if account else size) + 1
    takers = (
        order(size + n, "buy", qty, 100 + size, tif="fok", account=account)
        for n in range(size // 10)
    )
    return book, takers, Cancelled.FOK


CASES = {
    f"{who} at one price, {program}": (program, partial(one_price, RESTING[who]))
    for who, program in product(RESTING, PROGRAMS)
} | {
    "unfillable fok": ("price-time", partial(many_prices, "")),
    "unfillable fok with an account": ("price-time", partial(many_prices, "own")),
}


def send(chain, orders):
    """Seconds, and a count of what came of the orders."""
    spent, outcomes = 0, Counter()
    for batch in received(orders):
        began = time.perf_counter()
        given = list(chain.run(batch))
        spent += time.perf_counter() - began
        for record in (each for records in given for each in unpack(records)):
            if type(record) is Trade:
                outcomes["trade"] += 1
            elif type(record) is OrderReport:
                outcomes[record.reason if record.event == "cancelled" else record.event] += 1
    return spent, outcomes


def measure(program, make, size):
    gc.collect()
    chain, (book, takers, expected) = Chain(load_settings(program=program)), make(size)
    resting_s, outcomes = send(chain, book)
    assert outcomes["rested"] == size, f"of {size:,} orders to rest: {outcomes}"
    taking_s, outcomes = send(chain, takers)
    assert outcomes[expected] == size // 10, f"of {size // 10:,} orders to take: {outcomes}"
    return {"whole": (resting_s + taking_s) * 1000, "taker": taking_s / (size // 10) * 1e6}


def by_size(program, make, sizes, repeats):
    results = defaultdict(list)
    measure(program, make, WARM_UP_BOOK)
    for _ in range(repeats):
        for size in sizes:
            figures = measure(program, make, size)
            results[f"{size:,}"].append(figures)
            if figures["whole"] > PATIENCE_S * 1000 and size != sizes[0]:
                break
    return results


def run(options):
    smallest, goals = scaled(SMALLEST_BOOK, options, at_least=10), []
    sizes = [smallest * times for times in GROWTH]
    for case, (program, make) in CASES.items():
        with rare_collections():
            results = by_size(program, make, sizes, options.repeats)
        whole, first = pick(results, "whole"), next(iter(results))
        show(f"By the book's size, {case}: all orders", "ms", whole, first, places=1)
        show("The same, for each incoming order", "µs", pick(results, "taker"), first, places=1)
        for small, large in pairwise(whole):
            work = f"A book of {large} against {small}: {case}"
            goals.append(Goal(work, ratio(whole, large, small), ABOUT_TEN, 10, at_most=True))
    return goals
