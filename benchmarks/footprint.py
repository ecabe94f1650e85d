"""What the exchange takes apart from its work: memory, an idle processor, and the start-up."""

import gc
import sys
import time
import tracemalloc
from functools import partial

from benchmarks.batches import received, run_through
from benchmarks.builds import RUNNING
from benchmarks.figures import by_turns, pick, scaled, show
from benchmarks.processes import whole_process
from benchmarks.turns.cpu import cpu_seconds
from onparity.chain import Chain
from onparity.live.session import private_exchange
from onparity.simulation.market import OPENING
from onparity.simulation.workload import Workload
from onparity_core.protocol.events import Order, Quote
from onparity_core.protocol.packing.objects import unpack
from onparity_core.rules.settings import Settings

SERIES, ORDERS, IDLE_S = 2000, 50_000, 5


def bytes_kept(settings, events):
    # What the first events import is no part of the state.
    run_through(Chain(settings), next(received(events)))
    tracemalloc.start()
    chain = Chain(settings)
    for batch in received(events):
        run_through(chain, batch)
    del batch
    gc.collect()
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    return kept


def bytes_per_series(series):
    workload = Workload(series, 18)
    events = unpack(workload.take(2 * workload.round, OPENING))
    quotes = [event for event in events if isinstance(event, Quote)]
    return bytes_kept(workload.settings, quotes) / series


def bytes_per_order(count):
    orders = [
        Order(OPENING, n, "XYZ", f"O{n}", "buy", 500, 10_000 * (1 + n % 200)) for n in range(count)
    ]
    return bytes_kept(Settings(), orders) / count


def idle_percent(seconds):
    with private_exchange(Settings()) as (_, supervisor):
        supervisor.wait_until_ready()
        time.sleep(1)
        before = sum(cpu_seconds(supervisor).values())
        time.sleep(seconds)
        return 100 * (sum(cpu_seconds(supervisor).values()) - before) / seconds


def run(options):
    memory = {
        "a series, 18 markets": [bytes_per_series(scaled(SERIES, options))],
        "a resting order": [bytes_per_order(scaled(ORDERS, options))],
    }
    show("Memory, in all services together", "bytes", memory)
    if sys.platform == "linux":
        idle = idle_percent(scaled(IDLE_S, options))
        show("Idle", "% of core", {"five services together": [idle]}, places=1)
    commands = {
        "Python alone": [sys.executable, "-c", "pass"],
        "onparity allocate": RUNNING.command("allocate", "--qty", "5"),
    }
    measures = {name: partial(whole_process, command) for name, command in commands.items()}
    show("Start-up", "s", pick(by_turns(5 * options.repeats, measures), "s"), places=3)
    return []
