"""Events a second through the five services, beside plain FastStream over one hop."""

import asyncio
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import msgspec
from faststream.redis import RedisBroker, StreamSub

from benchmarks.figures import by_turns, cpu_seconds, show
from onparity.jobs.running import rare_collections
from onparity.live.embedded import EmbeddedServer
from onparity.live.exporter import wait_until_processed
from onparity.live.feeder import Feeder
from onparity.live.session import BACKLOG_EVENTS, private_exchange, run_through
from onparity.output.folder import Folder
from onparity.readers.events import read_events
from onparity.readers.options import ReadOptions
from onparity.simulation.jsonl import as_json_lines, fields_of
from onparity.simulation.market import OPENING
from onparity.simulation.workload import Workload
from onparity_core.events import Input

EVENTS, PLAIN_EVENTS, BATCH = 1_000_000, 3000, 2000


def batches(workload, events):
    for _ in range(events // BATCH):
        yield workload.take(BATCH, OPENING + workload.taken * 10_000, 10_000)


def as_decoded(events):
    """Fresh objects that share nothing, as a service gets them."""
    return msgspec.msgpack.decode(msgspec.msgpack.encode(events), type=list[Input])


async def plain_faststream(events):
    """A subscriber and a publisher as FastStream's guide writes them, with the input waiting."""
    with EmbeddedServer() as server:
        broker, done, times = RedisBroker(server.url, logger=None), asyncio.Event(), []

        @broker.subscriber(stream=StreamSub("in", last_id="0"))
        @broker.publisher(stream="out")
        async def relay(event: dict) -> dict:
            times.append(time.perf_counter())
            if len(times) == len(events):
                done.set()
            return event

        await broker.connect()
        for event in events:
            await broker.publish(event, stream="in")
        await broker.start()
        await done.wait()
        await broker.stop()
    return (len(times) - 1) / (times[-1] - times[0])


def steady_state(workload, costs):
    """Events made beforehand, fed as fast as the services take them, until the last is through."""
    warm_up, timed = ([as_decoded(b) for b in batches(workload, n)] for n in (20_000, EVENTS))
    with private_exchange(workload.settings) as (exchange, supervisor):
        feeder = Feeder(exchange, "benchmark", backlog=BACKLOG_EVENTS)
        for events in (warm_up, timed):
            began, before = time.perf_counter(), cpu_seconds(supervisor)
            for batch in events:
                feeder.send(batch)
            wait_until_processed(exchange, 60, supervisor.check)
        rate = EVENTS / (time.perf_counter() - began)
        for name, used in cpu_seconds(supervisor).items():
            costs.setdefault(name, []).append((used - before[name]) / EVENTS * 1e6)
        return rate


def file_to_files(path, settings):
    """What `replay --services` does once its processes are up."""
    with ExitStack() as stack:
        exchange, supervisor = stack.enter_context(private_exchange(settings))
        supervisor.wait_until_ready()
        began = time.perf_counter()
        events = read_events([path], ReadOptions(), stack)
        with Folder(path.parent / "out") as folder, rare_collections():
            summary = run_through(exchange, supervisor.check, events, folder)
        assert summary.events == EVENTS
        return EVENTS / (time.perf_counter() - began)


def run(options):
    workload, costs = Workload(), {}
    plain = list(map(fields_of, workload.take(PLAIN_EVENTS, OPENING)))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "events.jsonl")
        with path.open("wb") as file:
            file.writelines(map(as_json_lines, batches(Workload(), EVENTS)))
        results = by_turns(
            options.repeats,
            plain_FastStream=lambda: asyncio.run(plain_faststream(plain)),
            five_services=lambda: steady_state(workload, costs),
            JSON_Lines_to_CSV=lambda: file_to_files(path, workload.settings),
        )
    show("Throughput: 95% quotes, 5 markets, 1,000 series", "a second", results, "plain_FastStream")
    show("CPU time per event in the steady state", "µs", costs, places=1)
