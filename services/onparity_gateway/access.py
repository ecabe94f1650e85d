"""Who may do what. A token in a header is the only credential, so no other site can borrow it."""

import ipaddress
from dataclasses import dataclass, field
from hmac import compare_digest
from typing import Any
from urllib.parse import urlsplit

from litestar.connection import ASGIConnection
from litestar.di import NamedDependency
from litestar.exceptions import NotAuthorizedException, PermissionDeniedException
from litestar.handlers import BaseRouteHandler

from onparity_core.membership.logins import Login
from onparity_core.membership.rates import Rates
from onparity_core.membership.roster import Roster
from onparity_core.membership.viewer import Viewer

Connection = ASGIConnection[Any, Any, Any, Any]
AsViewer = NamedDependency[Viewer]
"""A route's parameter that the app fills in: who asks, and what they may see."""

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
    roster: Roster | None = None
    """If there is one, only its logins get in, and neither token above does."""
    rates: Rates = field(default_factory=Rates)

    def login_of(self, connection: Connection) -> Login | None:
        return self.roster.login_with(_bearer(connection)) if self.roster else None

    def renewed(self, viewer: Viewer) -> Viewer | None:
        """For a request that lasts: the viewer with its rights of now, if it still has a login."""
        if self.roster is None or viewer.login is None:
            return viewer
        login = self.roster.current(viewer.login)
        return Viewer(login) if login else None

    def has_token(self, connection: Connection) -> bool:
        return _presents(connection, self.token) | _presents(connection, self.control_token)

    def may_control(self, connection: Connection) -> bool:
        return _presents(connection, self.control_token or self.token)

    def may_read(self, connection: Connection) -> bool:
        if self.roster:
            return self.login_of(connection) is not None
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
        writes, login = route.opt.get("writes"), self.login_of(connection)
        if login is None:
            if self.roster or not (self.has_token if writes else self.may_read)(connection):
                raise unknown_token()
        elif not route.opt.get("charges_itself"):
            self.rates.charge(login, "posts" if writes else "reads")
        connection.state.viewer = Viewer(login)


def unknown_token() -> NotAuthorizedException:
    return NotAuthorizedException(
        "send a valid token as Authorization: Bearer", headers={"WWW-Authenticate": "Bearer"}
    )


def _bearer(connection: Connection) -> str:
    scheme, _, given = connection.headers.get("authorization", "").partition(" ")
    return given.strip() if scheme.lower() == "bearer" else ""


def _presents(connection: Connection, token: str) -> bool:
    return bool(token) and compare_digest(_bearer(connection).encode("latin-1"), token.encode())


def _name_in(host: str) -> str:
    try:
        return urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""
