"""Members' orders as FIX tells of them: the live ones, and the latest that have ended."""

from collections import deque
from collections.abc import Iterable
from typing import Final, final

from msgspec.msgpack import Encoder

from onparity_fix.orders import FixOrder, displaced_key, key_of
from onparity_fix.saved import Request

ENDED_KEPT: Final = 100_000
"""For each member."""
LATER_IDS_KEPT: Final = 100
"""For each order, which is stored whole at every change."""
_encode: Final = Encoder().encode


@final
class _OfMember:
    """Kept apart, so that no member's orders push out, or slow a search for, another's."""

    def __init__(self) -> None:
        self.awaited: dict[tuple[int, str], FixOrder] = {}
        """By the `seq` of each order and request that the exchange has yet to answer, and the
        order's id, since a `seq` comes round again after a reset."""
        self.live: dict[str, FixOrder] = {}
        self.ended: deque[FixOrder] = deque()


@final
class Blotter:
    def __init__(self, orders: Iterable[FixOrder]) -> None:
        self.orders: dict[str, FixOrder] = {}
        self.has_crosses = False
        self._changed: list[FixOrder] = []
        self._last: FixOrder | None = None
        self._gone: dict[str, None] = {}
        self._members: dict[str, _OfMember] = {}
        self._by_later_id: dict[str, FixOrder] = {}
        """Also by the ids of requests that are yet to be answered."""
        self._by_refused_id: dict[str, FixOrder] = {}
        for order in sorted(orders, key=lambda order: order.ts):
            self.add(order)
            for request in order.requests:
                self._of(order.member).awaited[request.seq, order.id] = order
            for later in _later_and_asked(order):
                self._by_later_id[key_of(order.member, order.symbol, later)] = order
            order.is_saved = True
        for order in self.orders.values():
            for refused in order.refused_ids:
                self._by_refused_id[key_of(order.member, order.symbol, refused)] = order
        self._changed = []

    def get(self, member: str, symbol: str, order_id: str) -> FixOrder | None:
        """By the exchange's id. An order's reports mostly come one after another."""
        last = self._last
        if last and last.is_kept and last.id == order_id and last.is_of(member, symbol):
            return last
        self._last = self.orders.get(key_of(member, symbol, order_id))
        return self._last

    def contra_of(self, order: FixOrder) -> FixOrder | None:
        if not order.contra:
            return None
        key = key_of(order.member, order.symbol, order.contra)
        holder = self.orders.get(key)
        return holder if holder and holder.is_contra() else self.orders.get(displaced_key(key))

    def find(self, member: str, symbol: str, any_id: str, order_id: str = "") -> FixOrder | None:
        """By its OrderID if that is given, or else by any ClOrdID that it has had or asked for."""
        if order_id:
            option_class, _, first_id = order_id.partition(":")
            order = self.orders.get(key_of(member, symbol, first_id))
            return order if order and order.option_class == option_class else None
        key = key_of(member, symbol, any_id)
        return self._by_refused_id.get(key) or self.under(key)

    def under(self, key: str) -> FixOrder | None:
        """The one that holds the id. A refused replace holds none."""
        return self._by_later_id.get(key) or self.orders.get(key)

    def add(self, order: FixOrder) -> None:
        key = order.key
        if old := self.orders.get(key):
            if old.is_contra() and old.is_live() and not old.is_displaced:
                # The exchange holds no id for a contra side, so it lets an order have the same.
                del self.orders[key]
                old.displace()
                self._last = None
                self.add(old)
            else:
                self._forget(old)
        self._reuse(key, order.id)
        if key in self._gone:
            del self._gone[key]
        # An order sent another way may take a live order's later ClOrdID, and must not hide it.
        if key in self._by_later_id and not self._by_later_id[key].is_live():
            del self._by_later_id[key]
        self.orders[key], order.is_kept = order, True
        self.has_crosses = self.has_crosses or bool(order.contra)
        own = self._of(order.member)
        own.live[key] = order
        if order.status == "A" and order.seq:
            own.awaited[order.seq, order.id] = order
        self.touch(order)

    def live_of(self, member: str) -> list[FixOrder]:
        return list(self._of(member).live.values())

    def live_orders(self, member: str, login: str) -> list[FixOrder]:
        """Those that it can cancel. A displaced contra side's id would reach another order."""
        live = self._of(member).live.values()
        return [order for order in live if order.login == login and not order.is_displaced]

    def ask(self, order: FixOrder, request: Request) -> None:
        order.requests += (request,)
        self._of(order.member).awaited[request.seq, order.id] = order
        key = key_of(order.member, order.symbol, request.id)
        self._reuse(key, request.id)
        self._by_later_id[key] = order
        self.touch(order)

    def note_refusal(self, order: FixOrder, kind: str, request_id: str) -> None:
        """Frees the id. Until it is used again, that of a replace still finds the order."""
        key = key_of(order.member, order.symbol, request_id)
        self._forget_ids(order, (request_id,))
        holder = self.under(key)
        if kind == "G" and not (holder and holder.is_live()):
            self._reuse(key, request_id)
            self._forget_refused(order, order.refused_ids[: 1 - LATER_IDS_KEPT])
            order.refused_ids = (*order.refused_ids[1 - LATER_IDS_KEPT :], request_id)
            self._by_refused_id[key] = order
        self.touch(order)

    def awaited(self, member: str, seq: int, order_id: str) -> FixOrder | None:
        own = self._members.get(member)
        return own.awaited.get((seq, order_id)) if own else None

    def unanswered(self, member: str) -> int:
        return len(self._of(member).awaited)

    def answered(self, order: FixOrder, seq: int) -> None:
        """Once any such request has been taken from the order."""
        if not (order.requests and any(each.seq == seq for each in order.requests)):
            self._of(order.member).awaited.pop((seq, order.id), None)

    def rename(self, order: FixOrder, new_id: str) -> None:
        self._forget_ids(order, order.later_ids[: 1 - LATER_IDS_KEPT])
        order.later_ids = (*order.later_ids[1 - LATER_IDS_KEPT :], new_id)
        self._by_later_id[key_of(order.member, order.symbol, new_id)] = order

    def touch(self, order: FixOrder) -> None:
        """After any change to it."""
        if not order.is_kept:
            return
        if order.is_saved:
            order.is_saved = False
            self._changed.append(order)
        if not (order.is_live() or order.has_ended):
            order.has_ended = True
            own = self._of(order.member)
            del own.live[order.key]
            own.ended.append(order)
            if len(own.ended) > ENDED_KEPT:
                self._forget(own.ended.popleft())

    def changes(self, fields: list[object]) -> list[str]:
        """Adds each changed order's field of the store and its value. Gives the fields to go."""
        for order in self._changed:
            if order.is_kept:
                order.is_saved = True
                fields.append(order.key)
                fields.append(_encode(order.saved()))
        gone, self._changed, self._gone = list(self._gone), [], {}
        return gone

    def _of(self, member: str) -> _OfMember:
        own = self._members.get(member)
        if own is None:
            own = self._members[member] = _OfMember()
        return own

    def _forget(self, old: FixOrder) -> None:
        if old.is_kept:
            del self.orders[old.key]
            old.is_kept, self._gone[old.key] = False, None
            self._forget_ids(old, _later_and_asked(old))
            self._forget_refused(old, old.refused_ids)
            awaited = self._of(old.member).awaited
            awaited.pop((old.seq, old.id), None)
            for request in old.requests:
                awaited.pop((request.seq, old.id), None)

    def _forget_ids(self, order: FixOrder, ids: tuple[str, ...]) -> None:
        for later in ids:
            key = key_of(order.member, order.symbol, later)
            if self._by_later_id.get(key) is order:
                del self._by_later_id[key]

    def _forget_refused(self, order: FixOrder, ids: tuple[str, ...]) -> None:
        for refused in ids:
            self._by_refused_id.pop(key_of(order.member, order.symbol, refused), None)

    def _reuse(self, key: str, name: str) -> None:
        if self._by_refused_id and (order := self._by_refused_id.pop(key, None)):
            order.refused_ids = tuple([each for each in order.refused_ids if each != name])
            self.touch(order)


def _later_and_asked(order: FixOrder) -> tuple[str, ...]:
    return (*order.later_ids, *[request.id for request in order.requests])
