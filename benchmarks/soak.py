"""Ten million events through `onparity up`, with the memory of each process on the way."""

import argparse
import subprocess
import sys
import tempfile
import time

from onparity.live.draining import wait_until_processed
from onparity.live.feeder import Feeder
from onparity.simulation.market import OPENING
from onparity.simulation.workload import Workload
from onparity_core.streams.connection import Server
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.layout import READS, RECORDS

BATCH = 2000


def service_megabytes(parent):
    listing = subprocess.check_output(["ps", "-A", "-ww", "-o", "ppid=,rss=,args="], text=True)
    rows = [line.split(None, 2) for line in listing.splitlines()]
    return [
        next(
            int(kb) / 1024
            for ppid, kb, args in rows
            if int(ppid) == parent and f"serve {name}" in args
        )
        for name in READS
    ]


def redis_megabytes(exchange):
    """All that it holds, and the part that is records waiting for an export."""
    client, keys = exchange.server.client, exchange.keys(0)
    records = sum(client.memory_usage(keys(name), samples=0) or 0 for name in RECORDS)
    return client.info()["used_memory"] / 2**20, records / 2**20


def soak(events, options):
    command = [
        sys.executable,
        "-m",
        "onparity",
        "up",
        "--config",
        "examples/settings.toml",
        *options,
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as up:
        try:
            exchange = Exchange(Server(up.stdout.readline().split()[-1], 60)).join()
            feeder, workload, began = Feeder(exchange, "soak"), Workload(), time.monotonic()
            print("Megabytes after", *(f"{name:>11}" for name in (*READS, "Redis", "records")))
            for sent in range(BATCH, events + 1, BATCH):
                feeder.send(workload.take(BATCH, OPENING + sent * 1000))
                if sent % (events // 5) == 0:
                    wait_until_processed(exchange, 60)
                    sizes = *service_megabytes(up.pid), *redis_megabytes(exchange)
                    print(f"{sent:>15,}", *(f"{size:>11.0f}" for size in sizes), flush=True)
            print(f"{events / (time.monotonic() - began):,.0f} events a second")
        finally:
            up.terminate()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--events", type=int, default=10_000_000)
    parser.add_argument("--archive", action="store_true", help="move records to disk as they come")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        soak(arguments.events, ["--out", folder] if arguments.archive else [])
