"""Order in to trade out at 10,000 events a second, beside a bare redis-py relay over four hops."""

import multiprocessing
import threading
import time
from itertools import pairwise

import msgspec
from redis import Redis

from benchmarks.figures import by_turns, show
from onparity.jobs.load.schedule import send_on_schedule
from onparity.jobs.load.trial import Latency, run_trial
from onparity.jobs.running import rare_collections
from onparity.live.embedded import EmbeddedServer
from onparity.live.exporter import wait_until_processed
from onparity.live.session import private_exchange
from onparity.simulation.workload import Workload
from onparity_core.events import Input, Order
from onparity_core.streams import intake

RATE, SECONDS = 10_000, 6
STREAMS = ("input", "quotes", "markets", "fills", "trades")


def relay(url, source, sink):
    """Passes on whatever is waiting as one entry, without looking into it."""
    client, cursor = Redis.from_url(url, protocol=2), "0"
    while True:
        for _, entries in client.xread({source: cursor}, block=2000):
            cursor = entries[-1][0]
            client.xadd(sink, {"batch": b"".join(fields[b"batch"] for _, fields in entries)})


def through_relay(workload):
    spawning, arrivals = multiprocessing.get_context("spawn"), []
    with EmbeddedServer() as server:
        hops = [
            spawning.Process(target=relay, args=(server.url, *pair), daemon=True)
            for pair in pairwise(STREAMS)
        ]
        for hop in hops:
            hop.start()
        client, sent, total = Redis.from_url(server.url, protocol=2), [], None

        def send(batch):
            sent.append(msgspec.msgpack.encode(batch))
            return client.xadd(STREAMS[0], {"batch": sent[-1]})

        def listen(cursor):
            while total is None or sum(size for _, size in arrivals) < total:
                for _, entries in client.xread({STREAMS[-1]: cursor}, block=100):
                    cursor = entries[-1][0]
                    arrivals.append((time.time_ns(), sum(len(f[b"batch"]) for _, f in entries)))

        client.xadd(STREAMS[0], {"batch": b""})
        [(_, [(warm, _)])] = Redis.from_url(server.url, protocol=2, socket_timeout=60).xread(
            {STREAMS[-1]: 0}, block=0
        )
        listener = threading.Thread(target=listen, args=[warm])
        listener.start()
        send_on_schedule(workload, RATE, SECONDS, send, {})
        total = sum(map(len, sent))
        listener.join()
        for hop in hops:
            hop.kill()
    return Latency.of(_order_latencies(sent, arrivals))


def _order_latencies(sent, arrivals):
    batches = iter(sent)
    for arrived, size in arrivals:
        while size:
            size -= len(batch := next(batches))
            events = msgspec.msgpack.decode(batch, type=list[Input])
            yield from (arrived - event.ts for event in events if isinstance(event, Order))


def through_exchange(workload):
    with private_exchange(workload.settings) as (exchange, supervisor):
        intake.send(exchange, workload.take(20_000, time.time_ns(), 0))
        wait_until_processed(exchange, 60, supervisor.check)
        trial = run_trial(exchange, workload, RATE, SECONDS, supervisor.check)
    assert not trial.unanswered
    return trial.order_to_trade_ms


def run(options):
    workload = Workload()
    with rare_collections():
        results = by_turns(
            options.repeats,
            bare_relay=lambda: through_relay(workload),
            five_services=lambda: through_exchange(workload),
        )
    for percentile in ("p50", "p99"):
        figures = {
            name: [getattr(each, percentile) for each in runs] for name, runs in results.items()
        }
        show(
            f"Order in to trade out at {RATE:,} a second, {percentile}",
            "ms",
            figures,
            "bare_relay",
            2,
        )
