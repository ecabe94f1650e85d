"""How the cost of an event grows with the market: the five services' rules, without Redis."""

import time
from functools import partial

from benchmarks.batches import as_received, run_through
from benchmarks.figures import by_turns, ratio, scaled, show
from benchmarks.goals import Goal
from benchmarks.turns.feed import BATCH, batches
from onparity.chain import Chain
from onparity.simulation.workload import Workload
from onparity_core.machine.memory import rare_collections

EVENTS = 500_000
SHAPES = (100, 5), (1000, 5), (10_000, 5), (100_000, 5), (1000, 18)


def cost_per_event(series, markets, events):
    """A measure in µs, for an exchange where every market has quoted every series."""
    workload = Workload(series, markets)
    chain = Chain(workload.settings)
    for batch in batches(workload, workload.round + workload.round // 10 + BATCH):
        run_through(chain, as_received(batch))

    return partial(time_events, chain, workload, events)


def time_events(chain, workload, events):
    """µs for each of the workload's next events."""
    spent, [before] = 0, chain.tallies()
    for batch in map(as_received, batches(workload, events)):
        began = time.perf_counter()
        run_through(chain, batch)
        spent += time.perf_counter() - began
    [tally] = chain.tallies()
    taken = tally.events - before.events
    assert taken == events, f"the services took {taken:,} events"
    return spent / events * 1e6


def run(options):
    events, measures = scaled(EVENTS, options), {}
    with rare_collections():
        for full_size, markets in SHAPES:
            series = scaled(full_size, options, at_least=full_size // 200)
            measures[f"{series:,} series, {markets} markets"] = cost_per_event(
                series, markets, events
            )
        costs = by_turns(options.repeats, measures)
    fewest, usual, _, most, _ = costs
    show("The five services' rules, per event", "µs", costs, fewest, places=2)
    return [
        Goal(
            f"An event at {most}: time against {fewer.partition(' ')[0]} series",
            ratio(costs, most, fewer),
            *targets,
            at_most=True,
        )
        for fewer, targets in ((fewest, (2, 1.5)), (usual, ()))
    ]
