"""EVENTS made beforehand, fed as fast as the services take them, until the last is through."""

import sys
import time
from hashlib import sha256

from build import kept, rare_collections, report
from cpu import cpu_seconds
from feed import batches

from onparity.live.feeder import Feeder
from onparity.live.session import BACKLOG_EVENTS, PATIENCE_S, private_exchange, wait_until_processed
from onparity.simulation.jsonl import as_json_lines
from onparity.simulation.workload import Workload

WARM_UP_EVENTS = 20_000
DIGEST_EVERY_BATCHES = 25


def cpu_of_all(exchange, supervisor):
    redis = exchange.server.client.info("cpu")
    return {
        **cpu_seconds(supervisor),
        "Redis": redis["used_cpu_user"] + redis["used_cpu_sys"],
        "the sender": time.process_time(),
    }


def measure(events):
    workload = Workload()
    warm_up, timed = (list(map(kept, batches(workload, n))) for n in (WARM_UP_EVENTS, events))
    digest = sha256(b"".join(map(as_json_lines, timed[::DIGEST_EVERY_BATCHES]))).hexdigest()
    with private_exchange(workload.settings) as (exchange, supervisor):
        feeder = Feeder(exchange, "benchmark", supervisor.check, BACKLOG_EVENTS)
        for part in (warm_up, timed):
            before, began = cpu_of_all(exchange, supervisor), time.perf_counter()
            for batch in part:
                feeder.send(batch)
            wait_until_processed(exchange, PATIENCE_S, supervisor.check)
        seconds, after = time.perf_counter() - began, cpu_of_all(exchange, supervisor)
        [tally] = exchange.tallies()
    assert tally.events == WARM_UP_EVENTS + events, f"the services took {tally.events:,} events"
    report(
        rate=events / seconds,
        cpu_us={name: (after[name] - before[name]) / events * 1e6 for name in after},
        work=f"{tally.quotes} quotes, {tally.orders} orders, {digest}",
    )


if __name__ == "__main__":
    with rare_collections():
        measure(int(sys.argv[1]))
