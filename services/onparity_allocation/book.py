"""One side of a series' home book: members' quotes, and resting orders by price.

Prices are held as *ranks*: an offer's price, or a bid's price negated. A lower rank is then
better on both sides, and buying and selling share all their code.
"""

from bisect import bisect_left, insort
from collections import OrderedDict
from collections.abc import Iterable
from heapq import merge
from operator import attrgetter

from onparity_allocation.parity import Interest
from onparity_core.events import Side, TimeInForce
from onparity_core.settings import Crowd

NOTHING = 1 << 62
"""The rank of no price at all, which no order reaches."""
ANY_PRICE = NOTHING - 1
CROWD = ""
"""The id of a feed quote, which stands for the whole modelled crowd."""

_place = attrgetter("place")


class Ticket(Interest):
    """A live order. Its `size` is what is left of its `qty`."""

    symbol: str = ""
    side: Side = "buy"
    qty: int = 0
    price: int = 0
    tif: TimeInForce = "day"
    account: str = ""
    facilitator: str = ""
    state: str = "working"
    """`working`, `resting`, `held` or `waiting`; `quote` for a quote that trades as an order."""


class Quoted(Interest):
    """One side of a quote. Its `size` is what it shows, and has not yet traded."""

    rank: int = 0
    shown: int = 0
    members: "list[Interest] | None" = None
    """The modelled crowd behind a feed quote, once a trade has needed them one by one."""

    def behind(self, crowd: Crowd) -> list[Interest]:
        """Whoever this quote stands for."""
        if self.id != CROWD:
            return [self]
        if self.members is None:
            size, alone = max(self.shown, crowd.min_size), self.first and not crowd.traders
            self.members = [
                Interest(crowd.specialist, "specialist", size, False, alone, self.place),
                *(
                    Interest(n, "trader", size, False, False, self.place)
                    for n in crowd.trader_names()
                ),
            ]
        return self.members

    def lose_turn(self) -> None:
        self.first = False
        if self.members:
            self.members[0].first = False


class Level:
    """The orders resting at one price, in time order."""

    __slots__ = ("accounts", "booked", "customers", "others", "setter", "size")

    def __init__(self) -> None:
        self.booked: OrderedDict[str, Ticket] = OrderedDict()
        self.others: OrderedDict[str, Ticket] = OrderedDict()
        self.accounts: dict[str, dict[str, Ticket]] = {}
        self.setter: Ticket | None = None
        self.size = 0
        self.customers = 0

    def in_time_order(self) -> Iterable[Ticket]:
        if self.booked and self.others:
            return merge(self.booked.values(), self.others.values(), key=_place)
        return (self.booked or self.others).values()


class BookSide:
    __slots__ = ("levels", "quotes", "ranks", "sign")

    def __init__(self, sign: int) -> None:
        self.sign = sign
        self.quotes: dict[str, Quoted] = {}
        self.levels: dict[int, Level] = {}
        self.ranks: list[int] = []

    def rank(self, price: int) -> int:
        return price * self.sign if price else NOTHING

    def reach(self, limit: int) -> int:
        """The worst rank here that an order with this limit may trade at."""
        return limit * self.sign if limit else ANY_PRICE

    def best_order(self) -> int:
        return self.ranks[0] if self.ranks else NOTHING

    def best_quote(self) -> int:
        return min([quote.rank for quote in self.quotes.values()], default=NOTHING)

    def top(self, with_quotes: bool) -> tuple[int, int]:
        """The best rank, and all the size at it."""
        best, size = NOTHING, 0
        if self.ranks:
            best = self.ranks[0]
            size = self.levels[best].size
        if with_quotes:
            for quote in self.quotes.values():
                if quote.rank < best:
                    best, size = quote.rank, quote.size
                elif quote.rank == best:
                    size += quote.size
        return best, size

    def quotes_at(self, rank: int) -> list[Quoted]:
        return [quote for quote in self.quotes.values() if quote.rank == rank]

    def join(self, newcomer: Interest, rank: int, window_ns: int) -> None:
        """Settles who is first: one who set the price alone, a window before anyone joined."""
        newcomer.first = True
        for quote in self.quotes.values():
            if quote.rank == rank and quote is not newcomer:
                newcomer.first = False
                if quote.first and newcomer.since - quote.since <= window_ns:
                    quote.lose_turn()
        if level := self.levels.get(rank):
            newcomer.first = False
            if level.setter and newcomer.since - level.setter.since <= window_ns:
                level.setter.first = False

    def traded(self, rank: int) -> None:
        """After a trade nobody is first at the price, and quotes that are used up are gone."""
        if (level := self.levels.get(rank)) and level.setter:
            level.setter.first, level.setter = False, None
        for quote in self.quotes_at(rank) if self.quotes else ():
            quote.lose_turn()
            self.recount(quote)

    def recount(self, quote: Quoted) -> None:
        if quote.members is not None:
            quote.size = min(quote.shown, sum([member.size for member in quote.members]))
        if not quote.size:
            del self.quotes[quote.id]

    def add(self, ticket: Ticket) -> None:
        rank = ticket.price * self.sign
        level = self.levels.get(rank)
        if level is None:
            level = self.levels[rank] = Level()
            insort(self.ranks, rank)
        (level.booked if ticket.role == "booked" else level.others)[ticket.id] = ticket
        level.size += ticket.size
        level.customers += ticket.role != "firm"
        if ticket.first:
            level.setter = ticket
        if ticket.account:
            level.accounts.setdefault(ticket.account, {})[ticket.id] = ticket

    def reduce(self, ticket: Ticket, qty: int) -> None:
        """Takes contracts off a resting order, and the order off the book with the last of them."""
        rank = ticket.price * self.sign
        level = self.levels[rank]
        level.size -= qty
        ticket.size -= qty
        if not level.size:
            del self.levels[rank], self.ranks[bisect_left(self.ranks, rank)]
        elif not ticket.size:
            del (level.booked if ticket.role == "booked" else level.others)[ticket.id]
            level.customers -= ticket.role != "firm"
            if level.setter is ticket:
                level.setter = None
            if ticket.account:
                del level.accounts[ticket.account][ticket.id]
                if not level.accounts[ticket.account]:
                    del level.accounts[ticket.account]

    def crowd_at(self, rank: int, crowd: Crowd | None, qty: int, by_time: bool) -> list[Interest]:
        """Those at a price who could get any of `qty`, in time order. No `crowd`: no quotes.

        A line that fills strictly in turn is read only as far as `qty` goes, however long it is.
        """
        found: list[Interest] = []
        if level := self.levels.get(rank):
            for ticket in level.in_time_order() if by_time else level.booked.values():
                found.append(ticket)
                qty -= ticket.size
                if qty <= 0:
                    break
            if not by_time:
                if qty <= 0:
                    return found
                found += level.others.values()
        if crowd and self.quotes:
            for quote in self.quotes_at(rank):
                found += [who for who in quote.behind(crowd) if who.size]
        found.sort(key=_place)
        return found
