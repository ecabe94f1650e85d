"""The FIX acceptor: served in this process, or started as a supervised one."""

import errno
import logging
import os
import signal
import socket
import ssl
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from onparity.live.child import free_port
from onparity.live.supervisor import Supervisor
from onparity_core.machine.measures import Measure
from onparity_core.membership.roster import Roster
from onparity_core.streams import fix_hold
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.metrics import Status
from onparity_core.streams.single_flight import SingleFlight
from onparity_core.values.errors import InputError, OnparityError

log = logging.getLogger("onparity")

PORT, METRICS_PORT = 9878, 9706
SILENCE_S = 2
"""A scrape or a health check waits so long to hear who has the lease."""
STOP_S = 5
"""A planned stop may take so long. It is less than a supervisor waits."""
_STOPS = signal.SIGINT, signal.SIGTERM


def tls_from(pem: Path | None) -> ssl.SSLContext | None:
    if pem is None:
        return None
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(pem, password="")
    except OSError as error:
        raise InputError(f"{pem} holds no certificate with its key: {error}") from None
    return context


class _Standing:
    """How this copy stands. Each commit renews the lease, so a copy that is stuck shows as down."""

    def __init__(self, exchange: Exchange, instance: str) -> None:
        self._instance, self._asking = instance, SingleFlight(lambda: fix_hold.holder(exchange))
        self.has_taken_over = False

    def statuses(self) -> list[Status]:
        holder, status = "", Status("fix", 0)
        with suppress(TimeoutError, OnparityError):
            holder = self._asking.result(self._asking.start(), SILENCE_S)
        status.add([Measure("service_up", (), holder == self._instance)])
        if holder not in ("", self._instance) and not self.has_taken_over:
            status.add([Measure("service_standby", ("copy",), 1)])
        return [status]


def serve_fix(
    exchange: Exchange,
    members: Path,
    instance: str,
    address: tuple[str, int | None],
    pem: Path | None,
    metrics_address: tuple[str, int | None],
) -> None:
    from onparity_core.streams.endpoint import Endpoint
    from onparity_core.streams.keeper import Keeper, Lease
    from onparity_fix.acceptor import Acceptor
    from onparity_fix.store import LEASE_MS

    host, port = address[0], PORT if address[1] is None else address[1]
    tls, standing = tls_from(pem), _Standing(exchange, instance)
    endpoint, (metrics_host, metrics_port) = Endpoint(exchange, standing.statuses), metrics_address
    if metrics_port is None:
        metrics_port = free_port(METRICS_PORT, metrics_host)
        if metrics_port != METRICS_PORT:
            log.warning("fix: port %d is in use, so metrics are on %d", METRICS_PORT, metrics_port)
    lease = Lease(0, [exchange.keys(0)("fix", "lease")], instance, LEASE_MS)
    keeper = Keeper(exchange, "fix", [lease])
    log.info("fix: metrics at %s", endpoint.start(metrics_host, metrics_port, keeper.start))
    _check_address(exchange, host, port)
    if fix_hold.holder(exchange) not in ("", instance):
        log.warning("fix: standing by, as another copy is running")
    acceptor = Acceptor(exchange, Roster(members), lease, tls)
    standing.has_taken_over = True
    endpoint.registry.register(acceptor.metrics.registry)
    _on_signal(acceptor.ask_to_stop)
    if listener := _listen(host, port, lambda: acceptor.is_stopping):
        print(f"FIX:     {host}:{listener.getsockname()[1]}", flush=True)
        acceptor.serve(listener)
    acceptor.stop()


def _on_signal(ask_to_stop: Callable[[], None]) -> None:
    """The step in hand must end first, and it may wait for Redis for ever."""

    def give_up() -> None:
        log.error("fix: the stop took over %d s, so the next start will finish it", STOP_S)
        os._exit(1)

    def stop(*_: object) -> None:
        for each in _STOPS:
            signal.signal(each, signal.SIG_IGN)
        ask_to_stop()
        timer = threading.Timer(STOP_S, give_up)
        timer.daemon = True
        timer.start()

    for each in _STOPS:
        signal.signal(each, stop)


def _family(host: str) -> socket.AddressFamily:
    return socket.AF_INET6 if ":" in host else socket.AF_INET


def _cannot_listen(host: str, port: int, error: OSError) -> InputError:
    return InputError(f"the FIX acceptor cannot listen on {host}:{port}: {error.strerror}")


def _check_address(exchange: Exchange, host: str, port: int) -> None:
    """Comes before the lease, so that a start which fails leaves no hold on the records."""
    try:
        with socket.socket(_family(host)) as probe:
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((host, port))
    except OSError as error:
        if error.errno != errno.EADDRINUSE or not fix_hold.holder(exchange):
            raise _cannot_listen(host, port, error) from None


def _listen(host: str, port: int, is_stopping: Callable[[], bool]) -> socket.socket | None:
    """A copy that was paused keeps the port until it wakes and finds that it was replaced."""
    has_told = False
    while not is_stopping():
        try:
            return socket.create_server((host, port), family=_family(host))
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise _cannot_listen(host, port, error) from None
        if not has_told:
            log.warning("fix: waiting for port %d, which is in use", port)
        has_told = True
        time.sleep(0.1)
    return None


def start_fix(supervisor: Supervisor, host: str, port: int, members: Path, pem: Path | None) -> str:
    """Returns once it listens, with the line to print."""
    port = port or free_port(0, host)
    where = "--host", host, "--fix-port", str(port)
    env = {"ONPARITY_MEMBERS": str(members), "ONPARITY_FIX_TLS": str(pem or "")}
    env["ONPARITY_METRICS_PORT"] = ""
    supervisor.add("the FIX acceptor", "serve", "fix", *where, env=env)
    supervisor.wait_until_listening(host, port)
    return f"FIX:     {host}:{port}"
