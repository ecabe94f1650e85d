"""What one member has open in one class."""

from typing import final

from onparity_allocation.book.interests import LiveOrder
from onparity_core.values.symbols import shares_in


def value_micros(symbol: str, qty: int, price: int) -> int:
    return qty * price * shares_in(symbol)


@final
class Exposure:
    """Buys and sells both add to it."""

    def __init__(self) -> None:
        self.qty = 0
        self.micros = 0
        self._counted: dict[str, tuple[int, int]] = {}

    def of(self, key: str) -> tuple[int, int]:
        """One order's contracts and value."""
        return self._counted.get(key, (0, 0))

    def recount(self, order: LiveOrder) -> None:
        old_qty, old_micros = self._counted.pop(order.key, (0, 0))
        qty = order.left()
        micros = value_micros(order.symbol, qty, max(order.valued_at, order.price))
        self.qty += qty - old_qty
        self.micros += micros - old_micros
        if qty:
            self._counted[order.key] = qty, micros
