"""Where customers' orders go, and how many there are. Nothing here knows of an entitlement."""

from collections.abc import Iterator
from math import exp
from random import Random

from onparity.jobs.react.assumptions import Assumptions

ROUNDS_A_DAY = 8


def appeal(assumed: Assumptions, cost: float, payment: float) -> float:
    """A market's weight with brokers, whose customers would pay `cost` cents over the value."""
    return exp(assumed.payment_pull * payment - assumed.price_pull * cost)


class Demand:
    """What one floor can expect on one side in one round, given the other markets' appeal."""

    def __init__(self, assumed: Assumptions, payment: float, others: float) -> None:
        self._assumed, self._payment, self._others = assumed, payment, others
        self._everywhere = assumed.flow * (1 + assumed.other_markets) / (2 * ROUNDS_A_DAY)
        self._known: dict[float, float] = {}

    def ordinary(self, cost: float) -> float:
        own = appeal(self._assumed, cost, self._payment)
        willing = exp(-self._assumed.deterrence * max(cost, 0))
        return self._everywhere * willing * own / (own + self._others)

    def contracts(self, cost: float) -> float:
        """With those of the informed, who come only for a price better than the value."""
        if cost not in self._known:
            informed = self._assumed.informed * self._assumed.order_size if cost < 0 else 0
            self._known[cost] = self.ordinary(cost) + informed
        return self._known[cost]


class Queue:
    """Turns demand into whole orders. What is left over waits, so that little is left to luck."""

    def __init__(self, average_size: int, random: Random) -> None:
        self._average_size, self._random = average_size, random
        self._next = self._draw()
        self._waiting = random.random() * self._next

    def orders(self, contracts: float) -> Iterator[int]:
        self._waiting += contracts
        while self._waiting >= self._next:
            yield self._next
            self._waiting -= self._next
            self._next = self._draw()

    def _draw(self) -> int:
        return self._random.randrange(1, 2 * self._average_size)
