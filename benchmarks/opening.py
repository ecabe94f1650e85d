"""How long a large opening takes, and what waiting stops cost a quote. Both are without Redis."""

import gc
import time
from functools import partial
from random import Random

from benchmarks.batches import as_received, received, run_through
from benchmarks.figures import by_turns, ratio, scaled, show
from benchmarks.goals import Goal
from benchmarks.series import time_events
from onparity.chain import Chain
from onparity.simulation.market import OPENING
from onparity.simulation.workload import Workload
from onparity_core.machine.memory import rare_collections
from onparity_core.protocol.events import Open, Order, PreOpen, Quote
from onparity_core.protocol.packing.objects import pack, trades_in, unpack
from onparity_core.rules.settings import Settings

ORDERS, EVENTS, STOPS_A_SERIES = 100_000, 500_000, 100
CENT = 10_000


def opening(count, overlap):
    """A measure in ms. Limits spread over 100 ticks, of which so many overlap the other side's."""

    def orders():
        random = Random(1)
        for n in range(count):
            side, lowest = ("buy", 100 + overlap) if n % 2 else ("sell", 200)
            price = (lowest + random.randrange(100)) * CENT
            yield Order(OPENING, n, "X", f"O{n}", side, random.randint(1, 50), price)

    def measure():
        gc.collect()
        chain = Chain(Settings())
        for batch in received([PreOpen(OPENING, 0, ""), *orders()]):
            run_through(chain, batch)
        began = time.perf_counter()
        given = list(chain.run(pack([Open(OPENING, 0, "", "", None)])))
        spent = time.perf_counter() - began
        assert any(map(trades_in, given))
        return spent * 1000

    return measure


def with_stops(count, events):
    """A measure in µs an event, with so many stops in each series that no price reaches."""
    workload = Workload()
    chain, first = Chain(workload.settings), workload.take(workload.round, OPENING)
    symbols = sorted({event.symbol for event in unpack(first) if isinstance(event, Quote)})
    run_through(chain, as_received(first))
    stops = (
        Order(OPENING, 0, symbol, f"{symbol}-{n}", "buy", 1, stop=(1000 + n) * 100 * CENT)
        for symbol in symbols
        for n in range(count)
    )
    for batch in received(stops):
        run_through(chain, batch)
    return partial(time_events, chain, workload, events)


def run(options):
    count, events = scaled(ORDERS, options, at_least=100), scaled(EVENTS, options)
    shapes = {"half trade": opening(count, 100), "all trade": opening(count, 200)}
    with rare_collections():
        openings = by_turns(options.repeats, shapes)
        measures = {"no stops": with_stops(0, events), "stops": with_stops(STOPS_A_SERIES, events)}
        costs = by_turns(options.repeats, measures)
    show(f"An opening of {count:,} orders, through to the ledger", "ms", openings)
    show(f"An event, with {STOPS_A_SERIES} stops in each series", "µs", costs, "no stops", places=2)
    slowest = max(sorted(times)[len(times) // 2] for times in openings.values())
    return [
        Goal(f"An opening of {count:,} orders", slowest, 1000, at_most=True, unit="ms"),
        Goal("An event beside waiting stops", ratio(costs, "stops", "no stops"), 1.1, 1, True),
    ]
