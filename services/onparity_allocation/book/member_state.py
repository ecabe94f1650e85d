"""What one member has in one class, so that a mass cancel finds it without a search."""

from typing import Literal, final

from onparity_allocation.book.interests import LiveOrder
from onparity_core.protocol.events import Side

Holding = Literal["quotes", "orders", "arranged"]
"""What a member can have in a series besides live orders: a quote or an improvement, a cross that
waits for its turn, and the other side of an auction whose order names no member."""


@final
class MemberState:
    def __init__(self) -> None:
        self.live = 0
        self.today = 0
        """These two count its orders."""
        self.is_listed = False
        """Whether the partition has the class among the member's."""
        self._holdings: dict[tuple[str, str], dict[str, None]] = {}
        """By kind and side, every series in which it may have one."""
        self._orders: dict[str, dict[str, dict[LiveOrder, int]]] = {}
        """By side and series, each with its turn of acceptance. Only if the class is indexed."""

    def is_empty(self) -> bool:
        return not (self.live or any(self._holdings.values()))

    def note(self, holding: Holding, side: Side, symbol: str) -> None:
        self._holdings.setdefault((holding, side), {})[symbol] = None

    def series_with(self, holding: Holding, side: Side, symbol: str) -> list[str]:
        """All of them, or only the one that is named."""
        symbols = self._holdings.get((holding, side), {})
        return list(symbols) if not symbol else [symbol] if symbol in symbols else []

    def clear(self, holding: Holding, side: Side, symbol: str) -> None:
        symbols = self._holdings.get((holding, side), {})
        symbols.pop(symbol, None)
        if not symbols:
            self._holdings.pop((holding, side), None)

    def clear_holdings(self) -> None:
        self._holdings = {}

    def index(self, order: LiveOrder, turn: int) -> None:
        self._orders.setdefault(order.side(), {}).setdefault(order.symbol, {})[order] = turn

    def unindex(self, order: LiveOrder) -> None:
        by_series = self._orders[order.side()]
        del by_series[order.symbol][order]
        if not by_series[order.symbol]:
            del by_series[order.symbol]
        if not by_series:
            del self._orders[order.side()]

    def orders(self, sides: list[Side], symbol: str) -> list[LiveOrder]:
        """In every series or in the one that is named, the oldest first."""
        turns: dict[LiveOrder, int] = {}
        for side in sides:
            by_series = self._orders.get(side, {})
            for there in [by_series.get(symbol, {})] if symbol else list(by_series.values()):
                turns.update(there)
        return sorted(turns, key=turns.__getitem__)
