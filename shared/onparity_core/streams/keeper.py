"""A process that renews its parent's leases while the parent is too busy to.

Compiled code holds the GIL for as long as an event, a snapshot or a restore takes, so no thread can
do this. The keeper goes by the processor time of the parent's main thread. A parent that is stopped
or blocked uses none, and loses its leases. One that spins is killed at `STEP_LIMIT_S`.
"""

import logging
import mmap
import os
import select
import signal
import subprocess
import threading
import time
from collections.abc import Sequence
from copy import copy
from pathlib import Path
from wsgiref.simple_server import WSGIServer

from msgspec import msgpack

from onparity_core.streams import scripts
from onparity_core.streams.connection import Server
from onparity_core.streams.endpoint import Endpoint
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.metrics import Status
from onparity_core.values.errors import OnparityError

log = logging.getLogger("onparity")

LOOK_EVERY_S = 0.5
OVERDUE_S = 0.75
WORKING_S = 0.015
"""Of processor time from one look to the next. To wait for Redis in a loop takes less."""
STEP_LIMIT_S = 120.0
"""Of processor time with no progress. Each overrun doubles it, so any step that ends gets to."""
OVERRUNS_KEPT_S = 86_400
_RENEWED, _PROGRESS, _EXTENDED = range(3)


class Lease:
    """Its holder tells of its own progress in memory that the keeper shares."""

    def __init__(self, partition: int, keys: list[str], instance: str, lasts_ms: int) -> None:
        """`keys` are the lease's and that of a `Status` which lapses with it, if there is one."""
        self.partition, self.keys = partition, keys
        self.instance, self.lasts_ms = instance, lasts_ms
        self.shared = memoryview(mmap.mmap(-1, 24)).cast("d")
        self.renewed()

    def renewed(self) -> None:
        """The holder has seen to the lease, or has found it to be another's."""
        self.shared[_RENEWED] = time.monotonic()
        self.advanced()

    def advanced(self) -> None:
        self.shared[_PROGRESS] += 1

    def extended_at(self) -> float:
        """When Redis last answered the keeper about it, by the monotonic clock."""
        return self.shared[_EXTENDED]


class Keeper:
    def __init__(self, exchange: Exchange, service: str, leases: Sequence[Lease]) -> None:
        self._template, self._service, self._leases = exchange, service, leases
        self._overruns_key = exchange.keys(0)("overruns", service)
        self._parent = os.getpid()
        self._exchange: Exchange | None = None
        self._statuses: list[Status] = []

    def start(self, port: WSGIServer) -> None:
        """Forks, so it comes before other threads. During a long step it answers on this port."""
        watched, held = os.pipe()
        if keeper := os.fork():
            os.close(watched)
            threading.Thread(target=self._end_with, args=[keeper], daemon=True).start()
            return
        try:
            os.close(held)
            for stop in (signal.SIGTERM, signal.SIGINT):
                signal.signal(stop, signal.SIG_IGN)
            threading.Thread(target=_end_at_close, args=[watched], daemon=True).start()
            self._keep(port)
        except Exception:
            log.exception("%s: the keeper of its lease has failed", self._service)
        finally:
            os._exit(1)

    def _end_with(self, keeper: int) -> None:
        os.waitpid(keeper, 0)
        log.error("%s: the keeper of its lease has ended, so it stops", self._service)
        os._exit(1)

    def _keep(self, port: WSGIServer) -> None:
        lasts_s = self._leases[0].lasts_ms / 1000
        used_s, spent_s, progress, worked_at = None, 0.0, 0.0, 0.0
        is_answering = False
        while True:
            _wait(LOOK_EVERY_S, port if is_answering else None)
            now, before_s = time.monotonic(), used_s
            is_overdue = any(now - each.shared[_RENEWED] > OVERDUE_S for each in self._leases)
            used_s = _processor_s(self._parent) if is_overdue else None
            is_answering = False
            if used_s is None or before_s is None or used_s - before_s < WORKING_S:
                continue
            before, progress = progress, sum(each.shared[_PROGRESS] for each in self._leases)
            is_same_step = progress == before and now - worked_at < lasts_s
            spent_s, worked_at = spent_s + used_s - before_s if is_same_step else 0, now
            try:
                exchange = self._exchange or self._connect(port)
                if spent_s > STEP_LIMIT_S:
                    self._end_if_overrun(exchange.server, spent_s)
                self._statuses = [
                    extend(exchange.server, self._service, each) for each in self._leases
                ]
                is_answering = True
            except OnparityError as error:
                log.warning("%s: cannot renew its lease: %s", self._service, error)

    def _connect(self, port: WSGIServer) -> Exchange:
        exchange = copy(self._template)
        exchange.server = Server(self._template.server.url)
        exchange.server.replicas = self._template.server.replicas
        port.set_app(Endpoint(exchange, lambda: self._statuses).answer)
        self._exchange = exchange
        return exchange

    def _end_if_overrun(self, server: Server, spent_s: float) -> None:
        overruns = int(server.call("get", self._overruns_key) or 0)
        if spent_s > STEP_LIMIT_S * 2**overruns:
            server.write("SET", self._overruns_key, overruns + 1, "EX", OVERRUNS_KEPT_S)
            log.error("%s: no progress in %.0f s of work, so it is killed", self._service, spent_s)
            os.kill(self._parent, signal.SIGKILL)
            os._exit(0)


def extend(server: Server, service: str, lease: Lease) -> Status:
    """Renews it only if it is still this instance's. Gives how the instance stands."""
    busy_s = time.monotonic() - lease.shared[_RENEWED]
    saved = server.call("get", lease.keys[1]) if len(lease.keys) > 1 else None
    status = Status(service, lease.partition).standing("up")
    if saved:
        status = msgpack.decode(saved, type=Status)
    status.busy_s = busy_s if busy_s > OVERDUE_S else 0
    args = lease.instance, lease.lasts_ms, saved or "", msgpack.encode(status)
    holder = server.run(scripts.EXTEND, lease.keys, *args)
    if holder:
        lease.shared[_EXTENDED] = time.monotonic()
    if holder == lease.instance.encode():
        return status
    other = Status(service, lease.partition)
    return other.standing("copy") if holder else other.lapsed()


def _end_at_close(pipe: int) -> None:
    os.read(pipe, 1)
    os._exit(0)


def _wait(seconds: float, port: WSGIServer | None) -> None:
    until = time.monotonic() + seconds
    while (left_s := until - time.monotonic()) > 0:
        if select.select([port] if port else [], [], [], left_s)[0] and port:
            port.handle_request()
    if port:
        port.service_actions()


def _processor_s(pid: int) -> float | None:
    """Of the main thread. Where there is no /proc, as on macOS, of the whole process."""
    try:
        if Path("/proc/self/task").exists():
            fields = Path(f"/proc/{pid}/task/{pid}/stat").read_bytes().rpartition(b")")[2].split()
            return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
        clock = subprocess.run(["ps", "-o", "time=", "-p", str(pid)], capture_output=True).stdout
        return sum(float(part) * 60.0**n for n, part in enumerate(reversed(clock.split(b":"))))
    except (OSError, ValueError):
        return None
