"""Sends on a schedule that does not wait for the exchange, so that a stall cannot hide."""

import time
from collections.abc import Callable

from onparity.simulation.workload import Workload
from onparity_core.protocol.packing.layout import Batch
from onparity_core.protocol.packing.objects import orders_in
from onparity_core.values.times import SECOND

TICK_S = 0.001
BATCH_AT_MOST = 2000


def send_on_schedule(
    workload: Workload,
    rate: int,
    seconds: float,
    send: Callable[[Batch], bool],
    due: dict[str, int],
) -> int:
    """Notes in `due` when each order was meant to go, and stops early if `send` says to.

    Gives the number of events sent.
    """
    total, sent, began = int(rate * seconds), 0, time.time_ns()
    while sent < total:
        count = (
            min((time.time_ns() - began) * rate // SECOND + 1, total, sent + BATCH_AT_MOST) - sent
        )
        if count > 0:
            batch = workload.take(count, began + sent * SECOND // rate, SECOND // rate)
            due.update({each.id: each.ts for each in orders_in(batch)})
            sent += count
            if not send(batch):
                break
        if count < BATCH_AT_MOST:
            time.sleep(TICK_S)
    return sent
