"""Synthetic customer orders around a stream of quotes.

They depend on the quotes, the tick size and the seed, never on what the exchange does with them,
so every program meets the same orders. Now and then a cancel therefore comes too late.
"""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from random import Random

from onparity_core.events import Cancel, Input, Order, Quote, Sent, Side
from onparity_core.settings import Settings
from onparity_core.symbols import class_of
from onparity_core.ticks import LADDERS
from onparity_core.times import NEVER, SECOND, day_bounds, trading_date

QUOTES_PER_ORDER = 20
SIZES = ((0.74, 1, 10), (0.94, 11, 50), (1.0, 51, 200))
"""The share of orders up to here, and their least and greatest size."""
AT_THE_MARKET, MARKETABLE, AT_THE_BEST = 0.70, 0.82, 0.88
"""Likewise by kind. The rest wait behind the best price, and are cancelled."""


class Flow:
    def __init__(self, settings: Settings, quotes_per_order: float = QUOTES_PER_ORDER) -> None:
        self._settings, self._random = settings, Random(settings.seed)
        self._chance = 1 / quotes_per_order
        self._quotes: dict[str, dict[str, Quote]] = {}
        self._waiting: dict[str, list[Order]] = {}
        self._cancels: list[tuple[int, int, Order]] = []
        self._next_cancel = NEVER
        self._day_ends = self._orders = 0

    def over(self, batches: Iterable[Sequence[Input]]) -> Iterator[Sequence[Input]]:
        return map(self.add_to, batches)

    def add_to(self, batch: Sequence[Input]) -> list[Input]:
        mixed: list[Input] = []
        draw = self._random.random
        for event in batch:
            quote = event.event if isinstance(event, Sent) else event
            if not isinstance(quote, Quote):
                mixed.append(event)
                continue
            if quote.ts >= self._day_ends:
                self._start_day(quote.ts)
            while quote.ts >= self._next_cancel:
                mixed += self._cancel(quote.seq)
            mixed.append(event)
            self._see(quote)
            if draw() < self._chance:
                mixed += self._order(quote)
        return mixed

    def cancel_all(self) -> list[Cancel]:
        """The cancels that were still to come."""
        return [cancel for _ in range(len(self._cancels)) for cancel in self._cancel(0)]

    def _start_day(self, ts: int) -> None:
        self._day_ends, self._next_cancel = day_bounds(trading_date(ts))[1], NEVER
        for remembered in (self._quotes, self._waiting, self._cancels):
            remembered.clear()

    def _see(self, quote: Quote) -> None:
        markets = self._quotes.get(quote.symbol) or self._quotes.setdefault(quote.symbol, {})
        markets[quote.market] = Quote(0, 0, "", "", quote.bid, 0, quote.ask, 0)
        if waiting := self._waiting.get(quote.symbol):
            waiting[:] = [order for order in waiting if not _reached(order, quote)]

    def _order(self, quote: Quote) -> list[Order]:
        markets, random = self._quotes[quote.symbol].values(), self._random
        bid = max(each.bid for each in markets)
        ask = min((each.ask for each in markets if each.ask), default=0)
        if not (bid and ask):
            return []
        side: Side = "buy" if random.random() < 0.5 else "sell"
        near, far, worse = (bid, ask, -1) if side == "buy" else (ask, bid, 1)
        size, kind = random.random(), random.random()
        least, most = next((least, most) for share, least, most in SIZES if size < share)
        self._orders += 1
        order = Order(
            quote.ts, quote.seq, quote.symbol, f"F{self._orders}", side, random.randint(least, most)
        )
        if kind >= AT_THE_MARKET:
            ladder = LADDERS[self._settings.rules_for(class_of(quote.symbol)).ticks]
            price = ladder.floor(far if kind < MARKETABLE else near)
            if kind >= AT_THE_BEST:
                price = ladder.step(price, worse * random.randint(2, 4))
                self._cancel_later(order, quote.ts + int(random.uniform(1, 20) * SECOND))
            order.price = max(price, ladder.low)
        return [order]

    def _cancel_later(self, order: Order, ts: int) -> None:
        self._waiting.setdefault(order.symbol, []).append(order)
        heapq.heappush(self._cancels, (ts, self._orders, order))
        self._next_cancel = self._cancels[0][0]

    def _cancel(self, seq: int) -> list[Cancel]:
        ts, _, order = heapq.heappop(self._cancels)
        self._next_cancel = self._cancels[0][0] if self._cancels else NEVER
        waiting = self._waiting[order.symbol]
        if order not in waiting:
            return []
        waiting.remove(order)
        return [Cancel(ts, seq, order.symbol, order.id)]


def _reached(order: Order, quote: Quote) -> bool:
    """Whether the quote makes a resting order marketable, so that it needs no cancel."""
    return 0 < quote.ask <= order.price if order.side == "buy" else quote.bid >= order.price
