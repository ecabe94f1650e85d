"""Real runners on a real server, but in a thread: quick to start, and their errors can be seen."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from threading import Event

from onparity.chain import SERVICES
from onparity.live.draining import wait_until_processed
from onparity.live.exporter import Exporter
from onparity.output.folder import Folder
from onparity_core.rules.settings import Settings
from onparity_core.streams.connection import Server
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.runner import Runner


def found(server, settings=None, partitions=1):
    exchange = Exchange(Server(server.url, 30)).open(partitions)
    exchange.agree_on(settings or Settings())
    return exchange


@contextmanager
def running(exchange, names=SERVICES, instance="test", tape_rows=10**6):
    """Yields the future of the run. Leaving the block is a crash: nothing is saved or released."""
    stop = Event()

    async def run():
        runners = [
            Runner(exchange, SERVICES[name], partition, instance, tape_rows).run()
            for name in names
            for partition in range(exchange.partitions)
        ]
        together = asyncio.gather(*runners)
        while not (stop.is_set() or together.done()):
            await asyncio.sleep(0.01)
        together.cancel()
        with suppress(asyncio.CancelledError):
            await together

    with ThreadPoolExecutor() as pool:
        try:
            yield pool.submit(asyncio.run, run())
        finally:
            stop.set()


def drain(exchange):
    with running(exchange) as run:
        wait_until_processed(exchange, 20, lambda: run.done() and run.result())


def export(exchange, path, trim=False):
    with Folder(path, exchange.id) as folder:
        exporter = Exporter(exchange, folder)
        if trim:
            exporter.claim_archive()
        exporter.copy()
        return exporter.archive() if trim else exporter.finish()
