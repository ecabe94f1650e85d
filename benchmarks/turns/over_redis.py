"""EVENTS made beforehand, fed as fast as the services take them, until the last is through."""

import sys
import time
from hashlib import sha256

from build import checkpoints, rare_collections, report
from cpu import cpu_seconds
from driving import WARM_UP_EVENTS, Driver
from feed import batches
from resident import PEAK, resident_bytes

from onparity.live.session import private_exchange
from onparity.simulation.jsonl import as_json_lines
from onparity.simulation.workload import Workload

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
    warm_up, timed = (list(batches(workload, count)) for count in (WARM_UP_EVENTS, events))
    digest = sha256(b"".join(map(as_json_lines, timed[::DIGEST_EVERY_BATCHES]))).hexdigest()
    with private_exchange(workload.settings) as (exchange, supervisor):
        driver = Driver(exchange, supervisor)
        driver.feed(warm_up)
        before = cpu_of_all(exchange, supervisor)
        seconds = driver.feed(timed)
        after, ledger = cpu_of_all(exchange, supervisor), checkpoints(exchange, 0)
        tally, tape = ledger.tally(), ledger.count("tape.events")
        assert ledger.count("trades.events"), "nothing traded"
        report(
            rate=events / seconds,
            cpu_us={name: (after[name] - before[name]) / events * 1e6 for name in after},
            MB=resident_bytes(supervisor, PEAK) / 2**20,
            work=f"{tally.quotes} quotes, {tally.orders} orders, {tape} tape rows, {digest}",
        )


if __name__ == "__main__":
    with rare_collections():
        measure(int(sys.argv[1]))
