"""Starts the services as processes, starts them again when they die, and stops them."""

import logging
import os
import secrets
import socket
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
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
SERVER_CHECK_S = 0.05


@dataclass
class _Job:
    """A process that is started again when it ends, after a pause that grows if it ends soon."""

    launch: Callable[[], Child]
    env: Mapping[str, str] = field(default_factory=dict)
    child: Child | None = None
    started_at: float = field(default_factory=time.monotonic)
    due_at: float = 0
    pause_s: float = FIRST_PAUSE_S

    def reap(self) -> int | None:
        """The exit status, if it has just ended."""
        if self.child is None or (status := self.child.status()) is None:
            return None
        self.child.stop()
        self.child = None
        return status

    def pause(self, why: str) -> None:
        now = time.monotonic()
        if now - self.started_at > STEADY_AFTER_S:
            self.pause_s = FIRST_PAUSE_S
        log.warning("%s; starting it in %.1f s", why, self.pause_s)
        self.due_at, self.pause_s = now + self.pause_s, min(2 * self.pause_s, LONGEST_PAUSE_S)

    def start_if_due(self) -> None:
        if self.child is None and time.monotonic() >= self.due_at:
            self.started_at = time.monotonic()
            self.child = self.launch()


@contextmanager
def kept_running(server: EmbeddedServer) -> Iterator[None]:
    """In a thread, since the caller may be waiting for an answer from that very server."""
    job, done = _Job(server.launch, child=server.child), threading.Event()

    def keep() -> None:
        while not done.wait(SERVER_CHECK_S):
            if (status := job.reap()) is not None:
                job.pause(_server_ended(server, status))
            try:
                job.start_if_due()
            except OSError as error:
                job.pause(f"the embedded server did not start ({error.strerror})")

    keeper = threading.Thread(target=keep, daemon=True)
    keeper.start()
    try:
        yield
    finally:
        done.set()
        keeper.join()


def _server_ended(server: EmbeddedServer, status: int) -> str:
    return f"the embedded server ended with status {status} ({server.why_it_ended()})"


class Supervisor:
    def __init__(
        self, exchange: Exchange, server: EmbeddedServer | None = None, restarts: bool = True
    ) -> None:
        self._exchange, self._server, self._restarts = exchange, server, restarts
        self.jobs: dict[str, _Job] = {}
        self._stack = ExitStack()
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
        if self._server and self._restarts:
            self._stack.enter_context(kept_running(self._server))
        return self

    def __exit__(self, *_: object) -> None:
        children = [job.child for job in self.jobs.values() if job.child]
        for child in children:
            child.ask_to_stop()
        for child in children:
            child.stop()
        self._stack.close()

    def add(self, title: str, *arguments: str, env: Mapping[str, str] | None = None) -> None:
        """Runs `onparity` with these arguments, from now on."""
        command = [sys.executable, "-P", "-m", "onparity", *arguments]
        whole_env = {**self._env, **(env or {})}
        self.jobs[title] = _Job(lambda: Child(command, whole_env), whole_env)
        self.jobs[title].start_if_due()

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
        server = None if self._restarts else self._server
        if server and server.child and (status := server.child.status()) is not None:
            raise OnparityError(_server_ended(server, status))
        for title, job in self.jobs.items():
            if (status := job.reap()) is not None:
                self._check_end(title, status)
                job.pause(f"{title} ended with status {status}")
            job.start_if_due()

    def _check_end(self, title: str, status: int) -> None:
        if status == DataLostError.exit_status:
            raise DataLostError(f"{title} found that Redis has lost data, so the exchange stops")
        if status == InputError.exit_status or not self._restarts:
            raise OnparityError(f"{title} ended with status {status}")
