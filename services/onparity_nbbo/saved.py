"""The stored form of the nbbo service's state."""

import struct

from msgspec import Struct

from onparity_core.protocol.messages import AwayBest

POSTED = struct.Struct("<qiqiq")
"""A market's bid, bid size, ask, ask size and arrival."""


class SavedBoard(Struct, array_like=True, gc=False):
    best: AwayBest
    quotes: dict[str, bytes]
    excluded: frozenset[str]


class SavedSilence(Struct, array_like=True):
    heard: dict[str, int]
    stale: dict[str, bool]


class SavedClass(Struct, array_like=True):
    name: str
    boards: dict[str, SavedBoard]
    silence: SavedSilence | None
    timed: bool
    auctions_end: int = 0


class SavedFlags(Struct):
    scopes: dict[tuple[str, str], dict[str, str]] = {}


class SavedBoards(Struct):
    arrivals: int
    markets: dict[str, None]
    flags: SavedFlags
    classes: dict[str, SavedClass]
