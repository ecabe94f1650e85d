"""A server's URL, checked: which options it may have, and how it is shown without its password."""

import logging
import os
import re
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import parse_qsl, quote, unquote, urlencode, urlsplit

from onparity_core.values.errors import InputError

log = logging.getLogger("onparity")

SENTINEL_PORT = 26379
_SCHEME = re.compile(r"(?:(?:redis|valkey)(?P<tls>s)?(?:[+-]|$))?(?P<sentinel>sentinel)?|unix")
_OURS_TO_SET = frozenset(
    "protocol decode_responses encoding encoding_errors legacy_responses socket_timeout timeout "
    "max_connections retry retry_on_timeout retry_on_error".split()
)
"""These would change the shape of every reply, cut a blocking read short, or send twice."""
_SENTINELS_OWN = ("sentinel_username", "sentinel_password")


def redact(url: str) -> str:
    """A password may hold any character, so all that follows one in the query goes too."""
    return re.sub(r"(?s)^([\w+-]+://)?.*@", r"\1***@", re.sub(r"(?is)(password=).*", r"\1***", url))


def with_password(url: str) -> str:
    """The URL, with `ONPARITY_REDIS_PASSWORD` if it has no password of its own."""
    password = os.environ.get("ONPARITY_REDIS_PASSWORD")
    if not password or re.search(r"://[^/?]*:[^/?]+@|[?&]password=", url):
        return url
    return f"{url}{'&' if '?' in url else '?'}password={quote(password, safe='')}"


@dataclass(frozen=True)
class Address:
    scheme: str
    login: str
    """As it stands before the host, with its `@`."""
    host: str
    path: str
    options: dict[str, str]
    sentinels: tuple["Address", ...] = ()
    primary: str = ""
    """The name by which the sentinels know it."""

    def url(self) -> str:
        """As the Redis client takes it."""
        query = urlencode(self.options, quote_via=quote)
        return f"{self.scheme}://{self.login}{self.host}{self.path}{'?' * bool(query)}{query}"

    def at(self, host: str, port: int) -> "Address":
        return replace(self, host=f"[{host}]:{port}" if ":" in host else f"{host}:{port}")


def no_url(url: str) -> InputError:
    """A wrong option may be a misspelt `password`, so no option's value is shown."""
    shown = re.sub(r"(?s)=.*", "=***", redact(url))
    return InputError(f"{shown} is no URL like redis://127.0.0.1:6379, or has a wrong option")


def parse_address(url: str) -> Address:
    try:
        parts = urlsplit(url)
    except ValueError:
        raise no_url(url) from None
    kind = _SCHEME.fullmatch(parts.scheme)
    if kind is None or not parts.scheme or "#" in url:
        raise no_url(url)
    options = dict(parse_qsl(parts.query))
    for name in sorted(_OURS_TO_SET & options.keys()):
        log.warning("the URL's %s is not used: onparity has to set that itself", name)
        del options[name]
    for name in ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile"):
        if name in options and not Path(options[name]).exists():
            raise InputError(f"the URL's {name} names {options[name]}, which does not exist")
    scheme = "unix" if parts.scheme == "unix" else "rediss" if kind["tls"] else "redis"
    login, at, host = parts.netloc.rpartition("@")
    address = Address(scheme, login + at, host, parts.path, options)
    return _behind_sentinels(address, url) if kind["sentinel"] else address


def _behind_sentinels(given: Address, url: str) -> Address:
    primary, _, database = given.path.strip("/").partition("/")
    if not primary:
        raise InputError(f"{redact(url)} names no primary, as in redis+sentinel://a,b,c/NAME")
    options = {name: value for name, value in given.options.items() if name not in _SENTINELS_OWN}
    theirs = {name: value for name, value in options.items() if name.startswith("ssl_")}
    for name in _SENTINELS_OWN:
        if name in given.options:
            theirs[name.removeprefix("sentinel_")] = given.options[name]
    hosts = [
        host if re.search(r":\d+$", host) else f"{host}:{SENTINEL_PORT}"
        for host in given.host.split(",")
    ]
    sentinels = tuple(Address(given.scheme, "", host, "", theirs) for host in hosts)
    path = f"/{database}" if database else ""
    return Address(given.scheme, given.login, "", path, options, sentinels, unquote(primary))
