"""The least that four hops over Redis can take: redis-py processes that only pass bytes on."""

import multiprocessing
import threading
import time
from itertools import pairwise

from redis import Redis

from onparity.jobs.load.schedule import send_on_schedule
from onparity.jobs.load.trial import Latency
from onparity.live.embedded import EmbeddedServer
from onparity_core.protocol.packing.objects import orders_in
from onparity_core.protocol.packing.stored import INPUT, encode_batch

STREAMS = ("input", "quotes", "markets", "fills", "trades")


def relay(url, source, sink):
    """Passes on whatever is waiting as one entry, without looking into it."""
    client, cursor = Redis.from_url(url, protocol=2), "0"
    while True:
        for _, entries in client.xread({source: cursor}, block=2000):
            cursor = entries[-1][0]
            client.xadd(sink, {"batch": b"".join(fields[b"batch"] for _, fields in entries)})


def through_relay(workload, rate, seconds):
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
            sent.append(encode_batch(batch))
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
        listener = threading.Thread(target=listen, args=[warm], daemon=True)
        listener.start()
        try:
            send_on_schedule(workload, rate, seconds, send, {})
        finally:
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
            yield from (arrived - order.ts for order in orders_in(INPUT.decode(batch)))
