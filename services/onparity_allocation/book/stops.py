"""A series' stop orders, by how near they are to being set off."""

from collections import deque
from typing import final

from mypy_extensions import i64

from onparity_allocation.book.depth import NOTHING, Depth
from onparity_allocation.book.interests import Ticket
from onparity_allocation.division.interest import by_place
from onparity_core.protocol.words import OrderState


@final
class _Waiting:
    """One side's, by rank: a buyer's stop, or a seller's negated. The lowest is reached first."""

    def __init__(self, sign: i64) -> None:
        self._sign = sign
        self._ranks = Depth()
        self._tickets: dict[int, dict[str, Ticket]] = {}
        self.nearest = NOTHING

    def add(self, ticket: Ticket) -> None:
        rank = ticket.stop * self._sign
        self._tickets.setdefault(rank, {})[ticket.key] = ticket
        self._ranks.change(rank, 1)
        self.nearest = min(self.nearest, rank)

    def remove(self, ticket: Ticket) -> None:
        rank = ticket.stop * self._sign
        del self._tickets[rank][ticket.key]
        if not self._tickets[rank]:
            del self._tickets[rank]
        self._ranks.change(rank, -1)
        self.nearest = self._ranks.best()

    def take_nearest(self) -> list[Ticket]:
        reached = list(self._tickets.pop(self.nearest).values())
        self._ranks.change(self.nearest, -len(reached))
        self.nearest = self._ranks.best()
        return reached


@final
class Stops:
    def __init__(self) -> None:
        self._buys, self._sells = _Waiting(1), _Waiting(-1)
        self.set_off: list[Ticket] = []
        """By the order or the quote in hand."""
        self.due: deque[Ticket] = deque()
        """Set off earlier, and waiting their turn."""

    def add(self, ticket: Ticket) -> None:
        ticket.state = OrderState.STOP
        (self._buys if ticket.buys else self._sells).add(ticket)

    def remove(self, ticket: Ticket) -> None:
        (self._buys if ticket.buys else self._sells).remove(ticket)
        ticket.state = OrderState.WORKING

    def nearest(self) -> tuple[i64, i64]:
        """The lowest buyer's stop and the highest seller's, or prices that nothing reaches."""
        return self._buys.nearest, -self._sells.nearest

    def reach(self, up_to: i64, down_to: i64) -> None:
        """Sets off buyers' stops up to one price, and sellers' down to another, if not 0."""
        while self._buys.nearest <= up_to:
            self.set_off += self._buys.take_nearest()
        while down_to and self._sells.nearest <= -down_to:
            self.set_off += self._sells.take_nearest()

    def line_up(self) -> None:
        """Those set off together go in order of entry, behind any set off before."""
        for ticket in sorted(self.set_off, key=by_place):
            ticket.state = OrderState.WAITING
            self.due.append(ticket)
        self.set_off = []
