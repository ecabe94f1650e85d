"""Starts the services as processes, starts them again when they die, and stops them."""

import logging
import os
import secrets
import socket
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from onparity.live.child import Child
from onparity.live.embedded import EmbeddedServer
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.layout import READS
from onparity_core.values.errors import DataLostError, InputError, OnparityError

log = logging.getLogger("onparity")

FIRST_PAUSE_S, LONGEST_PAUSE_S = 0.1, 10.0
STEADY_AFTER_S = 10
READY_WITHIN_S = 120
GIVE_WAY_NICENESS = 5


@dataclass
class _Job:
    arguments: Sequence[str]
    env: Mapping[str, str]
    child: Child | None = None
    started_at: float = 0
    due_at: float = 0
    pause_s: float = FIRST_PAUSE_S


class Supervisor:
    def __init__(
        self, exchange: Exchange, server: EmbeddedServer | None = None, restarts: bool = True
    ) -> None:
        self._exchange, self._server, self._restarts = exchange, server, restarts
        self.jobs: dict[str, _Job] = {}
        self._env = {
            # In the environment, where a password does not show in the list of processes.
            "ONPARITY_REDIS": exchange.server.url,
            "ONPARITY_REDIS_PASSWORD": "",
            "ONPARITY_NAMESPACE": exchange.namespace,
            "ONPARITY_SUPERVISOR": secrets.token_hex(8),
            # Only the gateway listens where its operator says.
            "ONPARITY_HOST": "127.0.0.1",
            # Children take the recorded settings, not these.
            **dict.fromkeys(("ONPARITY_CONFIG", "ONPARITY_PROGRAM", "ONPARITY_SEED"), ""),
            "ONPARITY_REPLICAS": "",
        }

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        children = [job.child for job in self.jobs.values() if job.child]
        for child in children:
            child.ask_to_stop()
        for child in children:
            child.stop()

    def add(self, title: str, *arguments: str, env: Mapping[str, str] | None = None) -> None:
        """Runs `onparity` with these arguments, from now on."""
        self.jobs[title] = _Job(arguments, {**self._env, **(env or {})})
        self._start(self.jobs[title])

    def add_services(self, *arguments: str) -> None:
        for partition in range(self._exchange.partitions):
            for name in READS:
                serving = "serve", name, "--partition", str(partition), "--metrics-port", "0"
                self.add(f"{name} (partition {partition})", *serving, *arguments)

    def give_way(self) -> None:
        """Puts the children after this process, for when its reading and writing set the pace."""
        niceness = os.getpriority(os.PRIO_PROCESS, 0) + GIVE_WAY_NICENESS
        for job in self.jobs.values():
            if job.child:
                with suppress(OSError):
                    os.setpriority(os.PRIO_PROCESS, job.child.pid, niceness)

    def wait_until_ready(self) -> None:
        deadline = time.monotonic() + READY_WITHIN_S
        while len(self._exchange.statuses()) < len(READS) * self._exchange.partitions:
            self.check()
            if self._exchange.alarm():
                deadline = time.monotonic() + READY_WITHIN_S
            if time.monotonic() > deadline:
                raise OnparityError(f"the services did not start within {READY_WITHIN_S} s")
            time.sleep(0.05)

    def wait_until_listening(self, host: str, port: int) -> None:
        address = "127.0.0.1" if host == "0.0.0.0" else host, port
        while True:
            self.check()
            try:
                socket.create_connection(address, 1).close()
            except OSError:
                time.sleep(0.05)
            else:
                return

    def check(self) -> None:
        """Starts what is due. Raises for an end that a restart would not mend."""
        if self._server and self._server.child and self._server.child.status() is not None:
            if not self._restarts:
                raise OnparityError("the embedded server stopped")
            log.warning("the embedded server stopped; starting it again")
            self._server.start()
        for title, job in self.jobs.items():
            if job.child and (status := job.child.status()) is not None:
                self._bury(title, job, status)
            if job.child is None and time.monotonic() >= job.due_at:
                self._start(job)

    def _start(self, job: _Job) -> None:
        job.child = Child([sys.executable, "-P", "-m", "onparity", *job.arguments], job.env)
        job.started_at = time.monotonic()

    def _bury(self, title: str, job: _Job, status: int) -> None:
        assert job.child
        job.child.stop()
        if status == DataLostError.exit_status:
            raise DataLostError(f"{title} found that Redis has lost data, so the exchange stops")
        if status == InputError.exit_status or not self._restarts:
            raise OnparityError(f"{title} ended with status {status}")
        now = time.monotonic()
        if now - job.started_at > STEADY_AFTER_S:
            job.pause_s = FIRST_PAUSE_S
        log.warning("%s ended with status %d; starting it in %.1f s", title, status, job.pause_s)
        job.child, job.due_at = None, now + job.pause_s
        job.pause_s = min(2 * job.pause_s, LONGEST_PAUSE_S)
