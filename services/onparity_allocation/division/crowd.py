"""Everyone at one price: the orders, who may be very many, and the members, who are few."""

from typing import final

from onparity_allocation.division.interest import Interest, earlier, in_time_order
from onparity_allocation.division.line import Line
from onparity_core.protocol.words import Role


class Orders:
    """The orders at one price, in a line for each role."""

    def __init__(self) -> None:
        self.booked = Line()
        self.customers = Line()
        self.firms = Line()
        self.closers: Line | None = None
        """Traders' orders that close in person. They are rare, and divide as members do."""
        self.setter: Interest | None = None
        """The order that set the price, until the first trade there."""

    def line_of(self, who: Interest) -> Line:
        if who.role is Role.BOOKED:
            return self.booked
        if who.role is Role.TRADER:
            self.closers = self.closers or Line()
            return self.closers
        return self.customers if who.role is Role.CUSTOMER else self.firms

    def append(self, who: Interest) -> None:
        self.line_of(who).append(who)
        if who.first:
            self.setter = who

    def size(self) -> int:
        size = self.booked.size + self.customers.size + self.firms.size
        return size if self.closers is None else size + self.closers.size

    def lines(self) -> list[Line]:
        lines = [self.booked, self.customers, self.firms]
        return lines if self.closers is None else [*lines, self.closers]

    def earliest(self) -> Interest | None:
        first = earlier(self.booked.head, earlier(self.customers.head, self.firms.head))
        return first if self.closers is None else earlier(first, self.closers.head)

    def covering(self, qty: int) -> list[Interest]:
        """As many of the earliest as it takes to fill `qty`, from each line."""
        found: list[Interest] = []
        closers = None if self.closers is None else self.closers.covering(qty)
        booked, customer, firm = self.booked.head, self.customers.head, self.firms.head
        while qty > 0:
            who = earlier(booked, earlier(customer, firm))
            if who is None:
                break
            found.append(who)
            qty -= who.size
            if who is booked:
                booked = who.behind
            elif who is customer:
                customer = who.behind
            else:
                firm = who.behind
        return found if closers is None else in_time_order(found, closers)


@final
class Crowd:
    def __init__(self, orders: Orders, members: list[Interest]) -> None:
        self.orders = orders
        self.members = members
        """The specialist, the traders and any facilitator, in time order."""
        self.directed: Interest | None = None
        """The member to whom the order is directed, if that counts at this price."""
        self.not_first: list[Interest] | None = None
        """Those who set the price, and whose turn this very order takes away."""

    def first_at_price(self) -> Interest | None:
        setter = self.orders.setter
        first = setter if setter is not None and self._is_first(setter) else None
        for who in self.members:
            if self._is_first(who):
                return earlier(first, who)
        return first

    def _is_first(self, who: Interest) -> bool:
        return who.first and (self.not_first is None or who not in self.not_first)


def crowd_of(listed: list[Interest]) -> Crowd:
    """Of those who are listed in time order. Their places become 1, 2, 3 and so on."""
    crowd = Crowd(Orders(), [])
    for place, who in enumerate(listed, 1):
        who.place, who.ahead, who.behind = place, None, None
        if who.role not in (Role.BOOKED, Role.CUSTOMER, Role.FIRM):
            crowd.members.append(who)
        elif who.size:
            crowd.orders.append(who)
    return crowd
