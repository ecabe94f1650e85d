"""Synthetic customer orders around a stream of quotes.

They depend on the quotes, the tick size and the seed, never on what the exchange does with them,
so every program meets the same orders. Now and then a cancel therefore comes too late.
"""

import heapq
from collections.abc import Iterable, Iterator
from random import Random
from typing import Final, final

from mypy_extensions import i64

from onparity_core.protocol.events import Cancel, Order, Side
from onparity_core.protocol.packing.layout import QUOTE, Batch
from onparity_core.protocol.packing.order_objects import fill_order
from onparity_core.protocol.packing.order_rows import OrderRow
from onparity_core.protocol.packing.reader import Reader
from onparity_core.protocol.packing.rows import Names, QuoteRow
from onparity_core.protocol.packing.writer import Writer
from onparity_core.rules.settings import Settings
from onparity_core.values import mistyped_dates
from onparity_core.values.symbols import class_of
from onparity_core.values.ticks import LADDERS
from onparity_core.values.times import NEVER, SECOND, day_bounds, trading_date

QUOTES_PER_ORDER: Final = 20
SIZES: Final = ((0.74, 1, 10), (0.94, 11, 50), (1.0, 51, 200))
"""The share of orders up to here, and their least and greatest size."""
AT_THE_MARKET, MARKETABLE, AT_THE_BEST = 0.70, 0.82, 0.88
"""Likewise by kind. The rest wait behind the best price, and are cancelled."""


@final
class _Prices:
    def __init__(self) -> None:
        self.bid: i64 = 0
        self.ask: i64 = 0


@final
class _QuotedSeries:
    """Each market's prices today, and the orders that wait for their cancels."""

    def __init__(self) -> None:
        self.markets: dict[str, _Prices] = {}
        self.waiting: list[Order] = []

    def see(self, quote: QuoteRow) -> None:
        prices = self.markets.get(quote.market.text)
        if prices is None:
            prices = self.markets[quote.market.text] = _Prices()
        prices.bid, prices.ask = quote.bid, quote.ask
        if self.waiting:
            self.waiting = [order for order in self.waiting if not _reached(order, quote)]


@final
class Flow:
    def __init__(
        self, settings: Settings, quotes_per_order: float = QUOTES_PER_ORDER, ids_after: int = 0
    ) -> None:
        self._settings = settings
        self._random = Random(settings.seed)
        self._chance = 1 / quotes_per_order
        self._reader = Reader(Names())
        self._row = OrderRow()
        self._series: dict[str, _QuotedSeries] = {}
        self._cancels: list[tuple[int, int, Order]] = []
        self._next_cancel: i64 = NEVER
        self._day_ends: i64 = 0
        self._is_unconfirmed = False
        self._orders = ids_after

    def over(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        return map(self.add_to, batches)

    def add_to(self, batch: Batch) -> Batch:
        reader, writer, draw = self._reader, Writer(), self._random.random
        reader.open(batch)
        while kind := reader.next():
            if kind != QUOTE:
                writer.copy(reader)
                continue
            quote = reader.quote
            # An order beside a mistyped year would seem to bear it out.
            is_ahead = mistyped_dates.is_year_ahead(quote.ts, self._day_ends)
            self._is_unconfirmed = is_ahead and self._day_ends > 0 and not self._is_unconfirmed
            if self._is_unconfirmed:
                writer.quote(quote)
                continue
            if quote.ts >= self._day_ends:
                self._start_day(quote.ts)
            while quote.ts >= self._next_cancel:
                if cancel := self._cancel(quote.seq):
                    writer.order(fill_order(self._row, cancel))
            writer.quote(quote)
            series = self._series_of(quote.series.text)
            series.see(quote)
            if draw() < self._chance and (order := self._order(series, quote)):
                writer.order(fill_order(self._row, order))
        return writer.take()

    def cancel_all(self) -> list[Cancel]:
        """The cancels that were still to come."""
        cancels = [self._cancel(0) for _ in range(len(self._cancels))]
        return [cancel for cancel in cancels if cancel]

    def _start_day(self, ts: int) -> None:
        starts = self._settings.day_starts
        self._day_ends, self._next_cancel = day_bounds(trading_date(ts, starts), starts)[1], NEVER
        self._series.clear()
        self._cancels.clear()

    def _series_of(self, symbol: str) -> _QuotedSeries:
        series = self._series.get(symbol)
        if series is None:
            series = self._series[symbol] = _QuotedSeries()
        return series

    def _order(self, series: _QuotedSeries, quote: QuoteRow) -> Order | None:
        symbol, random = quote.series.text, self._random
        bid: int = max([prices.bid for prices in series.markets.values()])
        ask: int = min([prices.ask for prices in series.markets.values() if prices.ask], default=0)
        if not (bid and ask):
            return None
        side: Side = "buy" if random.random() < 0.5 else "sell"
        near, far, worse = (bid, ask, -1) if side == "buy" else (ask, bid, 1)
        size, kind = random.random(), random.random()
        least, most = next((least, most) for share, least, most in SIZES if size < share)
        self._orders += 1
        qty = random.randint(least, most)
        order = Order(quote.ts, quote.seq, symbol, f"F{self._orders}", side, qty)
        if kind >= AT_THE_MARKET:
            ladder = LADDERS[self._settings.rules_for(class_of(symbol)).ticks]
            price = ladder.floor(far if kind < MARKETABLE else near)
            if kind >= AT_THE_BEST:
                price = ladder.step(price, worse * random.randint(2, 4))
                self._cancel_later(order, quote.ts + int(random.uniform(1, 20) * SECOND))
            order.price = max(price, ladder.low)
        return order

    def _cancel_later(self, order: Order, ts: int) -> None:
        self._series[order.symbol].waiting.append(order)
        heapq.heappush(self._cancels, (ts, self._orders, order))
        self._next_cancel = self._cancels[0][0]

    def _cancel(self, seq: int) -> Cancel | None:
        ts, _, order = heapq.heappop(self._cancels)
        self._next_cancel = self._cancels[0][0] if self._cancels else NEVER
        waiting = self._series[order.symbol].waiting
        if order not in waiting:
            return None
        waiting.remove(order)
        return Cancel(ts, seq, order.symbol, order.id)


def _reached(order: Order, quote: QuoteRow) -> bool:
    """Whether the quote makes a resting order marketable, so that it needs no cancel."""
    limit = order.price or 0
    return 0 < quote.ask <= limit if order.side == "buy" else quote.bid >= limit
