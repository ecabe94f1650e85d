"""A login: a name, the member that it acts for, its rights and its limits."""

import hashlib
import re
import secrets
from typing import Annotated, get_args

from msgspec import Meta, Struct

from onparity_core.protocol.declaring import Right

RIGHTS: tuple[Right, ...] = get_args(Right)
EVENTS_A_SECOND, REQUESTS_A_SECOND, STREAMS = 1000, 200, 4

_NAME = r"\A[A-Za-z0-9][A-Za-z0-9_.-]{0,31}\Z"
NAME_RULE = "up to 32 letters, digits and the signs _ . -, and starts with no sign"
Name = Annotated[str, Meta(pattern=_NAME)]
_AboveZero = Annotated[int, Meta(ge=1, le=10**9)]


class ForbiddenError(Exception):
    """The login may not do this. The message is for whoever tried."""


class Login(Struct, frozen=True, forbid_unknown_fields=True):
    name: Name
    member: Name
    """The firm. Its logins share its orders, ids and senders."""
    may: Annotated[tuple[Right, ...], Meta(min_length=1)]
    token_sha256: Annotated[str, Meta(pattern=r"\A[0-9a-f]{64}\Z")]
    rate: _AboveZero = EVENTS_A_SECOND
    requests: _AboveZero = REQUESTS_A_SECOND
    streams: _AboveZero = STREAMS
    pull_quotes: bool = False
    """Whether its member's quotes are cancelled when it is removed."""

    def has(self, *rights: Right) -> bool:
        """Any of them."""
        for right in rights:  # noqa: SIM110 - A generator would cost each FIX order twice this.
            if right in self.may:
                return True
        return False


def is_name(text: str) -> bool:
    return re.match(_NAME, text) is not None


def new_token() -> str:
    return secrets.token_hex(24)


def hash_of(token: str) -> str:
    """A token is 192 random bits, so a salt or a slow hash would add nothing."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def source_of(member: str, source: str) -> str:
    """A member's sender, as the exchange knows it. No member's name has a slash."""
    return f"{member}/{source}"
