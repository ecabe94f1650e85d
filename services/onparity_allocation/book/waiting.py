"""The events that wait behind a frozen quote, in order of arrival and by member."""

from collections import Counter, OrderedDict
from typing import final

from onparity_allocation.book.interests import LiveOrder
from onparity_core.protocol.events import Cancel, Cross, Quote, Replace, Resolve
from onparity_core.protocol.reducing import only_reduces_risk
from onparity_core.values import limits

WaitingEvent = LiveOrder | Quote | Cancel | Replace | Resolve | Cross


@final
class Waiter:
    def __init__(self, seq: int, event: WaitingEvent) -> None:
        self.seq, self.event = seq, event
        self.member: str = getattr(event, "member", "")
        self.reduces = not isinstance(event, LiveOrder) and only_reduces_risk(event)


@final
class Waiting:
    """Those that only reduce risk have room of their own."""

    def __init__(self) -> None:
        self.in_turn: OrderedDict[Waiter, None] = OrderedDict()
        self._by_member: dict[str, dict[Waiter, None]] = {}
        self._reducing: Counter[str] = Counter()
        """By member."""
        self._all_reducing = 0

    def has_room(self, member: str, reduces: bool) -> bool:
        limit, used, own = limits.REDUCING_BEHIND_WINDOW, self._all_reducing, self._reducing[member]
        if not reduces:
            limit, used = limits.WAITING_BEHIND_WINDOW, len(self.in_turn) - used
            own = len(self._by_member.get(member, {})) - own
        return used < limit and (not member or limits.is_within_share(limit, used, own))

    def add(self, waiter: Waiter) -> None:
        self.in_turn[waiter] = self._by_member.setdefault(waiter.member, {})[waiter] = None
        self._count(waiter, 1)

    def remove(self, waiter: Waiter) -> None:
        del self.in_turn[waiter], self._by_member[waiter.member][waiter]
        if not self._by_member[waiter.member]:
            del self._by_member[waiter.member]
        self._count(waiter, -1)

    def take_next(self) -> Waiter:
        waiter = next(iter(self.in_turn))
        self.remove(waiter)
        return waiter

    def of(self, member: str) -> list[Waiter]:
        return list(self._by_member.get(member, {}))

    def reconsider(self, waiter: Waiter) -> None:
        """After a quote's sides have been emptied. A snapshot has only what is left of it."""
        self._count(waiter, -1)
        waiter.reduces = Waiter(waiter.seq, waiter.event).reduces
        self._count(waiter, 1)

    def _count(self, waiter: Waiter, by: int) -> None:
        if waiter.reduces:
            self._reducing[waiter.member] += by
            self._all_reducing += by
