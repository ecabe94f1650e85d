"""What one member's quotes have lately traded in one class."""

from collections import deque
from typing import final


@final
class QuoteFills:
    def __init__(self, fills: list[tuple[int, int]]) -> None:
        self.fills = deque(fills)
        """Each one's time and contracts."""
        self.contracts = sum([qty for _, qty in fills])

    def add(self, now: int, qty: int, span_ns: int) -> None:
        self.fills.append((now, qty))
        self.contracts += qty
        while self.fills[0][0] <= now - span_ns:
            self.contracts -= self.fills.popleft()[1]
