"""Members' orders as FIX tells of them: the live ones, and the latest that have ended."""

from collections import deque
from collections.abc import Iterable
from typing import Final, final

from msgspec.msgpack import Encoder

from onparity_fix.orders import FixOrder, key_of

ENDED_KEPT: Final = 100_000
_encode: Final = Encoder().encode


@final
class Blotter:
    def __init__(self, orders: Iterable[FixOrder]) -> None:
        self.orders: dict[str, FixOrder] = {}
        self.has_crosses = False
        self._changed: list[FixOrder] = []
        self._last: FixOrder | None = None
        self._gone: dict[str, None] = {}
        self.awaited: dict[int, FixOrder] = {}
        """By the `seq` of each order and request that the exchange has yet to answer."""
        self._by_later_id: dict[str, FixOrder] = {}
        self._ended: deque[FixOrder] = deque()
        for order in sorted(orders, key=lambda order: order.ts):
            self.add(order)
            self.awaited |= {request.seq: order for request in order.requests}
            for later in order.later_ids:
                self._by_later_id[key_of(order.member, order.symbol, later)] = order
            order.is_saved = True
        self._changed = []

    def get(self, member: str, symbol: str, order_id: str) -> FixOrder | None:
        """By the exchange's id. An order's reports mostly come one after another."""
        last = self._last
        if last and last.is_kept and last.id == order_id and last.is_of(member, symbol):
            return last
        self._last = self.orders.get(key_of(member, symbol, order_id))
        return self._last

    def find(self, member: str, symbol: str, any_id: str) -> FixOrder | None:
        """By any ClOrdID that it has had."""
        return self.under(key_of(member, symbol, any_id))

    def under(self, key: str) -> FixOrder | None:
        return self._by_later_id.get(key) or self.orders.get(key)

    def add(self, order: FixOrder) -> None:
        key = order.key
        if old := self.orders.get(key):
            self._forget(old)
        if key in self._gone:
            del self._gone[key]
        # An order sent another way may take a live order's later ClOrdID, and must not hide it.
        if key in self._by_later_id and not self._by_later_id[key].is_live():
            del self._by_later_id[key]
        self.orders[key], order.is_kept = order, True
        self.has_crosses = self.has_crosses or bool(order.contra)
        if order.status == "A" and order.seq:
            self.awaited[order.seq] = order
        self.touch(order)

    def answered(self, seq: int) -> None:
        if seq in self.awaited:
            del self.awaited[seq]

    def rename(self, order: FixOrder, new_id: str) -> None:
        order.later_ids += (new_id,)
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
            self._ended.append(order)
            if len(self._ended) > ENDED_KEPT:
                self._forget(self._ended.popleft())

    def changes(self, fields: list[object]) -> list[str]:
        """Adds each changed order's field of the store and its value. Gives the fields to go."""
        for order in self._changed:
            if order.is_kept:
                order.is_saved = True
                fields.append(order.key)
                fields.append(_encode(order.saved()))
        gone, self._changed, self._gone = list(self._gone), [], {}
        return gone

    def _forget(self, old: FixOrder) -> None:
        if old.is_kept:
            del self.orders[old.key]
            old.is_kept, self._gone[old.key] = False, None
            for later in old.later_ids:
                self._by_later_id.pop(key_of(old.member, old.symbol, later), None)
