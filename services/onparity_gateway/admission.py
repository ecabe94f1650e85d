"""Finds whose a request is and what work it brings, and gives it a place or a quick 429."""

import msgspec
from litestar.connection import ASGIConnection
from litestar.response.base import ASGIResponse
from litestar.types import ASGIApp, Receive, ReceiveMessage, Scope, Send
from litestar.utils import normalize_path

from onparity_core.membership.logins import Login
from onparity_gateway import bodies, writing
from onparity_gateway.access import HEADERS, Access, Connection
from onparity_gateway.connections import HttpConnection
from onparity_gateway.shapes import Refusal
from onparity_gateway.shares import NoRoomError, Share, Shares, Work
from onparity_gateway.workers import turns_of_request

SMALL_BYTES = 8 << 10
"""A post up to this size is read before it needs a place, to see whether it only reduces risk."""


class Admission:
    """It checks no rights. The routes' guard does."""

    def __init__(self, app: ASGIApp, access: Access, shares: Shares) -> None:
        self._app, self._access, self._shares = app, access, shares

    async def __call__(
        self, connection: HttpConnection, scope: Scope, receive: Receive, send: Send
    ) -> None:
        request: Connection = ASGIConnection(scope)
        login, is_post = self._access.login_of(request), scope.get("method") == "POST"
        share = self._shares.of(login) if login else self._share_without_login(request, is_post)
        connection.join(share)
        work: Work = "reads"
        upload_bytes = 0
        if share is not self._shares.anonymous:
            if is_post:
                work, upload_bytes, receive = await _look_at_post(request, login, receive)
            elif normalize_path(scope["path"]) == "/stream":
                work = "streams"
        try:
            with share.holding(work, login, upload_bytes):
                connection.is_working = True
                turns_of_request.set(share.turns[work])
                await self._app(scope, receive, send)
        except NoRoomError as error:
            connection.complain(f"refused a request: {error}")
            await ASGIResponse(
                body=msgspec.json.encode(Refusal(429, f"{share.name}: {error}")),
                status_code=429,
                headers=HEADERS | {"Retry-After": "1"},
            )(scope, receive, send)
        finally:
            connection.is_working = False

    def _share_without_login(self, request: Connection, is_post: bool) -> Share:
        access, shares = self._access, self._shares
        if access.roster:
            return shares.anonymous
        if is_post and access.control_token and access.may_control(request):
            return shares.control
        is_let_in = access.has_token(request) if is_post else access.may_read(request)
        return shares.shared if is_let_in else shares.anonymous


async def _look_at_post(
    request: Connection, login: Login | None, receive: Receive
) -> tuple[Work, int, Receive]:
    """Gives its work, the bytes to keep for it, and a `receive` that starts from the beginning."""
    stated = request.headers.get("content-length")
    is_chunked = stated is None or "transfer-encoding" in request.headers
    most = writing.BODY_BYTES if is_chunked else int(stated or 0)
    if not is_chunked and most > SMALL_BYTES:
        return "posts", min(most, writing.BODY_BYTES), receive
    body = b""
    while (message := await receive())["type"] == "http.request":
        message["body"] = body = body + message["body"]
        if not message["more_body"] or len(body) > SMALL_BYTES:
            break
    unread = [message]

    async def receive_again() -> ReceiveMessage:
        return unread.pop() if unread else await receive()

    if len(body) > SMALL_BYTES:
        return "posts", most, receive_again
    return bodies.work_in(body, login), 0, receive_again
