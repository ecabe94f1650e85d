"""Puts the routes together, and serves them."""

import asyncio
import socket
import sys
from collections.abc import Mapping
from functools import partial
from importlib.resources import files
from typing import Any

import uvicorn
from litestar import Litestar, Request, Response, get
from litestar.concurrency import set_asyncio_executor
from litestar.di import Provide
from litestar.handlers import HTTPRouteHandler
from litestar.openapi import OpenAPIConfig

from onparity_core.machine.base import Machine
from onparity_core.membership.logins import ForbiddenError
from onparity_core.membership.rates import TooFastError
from onparity_core.membership.viewer import Viewer
from onparity_core.streams.exchange import Exchange
from onparity_core.values.errors import BadValueError, InputError, OnparityError
from onparity_gateway import queries, reading, streaming, writing
from onparity_gateway.access import HEADERS, Access
from onparity_gateway.admission import Admission
from onparity_gateway.connections import IDLE_S, Connections, HttpConnection
from onparity_gateway.context import GatewayContext
from onparity_gateway.shapes import Refusal
from onparity_gateway.shares import Shares
from onparity_gateway.spec import openapi_document
from onparity_gateway.workers import ByRequest

BACKLOG = 2048
SWITCH_THREADS_S = 0.0005
"""A post waits this long for a busy thread, after each of its calls to Redis or to a socket."""
GRACE_S = 1
"""How long a request that is under way at the stop has to finish."""
CONSOLE = {
    "/": ("index.html", "text/html"),
    "/console.css": ("console.css", "text/css"),
    **{
        f"/{name}.js": (f"{name}.js", "text/javascript")
        for name in ("console", "panels", "acts", "dom")
    },
}


def _page(path: str, name: str, media_type: str) -> HTTPRouteHandler:
    content = files("onparity_gateway").joinpath("console", name).read_bytes()

    async def page() -> Response[bytes]:
        return Response(content, media_type=media_type)

    return get(path, include_in_schema=False, opt={"public": True})(page)


def _unavailable(_: Request[Any, Any, Any], error: Exception) -> Response[Refusal]:
    return Response(Refusal(503, str(error)), status_code=503)


def _bad_request(_: Request[Any, Any, Any], error: Exception) -> Response[Refusal]:
    return Response(Refusal(400, str(error)), status_code=400)


def _forbidden(_: Request[Any, Any, Any], error: Exception) -> Response[Refusal]:
    return Response(Refusal(403, str(error)), status_code=403)


def _too_fast(_: Request[Any, Any, Any], error: TooFastError) -> Response[Refusal]:
    wait = {"Retry-After": str(error.wait_s)}
    return Response(Refusal(429, str(error)), status_code=429, headers=wait)


def _viewer(request: Request[Any, Any, Any]) -> Viewer:
    """The guard has put it there."""
    viewer: Viewer = request.state.viewer
    return viewer


def make_app(context: GatewayContext) -> Litestar:
    routes = [writing.post_events, streaming.stream, *reading.ROUTES]
    ends = streaming.Ends(context.exchange)
    provided = {
        "ends": Provide(lambda: ends, sync_to_thread=False),
        "context": Provide(lambda: context, sync_to_thread=False),
        "viewer": Provide(_viewer, sync_to_thread=False),
    }
    described = OpenAPIConfig("onparity", "1", use_handler_docstrings=True, path="/schema")
    document = openapi_document(
        Litestar(routes, dependencies=provided, openapi_config=described, logging_config=None)
    )

    @get("/openapi.json", opt={"public": True})
    async def openapi() -> dict[str, Any]:
        return document

    return Litestar(
        [*routes, openapi, *(_page(path, *file) for path, file in CONSOLE.items())],
        dependencies=provided,
        guards=[context.access.guard, queries.refuse_unknown],
        exception_handlers={
            OnparityError: _unavailable,
            BadValueError: _bad_request,
            ForbiddenError: _forbidden,
            TooFastError: _too_fast,
        },
        response_headers=HEADERS,
        openapi_config=None,
        logging_config=None,
    )


class _Server(uvicorn.Server):
    """It accepts for itself, and at the stop ends what is open.

    Uvicorn would cancel each request, and log a traceback.
    """

    def __init__(self, context: GatewayContext, listener: socket.socket) -> None:
        app, shares = make_app(context), Shares()
        config = uvicorn.Config(
            app,
            ws="none",
            log_level="error",
            access_log=False,
            server_header=False,
            timeout_keep_alive=IDLE_S,
            timeout_graceful_shutdown=GRACE_S + 1,
        )
        super().__init__(config)
        self._context, self._listener = context, listener
        self._admission = Admission(app, context.access, shares)
        self._connections = Connections(shares.anonymous)

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup([])
        uvicorns = {"config": self.config, "server_state": self.server_state, "app_state": {}}
        make = partial(HttpConnection, self._connections, self._admission, **uvicorns)
        self._serving = [
            asyncio.create_task(self._connections.accept(self._listener, make)),
            asyncio.create_task(self._connections.watch()),
        ]

    async def on_tick(self, counter: int) -> bool:
        for task in self._serving:
            if task.done():
                # It failed, and a gateway that lived on would answer nobody.
                task.result()
        return await super().on_tick(counter)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._context.is_stopping = True
        asyncio.get_running_loop().call_later(GRACE_S, self._hang_up)
        for task in self._serving:
            task.cancel()
        await asyncio.wait(self._serving)
        await super().shutdown([self._listener])

    def _hang_up(self) -> None:
        """On clients that have stopped reading, or sending."""
        for connection in list(self.server_state.connections):
            connection.transport.abort()


def serve(
    exchange: Exchange, services: Mapping[str, type[Machine]], access: Access, port: int
) -> None:
    family = socket.AF_INET6 if ":" in access.host else socket.AF_INET
    try:
        listener = socket.create_server((access.host, port), family=family, backlog=BACKLOG)
    except OSError as error:
        raise InputError(f"cannot listen on {access.host}:{port}: {error.strerror}") from None
    context = GatewayContext(exchange, services, access)
    context.start()
    sys.setswitchinterval(SWITCH_THREADS_S)
    set_asyncio_executor(ByRequest())
    _Server(context, listener).run()
