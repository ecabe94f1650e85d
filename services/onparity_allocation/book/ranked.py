"""Some of a side's orders by rank, so that those within a reach are found without the rest."""

from typing import final

from mypy_extensions import i64

from onparity_allocation.book.depth import NOTHING, Depth
from onparity_allocation.book.interests import LiveOrder


@final
class RankedOrders:
    def __init__(self) -> None:
        self._ranks = Depth()
        self._orders: dict[int, dict[str, LiveOrder]] = {}
        self.nearest = NOTHING
        """The lowest rank."""

    def add(self, order: LiveOrder, rank: i64) -> None:
        self._orders.setdefault(rank, {})[order.key] = order
        self._ranks.change(rank, 1)
        self.nearest = min(self.nearest, rank)

    def remove(self, order: LiveOrder, rank: i64) -> None:
        del self._orders[rank][order.key]
        if not self._orders[rank]:
            del self._orders[rank]
        self._ranks.change(rank, -1)
        self.nearest = self._ranks.best()

    def at_nearest(self) -> list[LiveOrder]:
        return list(self._orders[self.nearest].values())

    def take_nearest(self) -> list[LiveOrder]:
        reached = list(self._orders.pop(self.nearest).values())
        self._ranks.change(self.nearest, -len(reached))
        self.nearest = self._ranks.best()
        return reached
