"""A series' stop orders, by how near they are to being set off."""

from collections import deque
from typing import final

from mypy_extensions import i64

from onparity_allocation.book.interests import LiveOrder
from onparity_allocation.book.ranked import RankedOrders
from onparity_allocation.division.interest import by_place
from onparity_core.protocol.words import OrderState


@final
class Stops:
    def __init__(self) -> None:
        self._buys, self._sells = RankedOrders(), RankedOrders()
        """By a buyer's stop, and by a seller's negated."""
        self.set_off: list[LiveOrder] = []
        """By the order or the quote in hand."""
        self.due: deque[LiveOrder] = deque()
        """Set off earlier, and waiting their turn. One that was cancelled meanwhile has no size."""

    def add(self, order: LiveOrder) -> None:
        order.state = OrderState.STOP
        (self._buys if order.buys else self._sells).add(order, _rank_of(order))

    def remove(self, order: LiveOrder) -> None:
        (self._buys if order.buys else self._sells).remove(order, _rank_of(order))
        order.state = OrderState.WORKING

    def nearest(self) -> tuple[i64, i64]:
        """The lowest buyer's stop and the highest seller's, or prices that nothing reaches."""
        return self._buys.nearest, -self._sells.nearest

    def reach(self, up_to: i64, down_to: i64) -> None:
        """Sets off buyers' stops up to one price, and sellers' down to another."""
        while self._buys.nearest <= up_to:
            self.set_off += self._buys.take_nearest()
        while self._sells.nearest <= -down_to:
            self.set_off += self._sells.take_nearest()

    def line_up(self) -> None:
        """Those set off together go in order of entry, behind any set off before."""
        for order in sorted(self.set_off, key=by_place):
            order.state = OrderState.WAITING
            self.due.append(order)
        self.set_off = []


def _rank_of(order: LiveOrder) -> i64:
    if order.buys:
        return order.stop
    return -order.stop
