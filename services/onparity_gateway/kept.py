"""The latest records of one kind, kept so that one member's cannot push out another's."""

from collections import deque
from itertools import count
from typing import Generic, NamedTuple, TypeVar

from onparity_core.membership.viewer import PUBLIC_NOTICES
from onparity_core.protocol.events import Message, Reject
from onparity_core.protocol.records import Notice, Trade

T = TypeVar("T")
RECENT = 2000


class Listed(NamedTuple, Generic[T]):
    numbered: list[tuple[int, T]]
    """The newest first. A later record has a higher number."""
    is_whole: bool


class _Last:
    def __init__(self) -> None:
        self.numbered: deque[tuple[int, Message]] = deque(maxlen=RECENT)
        self.is_whole = True

    def add(self, numbered: tuple[int, Message]) -> None:
        self.is_whole &= len(self.numbered) < RECENT
        self.numbered.append(numbered)


class Kept:
    """The last `RECENT` of all, of each member's own, and of those that any member may see."""

    def __init__(self) -> None:
        self._all, self._common = _Last(), _Last()
        self._own: dict[str, _Last] = {}
        self._numbers = count()

    def keep_for(self, members: set[str]) -> None:
        """Only these have lists of their own, since a record can bear any name."""
        for member in self._own.keys() - members:
            del self._own[member]
        for member in members - self._own.keys():
            self._own[member] = own = _Last()
            for numbered in self._all.numbered:
                if member in members_of(numbered[1]):
                    own.add(numbered)
            own.is_whole = self._all.is_whole

    def add(
        self,
        record: Message,
    ) -> None:
        numbered = next(self._numbers), record
        self._all.add(numbered)
        if _is_common(record):
            self._common.add(numbered)
        for member in members_of(record):
            if member in self._own:
                self._own[member].add(numbered)

    def listed(self, member: str, with_common: bool) -> Listed[Message]:
        """Of a member that has no list of its own, it gives the last of all."""
        apart = [self._own.get(member, self._all)]
        if with_common and member in self._own:
            apart.append(self._common)
        found = dict(each for last in apart for each in last.numbered)
        is_whole = all(last.is_whole for last in apart)
        return Listed([(n, found[n]) for n in sorted(found, reverse=True)], is_whole)


def members_of(record: Message) -> set[str]:
    if isinstance(record, Trade):
        return {record.member, record.contra_member}
    if isinstance(record, Reject | Notice):
        member, slash, _ = record.source.partition("/")
        return {record.member, member} if slash else {record.member}
    return set()


def _is_common(record: Message) -> bool:
    if isinstance(record, Reject):
        return not (record.member or record.source)
    return not isinstance(record, Notice) or record.kind in PUBLIC_NOTICES
