"""Orders of one kind at one price, in time order. Nothing here walks further than it is asked."""

from typing import final

from onparity_allocation.division.interest import Interest, by_place, precedes


@final
class Line:
    def __init__(self) -> None:
        self.head: Interest | None = None
        self._tail: Interest | None = None
        self.count = 0
        self.size = 0
        self._by_magnitude: list[list[Interest]] | None = None
        """Those whose size has so many binary digits. It is kept from the first call for it on."""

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
        """Those of this size or more, in time order. It looks at none under half the size."""
        alike = self._magnitudes()[size.bit_length() :]
        return sorted([who for group in alike for who in group if who.size >= size], key=by_place)

    def largest(self, count: int) -> list[Interest]:
        """At least so many of the largest, in time order. None is under half their size."""
        found: list[Interest] = []
        for group in reversed(self._magnitudes()):
            if len(found) < count:
                found += group
        return sorted(found, key=by_place)

    def _magnitudes(self) -> list[list[Interest]]:
        if self._by_magnitude is None:
            self._by_magnitude = []
            for who in self.front(self.count):
                self._index(who)
        return self._by_magnitude

    def _index(self, who: Interest) -> None:
        groups = self._by_magnitude
        if groups is not None:
            while len(groups) <= who.size.bit_length():
                groups.append([])
            group = groups[who.size.bit_length()]
            who.slot = len(group)
            group.append(who)

    def _unindex(self, who: Interest) -> None:
        if self._by_magnitude is not None:
            group = self._by_magnitude[who.size.bit_length()]
            last = group.pop()
            if last is not who:
                group[who.slot], last.slot = last, who.slot
