"""Who may do what. A token in a header is the only credential, so no other site can borrow it."""

import ipaddress
from dataclasses import dataclass
from hmac import compare_digest
from typing import Any
from urllib.parse import urlsplit

from litestar.connection import ASGIConnection
from litestar.exceptions import NotAuthorizedException, PermissionDeniedException
from litestar.handlers import BaseRouteHandler

Connection = ASGIConnection[Any, Any, Any, Any]

HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; "
    "base-uri 'none'; form-action 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


@dataclass(frozen=True)
class Access:
    token: str
    control_token: str = ""
    """If it is set, officials' controls need it, and the other token will not do for them."""
    host: str = "127.0.0.1"

    def has_token(self, connection: Connection) -> bool:
        return _presents(connection, self.token) | _presents(connection, self.control_token)

    def may_control(self, connection: Connection) -> bool:
        return _presents(connection, self.control_token or self.token)

    def may_read(self, connection: Connection) -> bool:
        return is_loopback(self.host) or self.has_token(connection)

    def guard(self, connection: Connection, route: BaseRouteHandler) -> None:
        host, origin = connection.headers.get("host", ""), connection.headers.get("origin")
        # A site that points its own name at 127.0.0.1 still sends that name.
        if is_loopback(self.host) and not is_loopback(_name_in(host)):
            raise PermissionDeniedException("this gateway answers only to a loopback name")
        if origin is not None and origin.partition("://")[2] != host:
            raise PermissionDeniedException("requests from other sites are refused")
        if route.opt.get("public"):
            return
        if not (self.has_token if route.opt.get("writes") else self.may_read)(connection):
            raise NotAuthorizedException(
                "send the token as Authorization: Bearer", headers={"WWW-Authenticate": "Bearer"}
            )


def _presents(connection: Connection, token: str) -> bool:
    scheme, _, given = connection.headers.get("authorization", "").partition(" ")
    same = compare_digest(given.strip().encode("latin-1"), token.encode())
    return bool(token) and scheme.lower() == "bearer" and same


def _name_in(host: str) -> str:
    try:
        return urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""
