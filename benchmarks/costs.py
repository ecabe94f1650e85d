"""How cost and memory grow with the market, what an idle exchange uses, and the start-up."""

import gc
import subprocess
import sys
import time
import tracemalloc

from benchmarks.figures import by_turns, cpu_seconds, show
from benchmarks.throughput import BATCH, as_decoded, batches
from onparity.chain import Chain
from onparity.jobs.running import rare_collections
from onparity.live.session import private_exchange
from onparity.simulation.market import OPENING
from onparity.simulation.workload import Workload
from onparity_core.events import Order
from onparity_core.settings import Settings

EVENTS = 100_000


def cost_per_event(series, markets):
    """In one process, without Redis, once every market has quoted every series."""
    workload = Workload(series, markets)
    chain = Chain(workload.settings)
    for batch in batches(workload, workload.round + workload.round // 10 + BATCH):
        chain.step(batch)

    def measure():
        spent = 0
        for batch in map(as_decoded, batches(workload, EVENTS)):
            began = time.perf_counter()
            chain.step(batch)
            spent += time.perf_counter() - began
        return spent / EVENTS * 1e6

    return measure


def bytes_kept(settings, events):
    tracemalloc.start()
    chain = Chain(settings)
    for start in range(0, len(events), BATCH):
        chain.step(as_decoded(events[start : start + BATCH]))
    gc.collect()
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    return kept


def idle_percent(seconds=5):
    with private_exchange(Settings()) as (_, supervisor):
        supervisor.wait_until_ready()
        time.sleep(1)
        before = sum(cpu_seconds(supervisor).values())
        time.sleep(seconds)
        return 100 * (sum(cpu_seconds(supervisor).values()) - before) / seconds


def seconds_to_run(*arguments):
    began = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    return time.perf_counter() - began


def run(options):
    with rare_collections():
        shapes = (1000, 5), (10_000, 5), (100_000, 5), (1000, 18)
        measures = {
            f"{series:,} series, {markets} markets": cost_per_event(series, markets)
            for series, markets in shapes
        }
        show(
            "The five services' rules, per event",
            "µs",
            by_turns(options.repeats, **measures),
            next(iter(measures)),
            2,
        )
    del measures

    workload = Workload(2000, 18)
    quotes = [e for e in workload.take(2 * workload.round, OPENING) if hasattr(e, "market")]
    orders = [
        Order(OPENING, n, "XYZ", f"O{n}", "buy", 500, 10_000 * (1 + n % 200), arrival=n)
        for n in range(50_000)
    ]
    memory = {
        "a series, 18 markets": [bytes_kept(workload.settings, quotes) / 2000],
        "a resting order": [bytes_kept(Settings(), orders) / len(orders)],
    }
    show("Memory, in all services together", "bytes", memory)
    if sys.platform == "linux":
        show("Idle", "% of core", {"five services together": [idle_percent()]}, places=1)
    starts = by_turns(
        5 * options.repeats,
        Python_alone=lambda: seconds_to_run("-c", "pass"),
        onparity_allocate=lambda: seconds_to_run("-m", "onparity", "allocate", "--qty", "5"),
    )
    show("Start-up", "s", starts, places=3)
