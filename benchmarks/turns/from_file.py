"""FILE OUT WAY: what `onparity replay` does once it has started, `alone` or with `services`."""

import sys
import time
from contextlib import ExitStack
from itertools import islice
from pathlib import Path

from build import load_settings, rare_collections, report

from onparity.jobs.running import run
from onparity.live.session import private_exchange, run_through
from onparity.output.folder import Folder
from onparity.readers.events import read_events
from onparity.readers.options import ReadOptions
from onparity.simulation import story


def alone(path, out, settings, stack):
    # The first events import what they need, which is start-up too.
    run(islice(read_events([path], ReadOptions(), stack), 1), settings, out / "warm-up")
    began = time.perf_counter()
    summary = run(read_events([path], ReadOptions(), stack), settings, out)
    return summary.events, time.perf_counter() - began


def services(path, out, settings, stack):
    exchange, supervisor = stack.enter_context(private_exchange(settings))
    supervisor.wait_until_ready()
    supervisor.give_way()
    began = time.perf_counter()
    batches = read_events([path], ReadOptions(), stack)
    with Folder(out) as folder, rare_collections():
        summary = run_through(exchange, supervisor.check, batches, folder)
    return summary.events, time.perf_counter() - began


if __name__ == "__main__":
    path, out, way = sys.argv[1:]
    replay = {"alone": alone, "services": services}[way]
    with ExitStack() as stack:
        events, seconds = replay(Path(path), Path(out), load_settings(story.CONFIG), stack)
    report(rate=events / seconds)
