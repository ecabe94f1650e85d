"""What the acceptor keeps in Redis. A new field goes last, with a default."""

from typing import Final

from msgspec import Struct

from onparity_core.membership.logins import Login

FORMAT: Final = 1
CARRY_MICROS: Final = 1 << 63
"""The fills of an order can be worth 10**22, and MessagePack's numbers have only 64 bits."""


class SavedSession(Struct, array_like=True):
    """A login's session, which outlasts its connections."""

    login: Login
    index: int
    """From 1. It is in the `seq` of the login's events, by which a reject finds its way back."""
    version: str
    next_in: int = 1
    next_out: int = 1
    away_from: int = 0
    """The first number that was given out with nobody connected. 0 while somebody is."""
    cancels_on_disconnect: bool = False
    spares_gtc: bool = False
    pulls_on_disconnect: bool = False
    """These three are what its Logon asked for its orders and its member's quotes."""
    ended_day: str = ""
    """The latest date whose end it was told of."""


class Kept(Struct, array_like=True, gc=False):
    """An application message, as it can be sent again."""

    number: int
    kind: str
    sent_ns: int
    body: bytes


class Request(Struct, array_like=True):
    """A cancel or a replace that the exchange has yet to answer."""

    kind: str
    id: str
    login: str
    seq: int
    stop: int = 0
    """A new one, or 0."""
    keeps_prices: bool = False
    """Whether it is known to leave the order's limit and stop as they were."""
    has_limit: bool = False
    drops_stop: bool = False
    """Whether it restates a stop order that has been set off as a plain order."""


class SavedOrder(Struct, array_like=True):
    """`orders.py` says what the fields mean."""

    member: str
    id: str
    symbol: str
    side: str
    qty: int
    price: int
    ts: int
    login: str
    seq: int
    account: str
    status: str
    filled: int
    value_micros: int
    stop: int
    in_parts: bool
    terms: dict[str, object]
    later_ids: tuple[str, ...]
    requests: tuple[Request, ...]
    contra: str
    crossed: int
    value_carry: int = 0
    """So many times `CARRY_MICROS` are left out of `value_micros`."""
    refused_ids: tuple[str, ...] = ()
    is_set_off: bool = False
    is_displaced: bool = False
    cancel_id: str = ""


class SavedProgress(Struct, array_like=True):
    step: int = 0
    reports: int = 0
    """The last ExecID."""
    places: dict[str, tuple[int, str]] = {}
    """By `PARTITION:STREAM`, the number and id of the last entry that was reported."""
    outbox: list[tuple[int, bytes]] = []
    """This step's events, as a batch for each partition."""
    outbox_format: int = 2
    """That of those batches."""
