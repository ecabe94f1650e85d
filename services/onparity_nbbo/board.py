"""One series' away quotes, and the best of them."""

from typing import final

from librt.vecs import append, vec
from mypy_extensions import i64, mypyc_attr

from onparity_core.protocol.packing.rows import NO_NAME, Best, Name, QuoteRow
from onparity_nbbo.flags import NO_MARKETS
from onparity_nbbo.watch import Watch


@final
class Market(Name):
    def __init__(self, name: str, index: i64, is_home: bool) -> None:
        super().__init__(name)
        self.index, self.is_home = index, is_home


@final
@mypyc_attr(acyclic=True)
class Posted:
    """A market's standing quote."""

    def __init__(self, market: Market, counts: bool) -> None:
        self.market = market
        self.counts = counts
        self.bid: i64 = 0
        self.bid_size = 0
        self.ask: i64 = 0
        self.ask_size = 0
        self.arrival: i64 = 0

    def betters_bid(self, best: Best) -> bool:
        """The best price wins, then the larger size, then the earlier quote."""
        if not (self.bid_size and best.bid_size):
            return self.bid_size > 0
        if self.bid != best.bid:
            return self.bid > best.bid
        if self.bid_size != best.bid_size:
            return self.bid_size > best.bid_size
        return self.arrival < best.bid_arrival

    def betters_ask(self, best: Best) -> bool:
        if not (self.ask_size and best.ask_size):
            return self.ask_size > 0
        if self.ask != best.ask:
            return self.ask < best.ask
        if self.ask_size != best.ask_size:
            return self.ask_size > best.ask_size
        return self.arrival < best.ask_arrival


@final
class Board(Name):
    def __init__(self, symbol: str, watch: Watch) -> None:
        super().__init__(symbol, listed=False)
        self.watch = watch
        self.best = Best()
        self.quotes = vec[Posted | None]()
        """By the market's index."""
        self.excluded = NO_MARKETS

    def quote_of(self, market: Market) -> Posted:
        while len(self.quotes) <= market.index:
            self.quotes = append(self.quotes, None)
        posted = self.quotes[market.index]
        if posted is None:
            posted = Posted(market, counts=market.text not in self.excluded)
            self.quotes[market.index] = posted
        return posted

    def post(self, market: Market, quote: QuoteRow) -> bool:
        """Takes a market's new quote. Gives whether that has, or had, any part in the best.

        The markets are scanned again only when the best one fails to better itself.
        """
        posted, best, changed = self.quote_of(market), self.best, False
        posted.bid, posted.bid_size = quote.bid, quote.bid_size
        posted.ask, posted.ask_size = quote.ask, quote.ask_size
        posted.arrival = quote.arrival
        if not posted.counts:
            return False
        if posted.betters_bid(best):
            best.set_bid(posted.bid, posted.bid_size, market, posted.arrival)
            changed = True
        elif best.bid_market is market:
            self._find_bid()
            changed = True
        if posted.betters_ask(best):
            best.set_ask(posted.ask, posted.ask_size, market, posted.arrival)
            changed = True
        elif best.ask_market is market:
            self._find_ask()
            changed = True
        return changed

    def exclude(self, markets: frozenset[str]) -> bool:
        """Leaves out these markets and no others. Gives whether that changes the best."""
        self.excluded = markets
        for posted in self.quotes:
            if posted is not None:
                posted.counts = posted.market.text not in markets
        bid_market, ask_market = self.best.bid_market, self.best.ask_market
        self._find_bid()
        self._find_ask()
        return self.best.bid_market is not bid_market or self.best.ask_market is not ask_market

    def _find_bid(self) -> None:
        best = self.best
        best.set_bid(0, 0, NO_NAME, 0)
        for posted in self.quotes:
            if posted is not None and posted.counts and posted.betters_bid(best):
                best.set_bid(posted.bid, posted.bid_size, posted.market, posted.arrival)

    def _find_ask(self) -> None:
        best = self.best
        best.set_ask(0, 0, NO_NAME, 0)
        for posted in self.quotes:
            if posted is not None and posted.counts and posted.betters_ask(best):
                best.set_ask(posted.ask, posted.ask_size, posted.market, posted.arrival)
