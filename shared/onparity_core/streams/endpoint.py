"""A service's own port: `/health` for this copy, and the metrics at any other path."""

import json
import socket
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer, make_server
from wsgiref.types import StartResponse, WSGIEnvironment

from prometheus_client import make_wsgi_app

from onparity_core.machine.measures import Measure
from onparity_core.streams.bounded_server import BoundedServer
from onparity_core.streams.diagnosis import Examiner
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.metrics import Reading, Status, registry_of
from onparity_core.streams.single_flight import SingleFlight
from onparity_core.values.errors import InputError

DIAGNOSIS_S = 1
"""A scrape waits so long for a new diagnosis, and then makes do with the last."""


class _Quiet(WSGIRequestHandler):
    def log_message(self, *_: object) -> None:
        pass


class Endpoint:
    def __init__(self, exchange: Exchange, statuses: Callable[[], list[Status]]) -> None:
        """`statuses` says how this process's services stand, and must not hang."""
        self._statuses, self._examiner = statuses, Examiner(exchange)
        self._measures: list[Measure] = []
        self._examining = SingleFlight(self._examine)
        self.registry = registry_of(self._read)
        self._metrics = make_wsgi_app(self.registry)

    def start(self, host: str, port: int, share: Callable[[WSGIServer], None] | None = None) -> str:
        """Gives the address of the metrics. Port 0 takes a free one.

        `share` gets the server before any thread runs it, for another process to answer on too.
        """

        class Server(BoundedServer):
            address_family = socket.AF_INET6 if ":" in host else socket.AF_INET

        try:
            server = make_server(host, port, self.answer, Server, _Quiet)
        except OSError as error:
            raise InputError(f"cannot serve metrics on {host}:{port}: {error.strerror}") from None
        if share:
            server.socket.setblocking(False)
            share(server)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        return f"http://{host}:{server.server_port}/metrics"

    def answer(self, request: WSGIEnvironment, respond: StartResponse) -> Iterable[bytes]:
        if request["PATH_INFO"] != "/health":
            page: Iterable[bytes] = self._metrics(request, respond)
            return page
        problems = [fault for status in self._statuses() if (fault := status.fault())]
        code = "503 Service Unavailable" if problems else "200 OK"
        respond(code, [("Content-Type", "application/json")])
        return [json.dumps({"healthy": not problems, "problems": problems}).encode()]

    def _examine(self) -> None:
        self._measures = list(self._examiner.diagnose().measures())

    def _read(self) -> Reading:
        with suppress(TimeoutError):
            self._examining.result(self._examining.start(), DIAGNOSIS_S)
        return self._statuses(), self._measures
