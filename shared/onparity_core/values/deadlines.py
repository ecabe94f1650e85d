"""Names that each fall due at a time, so that passing time costs only those that are due."""

from heapq import heapify, heappop, heappush
from typing import final

from mypy_extensions import i64

from onparity_core.values.times import NEVER


@final
class Deadlines:
    """The earliest comes first, and of two alike the one that was set first."""

    def __init__(self) -> None:
        self.first: i64 = NEVER
        self._entries: dict[str, tuple[int, int, str]] = {}
        """Each one's time, turn and name."""
        self._heap: list[tuple[int, int, str]] = []
        """It also has entries that have since been removed, but never on top."""
        self._turns = 0

    def set(self, name: str, due: int) -> None:
        """`NEVER` removes it."""
        self._entries.pop(name, None)
        if due != NEVER:
            self._turns += 1
            self._entries[name] = entry = due, self._turns, name
            heappush(self._heap, entry)
        if len(self._heap) > 2 * len(self._entries):
            self._heap = list(self._entries.values())
            heapify(self._heap)
        heap = self._heap
        while heap and self._entries.get(heap[0][2]) != heap[0]:
            heappop(heap)
        self.first = heap[0][0] if heap else NEVER

    def earliest(self) -> str:
        return self._heap[0][2]

    def take_due(self, now: i64) -> list[str]:
        names: list[str] = []
        while self.first <= now:
            names.append(self.earliest())
            self.set(names[-1], NEVER)
        return names

    def by_name(self) -> dict[str, int]:
        """In the order in which they were set."""
        return {name: entry[0] for name, entry in self._entries.items()}
