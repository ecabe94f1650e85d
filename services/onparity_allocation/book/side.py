"""One side of a series' home book: members' quotes, and resting orders by price.

Prices are held as *ranks*: an offer's price, or a bid's price negated. A lower rank is then
better on both sides, and buying and selling share all their code.
"""

from typing import Final, cast, final

from librt.vecs import append, remove, vec
from mypy_extensions import i64

from onparity_allocation.book.depth import NOTHING, Depth
from onparity_allocation.book.interests import LiveOrder, ModelledCrowd, Quoted
from onparity_allocation.book.ranked import RankedOrders
from onparity_allocation.division.crowd import Orders
from onparity_allocation.division.interest import Interest, by_place, in_time_order
from onparity_core.protocol.packing.rows import Best
from onparity_core.protocol.words import OrderState
from onparity_core.values.prices import NO_PRICE

ANY_PRICE: Final[i64] = NOTHING - 1
AT_MARKET: Final[i64] = 1 - NOTHING
"""The rank at which market orders wait for an opening."""


@final
class Level(Orders):
    """The orders resting at one price."""

    def __init__(self, rank: i64) -> None:
        super().__init__()
        self.rank = rank
        self.accounts: dict[str, dict[str, LiveOrder]] = {}

    def has_customers(self) -> bool:
        return self.booked.count + self.customers.count > 0

    def next_in_time(self) -> LiveOrder:
        return cast(LiveOrder, self.earliest())

    def orders(self) -> list[LiveOrder]:
        """In time order."""
        merged: list[Interest] = []
        for line in self.lines():
            merged = in_time_order(merged, line.front(line.count))
        return [cast(LiveOrder, who) for who in merged]


@final
class _Resting:
    """A side's orders. Most series have none, and do without this."""

    def __init__(self) -> None:
        self.levels: dict[int, Level] = {}
        self.depth = Depth()
        self.depth_by_account: dict[str, Depth] = {}
        self.not_sweeps: RankedOrders | None = None
        """Kept from the first time that a sweep rests through an away price."""


@final
class BookSide:
    def __init__(self, sign: i64) -> None:
        self.sign = sign
        self.quotes = vec[Quoted]()
        self.best_order = NOTHING
        """The rank of the best resting order."""
        self.best_level: Level | None = None
        self._resting: _Resting | None = None

    def rank(self, price: i64) -> i64:
        return price * self.sign

    def rank_in(self, best: Best) -> i64:
        """Of this side of the away markets' best prices, or of the NBBO."""
        if self.sign > 0 and best.ask_size:
            return best.ask
        if self.sign < 0 and best.bid_size:
            return -best.bid
        return NOTHING

    def price(self, rank: i64) -> i64:
        if rank == NOTHING:
            return 0
        return rank * self.sign

    def rank_of(self, order: LiveOrder) -> i64:
        if order.has_limit():
            return order.price * self.sign
        return AT_MARKET

    def reach(self, limit: i64) -> i64:
        """The worst rank here that an order with this limit may trade at."""
        if limit == NO_PRICE:
            return ANY_PRICE
        return limit * self.sign

    def best_quote(self) -> i64:
        best = NOTHING
        for quote in self.quotes:
            if quote.rank < best:
                best = quote.rank
        return best

    def best(self, with_quotes: bool) -> i64:
        return min(self.best_order, self.best_quote()) if with_quotes else self.best_order

    def after(self, rank: i64, with_quotes: bool) -> i64:
        """The next worse rank at which there is anything."""
        found = NOTHING
        if self._resting is not None:
            found = self._resting.depth.after(rank)
        if with_quotes:
            for quote in self.quotes:
                if rank < quote.rank < found:
                    found = quote.rank
        return found

    def top(self, with_quotes: bool) -> tuple[i64, int]:
        """The best rank, and all the size at it."""
        best, size = self.best_order, 0
        if with_quotes:
            for quote in self.quotes:
                if quote.rank < best:
                    best, size = quote.rank, quote.size
                elif quote.rank == best:
                    size += quote.size
        if best == self.best_order and self.best_level is not None:
            size += self.best_level.size()
        return best, size

    def level_at(self, rank: i64) -> Level | None:
        if rank < self.best_order or self._resting is None:
            return None
        return self.best_level if rank == self.best_order else self._resting.levels.get(rank)

    def level_after(self, level: Level) -> Level | None:
        resting = self._resting
        return None if resting is None else resting.levels.get(resting.depth.after(level.rank))

    def levels_within(self, reach: i64) -> list[Level]:
        found, level = list[Level](), self.best_level
        while level is not None and level.rank <= reach:
            found.append(level)
            level = self.level_after(level)
        return found

    def not_sweeps(self) -> RankedOrders:
        resting = self._resting
        assert resting is not None, "no order has rested"
        if resting.not_sweeps is None:
            resting.not_sweeps = RankedOrders()
            for level in resting.levels.values():
                for order in level.orders():
                    if not order.is_sweep():
                        resting.not_sweeps.add(order, level.rank)
        return resting.not_sweeps

    def worst(self, with_quotes: bool) -> i64:
        """Of a side that is not empty."""
        worst = AT_MARKET
        if self._resting is not None and self.best_level is not None:
            worst = self._resting.depth.worst()
        if with_quotes:
            for quote in self.quotes:
                worst = max(worst, quote.rank)
        return worst

    def contracts(self) -> list[tuple[int, int]]:
        """Each rank of the orders with their contracts, hidden ones too."""
        return [] if self._resting is None else self._resting.depth.sizes()

    def best_of(self, account: str) -> i64:
        own = None if self._resting is None else self._resting.depth_by_account.get(account)
        if own is None:
            return NOTHING
        return own.best()

    def resting_within(self, reach: i64, but_account: str) -> int:
        """The contracts of orders at this rank or a better one, other than one account's."""
        if self._resting is None:
            return 0
        own = self._resting.depth_by_account.get(but_account)
        return self._resting.depth.within(reach) - (0 if own is None else own.within(reach))

    def quote_of(self, member: str) -> Quoted | None:
        for quote in self.quotes:
            if quote.id == member:
                return quote
        return None

    def put_up(self, quote: Quoted) -> None:
        self.quotes = append(self.quotes, quote)

    def take_down(self, quote: Quoted) -> None:
        self.quotes = remove(self.quotes, quote)

    def take_down_all(self) -> None:
        self.quotes = vec[Quoted]()

    def quotes_at(self, rank: i64) -> list[Quoted]:
        return [quote for quote in self.quotes if quote.rank == rank]

    def members_at(self, rank: i64, crowd: ModelledCrowd) -> list[Interest]:
        """Those who quote a price and have size left, in time order."""
        if not len(self.quotes):
            return []
        quotes = self.quotes_at(rank)
        if len(quotes) > 1:
            quotes.sort(key=by_place)
        return [who for quote in quotes for who in quote.stands_for(crowd) if who.size]

    def join(self, newcomer: Interest, rank: i64, window_ns: i64) -> None:
        """Settles who is first: one who set the price alone, a window before anyone joined."""
        newcomer.first = True
        for quote in self.quotes:
            if quote.rank == rank and quote is not newcomer:
                newcomer.first = False
                if loses_turn(quote, newcomer.since, window_ns):
                    quote.lose_turn()
        level = self.level_at(rank)
        if level is not None:
            newcomer.first = False
            if level.setter is not None and loses_turn(level.setter, newcomer.since, window_ns):
                level.setter.first = False

    def traded(self, rank: i64) -> None:
        """After a trade nobody is first at the price, and quotes that are used up are gone."""
        level = self.level_at(rank)
        if level is not None and level.setter is not None:
            level.setter.first, level.setter = False, None
        if len(self.quotes):
            for quote in self.quotes_at(rank):
                quote.lose_turn()
                self.recount(quote)

    def recount(self, quote: Quoted) -> None:
        if quote.members is not None:
            quote.size = min(quote.shown, sum(member.size for member in quote.members))
        if not quote.size:
            self.take_down(quote)

    def add(self, order: LiveOrder) -> None:
        if self._resting is None:
            self._resting = _Resting()
        resting, rank = self._resting, self.rank_of(order)
        level = self.level_at(rank)
        if level is None:
            level = resting.levels[rank] = Level(rank)
            if rank < self.best_order:
                self.best_order, self.best_level = rank, level
        level.append(order)
        resting.depth.change(rank, order.left())
        if resting.not_sweeps is not None and not order.is_sweep():
            resting.not_sweeps.add(order, rank)
        if account := order.own:
            level.accounts.setdefault(account, {})[order.id] = order
            resting.depth_by_account.setdefault(account, Depth()).change(rank, order.left())

    def reduce(self, order: LiveOrder, qty: int) -> None:
        """Takes contracts off a resting order, and the order off the book with the last shown."""
        resting, rank = self._resting, self.rank_of(order)
        level = self.level_at(rank)
        assert resting is not None and level is not None, "the order is not resting"
        if not qty:
            return
        level.line_of(order).reduce(order, qty)
        if not order.size:
            qty += order.hidden
            _unrank(resting, order, rank)
        resting.depth.change(rank, -qty)
        if order.own:
            _reduce_account(resting, level, order, qty, not order.size)
        if not order.size and level.setter is order:
            level.setter = None
        if not level.size():
            self._drop(resting, level)

    def show(self, order: LiveOrder, size: int) -> None:
        """Changes how much of a resting order shows, and nothing else."""
        level = self.level_at(self.rank_of(order))
        assert level is not None, "the order is not resting"
        order.hidden += order.size - size
        level.line_of(order).reduce(order, order.size - size)

    def take_level(self, rank: i64) -> list[LiveOrder]:
        """Takes all the orders at a price off the book, whole, and gives them in time order."""
        resting, level = self._resting, self.level_at(rank)
        if resting is None or level is None:
            return []
        orders, contracts = level.orders(), 0
        for order in orders:
            order.size, order.hidden, order.state = order.left(), 0, OrderState.WORKING
            order.ahead = order.behind = None
            contracts += order.size
            _unrank(resting, order, rank)
            if order.own:
                _reduce_account(resting, level, order, order.size, True)
        resting.depth.change(rank, -contracts)
        self._drop(resting, level)
        return orders

    def _drop(self, resting: _Resting, level: Level) -> None:
        del resting.levels[level.rank]
        if level is self.best_level:
            self.best_order = resting.depth.best()
            self.best_level = resting.levels.get(self.best_order)


def loses_turn(who: Interest, joined: i64, window_ns: i64) -> bool:
    """Whether one who set a price is no longer first there, if another joins at this time."""
    return who.first and joined - who.since <= window_ns


def _unrank(resting: _Resting, order: LiveOrder, rank: i64) -> None:
    if resting.not_sweeps is not None and not order.is_sweep():
        resting.not_sweeps.remove(order, rank)


def _reduce_account(
    resting: _Resting, level: Level, order: LiveOrder, qty: int, gone: bool
) -> None:
    account = order.own
    depth = resting.depth_by_account[account]
    depth.change(level.rank, -qty)
    if gone:
        del level.accounts[account][order.id]
        if not level.accounts[account]:
            del level.accounts[account]
        if depth.best() == NOTHING:
            del resting.depth_by_account[account]
