"""Members' orders as FIX tells of them: the live ones, and the latest that have ended."""

from collections import OrderedDict
from collections.abc import Iterable
from typing import Final, final

from msgspec.msgpack import encode

from onparity_fix.orders import FixOrder, key_of

ENDED_KEPT: Final = 100_000


@final
class Blotter:
    def __init__(self, orders: Iterable[FixOrder]) -> None:
        self.orders: dict[str, FixOrder] = {}
        self._changed: set[str] = set()
        self.awaited: dict[int, FixOrder] = {}
        """By the `seq` of each order and request that the exchange has yet to answer."""
        self._by_later_id: dict[str, FixOrder] = {}
        self._ended: OrderedDict[str, None] = OrderedDict()
        for order in sorted(orders, key=lambda order: order.ts):
            self.add(order)
            self.awaited |= {request.seq: order for request in order.requests}
            for later in order.later_ids:
                self._by_later_id[key_of(order.member, order.symbol, later)] = order
        self._changed.clear()

    def get(self, member: str, symbol: str, order_id: str) -> FixOrder | None:
        """By the exchange's id."""
        return self.orders.get(key_of(member, symbol, order_id))

    def find(self, member: str, symbol: str, any_id: str) -> FixOrder | None:
        """By any ClOrdID that it has had."""
        key = key_of(member, symbol, any_id)
        return self._by_later_id.get(key) or self.orders.get(key)

    def add(self, order: FixOrder) -> None:
        key = order.key
        self._forget(key)
        # An order sent another way may take a live order's later ClOrdID, and must not hide it.
        if key in self._by_later_id and not self._by_later_id[key].is_live():
            del self._by_later_id[key]
        self.orders[key] = order
        if order.status == "A" and order.seq:
            self.awaited[order.seq] = order
        self.touch(order)

    def rename(self, order: FixOrder, new_id: str) -> None:
        order.later_ids.append(new_id)
        self._by_later_id[key_of(order.member, order.symbol, new_id)] = order

    def touch(self, order: FixOrder) -> None:
        key = order.key
        self._changed.add(key)
        if not order.is_live() and self.orders.get(key) is order:
            self._ended[key] = None
            if len(self._ended) > ENDED_KEPT:
                self._forget(next(iter(self._ended)))

    def changes(self, fields: list[object]) -> list[str]:
        """Adds each changed order's field of the store and its value. Gives the fields to go."""
        gone = []
        for key in self._changed:
            order = self.orders.get(key)
            if order is None:
                gone.append(f"order:{key}")
            else:
                fields.append(f"order:{key}")
                fields.append(encode(order.saved()))
        self._changed.clear()
        return gone

    def _forget(self, key: str) -> None:
        if key in self.orders:
            old = self.orders.pop(key)
            self._ended.pop(key, None)
            self._changed.add(key)
            for later in old.later_ids:
                self._by_later_id.pop(key_of(old.member, old.symbol, later), None)
