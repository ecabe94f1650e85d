"""The plain lists of trades, notices and rejects, and whether they are whole.

A gateway that starts late has not seen what the archive took out of Redis. The archive's index
gives the trades back. It holds no notices or rejects, so those lists say that they may be short.
"""

import threading
from contextlib import suppress
from heapq import merge
from operator import attrgetter
from typing import TypeVar, cast

from litestar import Response
from litestar.datastructures import ResponseHeader

from onparity_core.membership.viewer import Viewer
from onparity_core.protocol.records import Trade
from onparity_core.values.errors import OnparityError
from onparity_gateway.history import History
from onparity_gateway.kept import RECENT, Listed, members_of
from onparity_gateway.records import Recent

T = TypeVar("T")

PARTIAL = ResponseHeader(
    name="Partial-List",
    description="Present if the list is shorter than `limit`, and older records may be missing.",
    documentation_only=True,
)
_WHY = "older records may be missing; the archive, or an export, has them"


def answer(items: list[T], limit: int, is_whole: bool) -> Response[list[T]]:
    is_partial = not is_whole and len(items) < limit
    return Response(items, headers={PARTIAL.name: _WHY} if is_partial else {})


class Latest:
    def __init__(self, recent: Recent, history: History) -> None:
        self._recent, self._history = recent, history
        self._recovered: list[Trade] = []
        self._skips_made_good = 0
        self._lock = threading.Lock()

    def seen(self, kind: type[T], viewer: Viewer | None = None, member: str = "") -> Listed[T]:
        """Those that this gateway has read in Redis. The viewer has yet to filter them."""
        member = viewer.confined_to(member) if viewer and member else member
        records, is_whole = self._recent.latest(kind, member or _member_of(viewer), not member)
        if member:
            records = [each for each in records if member in members_of(each)]
        return Listed(cast(list[T], records), is_whole and not self._recent.skips(kind))

    def trades(self, viewer: Viewer) -> Listed[Trade]:
        """In order of execution. Any that only the index has go among them by time."""
        trades, is_whole = self.seen(Trade, viewer)
        if not is_whole and len(trades) < RECENT:
            is_whole, known = self._recover(), {each.trade for each in trades}
            missed = [each for each in self._recovered if each.trade not in known]
            trades = list(merge(trades, missed, key=attrgetter("ts"), reverse=True))
            return Listed(trades[:RECENT], is_whole and len(trades) < RECENT)
        return Listed(trades, is_whole)

    def _recover(self) -> bool:
        with self._lock, suppress(OnparityError):
            if (skips := self._recent.skips(Trade)) != self._skips_made_good:
                self._recovered = self._history.trades(limit=RECENT).items
                self._skips_made_good = skips
            return True
        return False


def _member_of(viewer: Viewer | None) -> str:
    """Empty for those who see every member's records."""
    login = viewer and viewer.login
    return login.member if login and not login.has("official") else ""
