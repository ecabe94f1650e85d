"""A service's process: its runners, its metrics endpoint, and its stop."""

import asyncio
import gc
import os
import signal
import threading
import time
from contextlib import suppress

import uvloop

from onparity_core.machine.memory import rare_collections
from onparity_core.streams.endpoint import Endpoint
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.keeper import Keeper
from onparity_core.streams.metrics import Status
from onparity_core.streams.runner import LEASE_MS, Runner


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


def _as_it_stands(runner: Runner) -> Status:
    """A runner keeps a status only once Redis has answered, so an old one means silence."""
    status = runner.status
    answered_at = max(status.made_at, runner.lease.extended_at())
    is_current = status.samples and time.monotonic() - answered_at < LEASE_MS / 1000
    return status if is_current else status.lapsed()


def serve_metrics(
    exchange: Exchange, runners: list[Runner], host: str, port: int, keeper: Keeper | None = None
) -> str:
    """Starts the endpoint, and the keeper. Gives the address. Port 0 takes a free one."""
    endpoint = Endpoint(exchange, lambda: [_as_it_stands(runner) for runner in runners])
    return endpoint.start(host, port, keeper.start if keeper else None)


def run_forever(runners: list[Runner]) -> None:
    async def run_all() -> None:
        await asyncio.gather(*(runner.run() for runner in runners))

    runners[0].alone = len(runners) == 1
    gc.freeze()
    with rare_collections():
        uvloop.run(run_all())
