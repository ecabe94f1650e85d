"""The simulated feed, in the batches that a sender makes of it."""

from onparity.simulation.market import OPENING

BATCH, STEP_NS = 2000, 10_000


def batches(workload, events):
    for start in range(0, events, BATCH):
        count = min(BATCH, events - start)
        yield workload.take(count, OPENING + workload.taken * STEP_NS, STEP_NS)
