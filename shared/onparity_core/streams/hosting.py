"""A service's process: its runners, its metrics endpoint, and its stop."""

import asyncio
import gc
import os
import signal
import threading
from contextlib import suppress

import uvloop
from prometheus_client import start_http_server

from onparity_core.errors import InputError
from onparity_core.memory import rare_collections
from onparity_core.streams.metrics import registry_of
from onparity_core.streams.runner import Runner


def exit_on_signal(runners: list[Runner]) -> None:
    """A service is safe to stop at any instant, so a stop only hands its leases back."""

    def release() -> None:
        for runner in runners:
            with suppress(Exception):
                runner.release()

    def stop(*_: object) -> None:
        releasing = threading.Thread(target=release, daemon=True)
        releasing.start()
        releasing.join(1)
        os._exit(0)

    signal.signal(signal.SIGTERM, stop)
    signal.signal(signal.SIGINT, stop)


def serve_metrics(runners: list[Runner], host: str, port: int) -> str:
    """Starts the endpoint and gives its address. Port 0 takes a free one."""
    registry = registry_of(lambda: [runner.status for runner in runners])
    try:
        server, _ = start_http_server(port, host, registry)
    except OSError as error:
        raise InputError(f"cannot serve metrics on {host}:{port}: {error.strerror}") from None
    return f"http://{host}:{server.server_port}/metrics"


def run_forever(runners: list[Runner]) -> None:
    async def run_all() -> None:
        await asyncio.gather(*(runner.run() for runner in runners))

    runners[0].alone = len(runners) == 1
    gc.freeze()
    with rare_collections():
        uvloop.run(run_all())
