"""Orders of one kind at one price, in time order. Nothing here walks further than it is asked."""

from collections import Counter
from typing import final

from onparity_allocation.division.by_size import BySize
from onparity_allocation.division.interest import Interest, by_place, precedes


@final
class Line:
    def __init__(self) -> None:
        self.head: Interest | None = None
        self._tail: Interest | None = None
        self.count = 0
        self.size = 0
        self._by_size: BySize | None = None
        self._counts_by_size: dict[int, int] | None = None
        """Each of these two is kept from the first call that needs it on."""

    def append(self, who: Interest) -> None:
        """At the back, unless it has kept an earlier place."""
        ahead = self._tail
        behind: Interest | None = None
        while ahead is not None and precedes(who, ahead):
            ahead, behind = ahead.ahead, ahead
        who.ahead, who.behind = ahead, behind
        self.put_back(who)

    def put_back(self, who: Interest) -> None:
        """Between the neighbours that it has. The last to be set aside goes back first."""
        ahead, behind = who.ahead, who.behind
        if ahead is None:
            self.head = who
        else:
            ahead.behind = who
        if behind is None:
            self._tail = who
        else:
            behind.ahead = who
        self.count += 1
        self.size += who.size
        self._index(who)

    def reduce(self, who: Interest, qty: int) -> None:
        """Takes contracts off someone, who leaves the line with the last of them."""
        if qty == who.size:
            self.set_aside(who)
            who.size, who.ahead, who.behind = 0, None, None
        else:
            self._unindex(who)
            who.size -= qty
            self.size -= qty
            self._index(who)

    def set_aside(self, who: Interest) -> None:
        """Takes someone out of the line, who still knows their neighbours."""
        self._unindex(who)
        self.size -= who.size
        ahead, behind = who.ahead, who.behind
        if ahead is None:
            self.head = behind
        else:
            ahead.behind = behind
        if behind is None:
            self._tail = ahead
        else:
            behind.ahead = ahead
        self.count -= 1

    def front(self, count: int) -> list[Interest]:
        found: list[Interest] = []
        who = self.head
        while who is not None and len(found) < count:
            found.append(who)
            who = who.behind
        return found

    def covering(self, qty: int) -> list[Interest]:
        """As many from the front as it takes to fill `qty`."""
        found: list[Interest] = []
        who = self.head
        while who is not None and qty > 0:
            found.append(who)
            qty -= who.size
            who = who.behind
        return found

    def at_least(self, size: int) -> list[Interest]:
        """Those of this size or more, in time order."""
        return sorted(self._sized().at_least(size), key=by_place)

    def largest(self, count: int) -> list[Interest]:
        """In time order. Of two alike, the earlier counts as the larger."""
        return sorted(self._sized().largest(count), key=by_place)

    def size_capped_at(self, cap: int) -> int:
        """The sum of the sizes, each counted at `cap` at most. It takes at most `cap` steps."""
        if self._counts_by_size is None:
            self._counts_by_size = dict(Counter([who.size for who in self.front(self.count)]))
        counts = self._counts_by_size
        sizes = list(counts) if len(counts) < cap else list(range(1, cap))
        short = sum([(cap - size) * counts.get(size, 0) for size in sizes if size < cap])
        return cap * self.count - short

    def _sized(self) -> BySize:
        if self._by_size is None:
            self._by_size = BySize()
            for who in self.front(self.count):
                self._by_size.add(who)
        return self._by_size

    def _index(self, who: Interest) -> None:
        if self._by_size is not None:
            self._by_size.add(who)
        if (counts := self._counts_by_size) is not None:
            counts[who.size] = counts.get(who.size, 0) + 1

    def _unindex(self, who: Interest) -> None:
        if self._by_size is not None:
            self._by_size.remove(who)
        if (counts := self._counts_by_size) is not None:
            counts[who.size] -= 1
            if not counts[who.size]:
                del counts[who.size]
