"""The FIX acceptor: served in this process, or started as a supervised one."""

import logging
import socket
import ssl
from pathlib import Path

from onparity.live.child import free_port
from onparity.live.supervisor import Supervisor
from onparity_core.errors import InputError
from onparity_core.membership.roster import Roster
from onparity_core.streams.exchange import Exchange

log = logging.getLogger("onparity")

PORT, METRICS_PORT = 9878, 9706


def tls_from(pem: Path | None) -> ssl.SSLContext | None:
    if pem is None:
        return None
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(pem, password="")
    except OSError as error:
        raise InputError(f"{pem} holds no certificate with its key: {error}") from None
    return context


def serve_fix(
    exchange: Exchange,
    members: Path,
    instance: str,
    address: tuple[str, int | None],
    pem: Path | None,
    metrics_port: int | None,
) -> None:
    from prometheus_client import start_http_server

    from onparity_fix.acceptor import Acceptor

    host, port = address[0], PORT if address[1] is None else address[1]
    acceptor = Acceptor(exchange, Roster(members), instance, tls_from(pem))
    if metrics_port is None:
        metrics_port = free_port(METRICS_PORT, host)
    try:
        page, _ = start_http_server(metrics_port, host, acceptor.metrics.registry)
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise InputError(f"the FIX acceptor cannot listen on {host}: {error}") from None
    log.info("fix: metrics on port %d", page.server_port)
    print(f"FIX:     {host}:{listener.getsockname()[1]}", flush=True)
    acceptor.serve(listener)


def start_fix(supervisor: Supervisor, host: str, port: int, members: Path, pem: Path | None) -> str:
    """Returns once it listens, with the line to print."""
    port = port or free_port(0, host)
    where = "--host", host, "--fix-port", str(port), "--metrics-port", "0"
    env = {"ONPARITY_MEMBERS": str(members), "ONPARITY_FIX_TLS": str(pem or "")}
    supervisor.add("the FIX acceptor", "serve", "fix", *where, env=env)
    supervisor.wait_until_listening(host, port)
    return f"FIX:     {host}:{port}"
