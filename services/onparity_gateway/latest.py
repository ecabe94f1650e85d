"""The plain lists of trades, notices and rejects, and whether they are whole.

A gateway that starts late has not seen what the archive took out of Redis. The archive's index
gives the trades back. It holds no notices or rejects, so those lists say that they may be short.
"""

import threading
from contextlib import suppress
from heapq import merge
from secrets import token_hex
from typing import Generic, NamedTuple, TypeVar, cast

from onparity_core.membership.viewer import Viewer
from onparity_core.protocol.events import Message
from onparity_core.protocol.records import TRADE_MARK, Trade
from onparity_core.values.errors import OnparityError
from onparity_core.values.paging import Key, Paging, key_in
from onparity_core.values.symbols import class_of
from onparity_gateway.history import History
from onparity_gateway.kept import RECENT, Listed, members_of
from onparity_gateway.records import Recent

M = TypeVar("M", bound=Message)


class LatestPage(NamedTuple, Generic[M]):
    """As the viewer may see it, the newest first."""

    items: list[M]
    next: str | None
    is_whole: bool


class Latest:
    def __init__(self, recent: Recent, history: History) -> None:
        self._recent, self._history = recent, history
        self._recovered: list[Trade] = []
        self._skips_made_good = 0
        self._lock = threading.Lock()
        self._numbering = token_hex(4)
        """Another gateway numbers the same records in another way, so its tokens are refused."""

    def page(
        self, kind: type[M], viewer: Viewer, member: str, limit: int, after: str
    ) -> LatestPage[M]:
        paging = Paging(self._name_of(kind), limit, after)
        numbered, is_whole = self._seen(kind, viewer, member)
        keyed = [(_key(n), seen) for n, each in numbered for seen in viewer.records([each])]
        return LatestPage(*paging.page(keyed), is_whole)

    def gave(self, token: str) -> bool:
        """Whether it is the token of a page of the latest trades."""
        return key_in(token, self._name_of(Trade)) is not None

    def trades(
        self, viewer: Viewer, option_class: str, limit: int, after: str
    ) -> LatestPage[Trade]:
        """In order of execution. Any that only the index has go among them by time."""
        paging = Paging(self._name_of(Trade), limit, after)
        numbered, is_whole = self._seen(Trade, viewer, "")
        keyed = [(_key(number), trade) for number, trade in numbered]
        if not is_whole and len(numbered) < RECENT:
            is_whole = self._recover()
            keyed = _with_missed(numbered, self._recovered)[:RECENT]
            is_whole = is_whole and len(keyed) < RECENT
        page = paging.page(each for each in keyed if option_class in ("", class_of(each[1].symbol)))
        return LatestPage(viewer.records(page.items), page.next, is_whole)

    def _name_of(self, kind: type) -> str:
        return f"{kind.__name__} {self._numbering}"

    def _seen(self, kind: type[M], viewer: Viewer, member: str) -> Listed[M]:
        """Those that this gateway has read in Redis. The viewer has yet to filter them."""
        member = member and viewer.confined_to(member)
        numbered, is_whole = self._recent.latest(kind, member or member_of(viewer), not member)
        if member:
            numbered = [each for each in numbered if member in members_of(each[1])]
        is_whole = is_whole and not self._recent.skips(kind)
        return Listed(cast(list[tuple[int, M]], numbered), is_whole)

    def _recover(self) -> bool:
        with self._lock, suppress(OnparityError):
            if (skips := self._recent.skips(Trade)) != self._skips_made_good:
                self._recovered = self._history.trades(limit=RECENT).items
                self._skips_made_good = skips
            return True
        return False


def _key(number: int) -> Key:
    return (-number,), ""


def _with_missed(seen: list[tuple[int, Trade]], recovered: list[Trade]) -> list[tuple[Key, Trade]]:
    """A missed trade's key goes by the seen one before it, which no later trade can change."""
    known = {trade.trade for _, trade in seen}
    missed = [(None, trade) for trade in recovered if trade.trade not in known]
    keyed, before = list[tuple[Key, Trade]](), -1
    for number, trade in reversed([*merge(seen, missed, key=lambda e: e[1].ts, reverse=True)]):
        if number is None:
            name, _, in_class = trade.trade.rpartition(TRADE_MARK)
            keyed.append((((-before - 1, -trade.ts, -int(in_class)), name), trade))
        else:
            keyed.append((_key(before := number), trade))
    return keyed[::-1]


def member_of(viewer: Viewer) -> str:
    """Empty for those who see every member's records."""
    login = viewer.login
    return login.member if login and not login.has("official") else ""
