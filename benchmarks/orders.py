"""Limit orders and cancels in price-time priority, beside three other engines.

Each engine makes its own order objects inside the timing, and all must give the same fills.
"""

import gc
import time
from functools import partial

from benchmarks import peers
from benchmarks.figures import by_turns, ratio, scaled, show
from benchmarks.goals import Goal
from benchmarks.order_flow import commands
from benchmarks.turns.feed import BATCH
from onparity.chain import Chain
from onparity.simulation.market import OPENING
from onparity_core.machine.memory import rare_collections
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.events import Cancel, Order
from onparity_core.protocol.packing.layout import EXECUTION
from onparity_core.protocol.packing.objects import pack
from onparity_core.protocol.packing.reader import Reader
from onparity_core.protocol.packing.rows import Names

COMMANDS, CENT = 200_000, 10_000


def with_onparity(work):
    """All five services in one process, with their checks, reports, BBO, NBBO and ledger."""
    chain, reader, fills = Chain(load_settings(program="price-time")), Reader(Names()), []
    for start in range(0, len(work), BATCH):
        events = [
            Order(OPENING, n, "X", str(n), "buy" if buys else "sell", qty, cents * CENT)
            if qty
            else Cancel(OPENING, n, "X", str(n))
            for n, buys, qty, cents in work[start : start + BATCH]
        ]
        for records in chain.run(pack(events)):
            reader.open(records)
            while reader.next() == EXECUTION:
                execution = reader.execution
                number, cents = int(execution.incoming.id), execution.price // CENT
                for part in execution.parts:
                    fills.append((number, int(part.party.id), part.qty, cents))
    return fills


ENGINES = {
    "pyorderbook": peers.with_pyorderbook,
    "lightmatchingengine": peers.with_lightmatchingengine,
    "liquibook": peers.with_liquibook,
    "onparity": with_onparity,
}


def rate_of(name, work, expected):
    gc.collect()  # No engine pays for what the one before it left.
    began = time.perf_counter()
    fills = ENGINES[name](work)
    seconds = time.perf_counter() - began
    assert fills == expected, f"{name} gave other fills"
    return len(work) / seconds


def run(options):
    work = commands(scaled(COMMANDS, options, at_least=100))
    expected = peers.with_pyorderbook(work)
    with rare_collections():
        measures = {name: partial(rate_of, name, work, expected) for name in ENGINES}
        rates = by_turns(options.repeats, measures)
    title = f"Orders alone: {len(work):,} orders and cancels, the same {len(expected):,} fills"
    show(title, "a second", rates, "liquibook")
    times = ratio(rates, "onparity", "liquibook")
    return [Goal("Orders through five services: speed against liquibook", times, reach=1, aim=1.5)]
