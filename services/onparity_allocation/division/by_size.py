"""A line's orders in a binary heap: the largest on top, and of two alike the earlier."""

from heapq import heappop, heappush
from typing import final

from mypy_extensions import i32, i64

from onparity_allocation.division.interest import Interest, precedes


@final
class BySize:
    def __init__(self) -> None:
        self._heap: list[Interest] = []

    def add(self, who: Interest) -> None:
        self._heap.append(who)
        self._settle(who, len(self._heap) - 1)

    def remove(self, who: Interest) -> None:
        last = self._heap.pop()
        if last is not who:
            self._settle(last, i64(who.slot))

    def at_least(self, size: int) -> list[Interest]:
        heap = self._heap
        found = [who for who in heap[:1] if who.size >= size]
        for who in found:  # It grows meanwhile.
            found += [child for child in self._children(who) if child.size >= size]
        return found

    def largest(self, count: int) -> list[Interest]:
        found: list[Interest] = []
        candidates = [_key_of(who) for who in self._heap[:1]]
        while candidates and len(found) < count:
            found.append(self._heap[heappop(candidates)[-1]])
            for child in self._children(found[-1]):
                heappush(candidates, _key_of(child))
        return found

    def _children(self, who: Interest) -> list[Interest]:
        first = 2 * int(who.slot) + 1
        return self._heap[first : first + 2]

    def _settle(self, who: Interest, slot: i64) -> None:
        """Puts someone in a slot that is free, and from there up or down to where they belong."""
        heap = self._heap
        while slot and _is_above(who, heap[(slot - 1) >> 1]):
            slot = self._move((slot - 1) >> 1, slot)
        while (child := 2 * slot + 1) < len(heap):
            if child + 1 < len(heap) and _is_above(heap[child + 1], heap[child]):
                child += 1
            if not _is_above(heap[child], who):
                break
            slot = self._move(child, slot)
        heap[slot], who.slot = who, i32(slot)

    def _move(self, source: i64, free: i64) -> i64:
        """Gives the slot that is then free."""
        who = self._heap[free] = self._heap[source]
        who.slot = i32(free)
        return source


def _is_above(one: Interest, other: Interest) -> bool:
    return one.size > other.size or (one.size == other.size and precedes(one, other))


def _key_of(who: Interest) -> tuple[int, int, int, int]:
    return -who.size, who.place, who.turn, who.slot
