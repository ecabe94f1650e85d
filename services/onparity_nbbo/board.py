"""One series' away quotes, and the best of them."""

from msgspec import Struct

from onparity_core.messages import AwayBest

Posted = tuple[int, int, int, int, int]
"""A market's bid, bid size, ask, ask size and arrival."""

NO_MARKETS: frozenset[str] = frozenset()


class Board(Struct, array_like=True):
    best: AwayBest
    quotes: dict[str, Posted] = {}
    excluded: frozenset[str] = NO_MARKETS

    def best_bid(self) -> tuple[int, int, str, int]:
        """The best price wins, then the larger size, then the earlier quote."""
        price, size, market, arrival = 0, 0, "", 0
        for name, (bid, bid_size, _, _, at) in self.quotes.items():
            if bid < price or not bid or name in self.excluded:
                continue
            if bid > price or bid_size > size or (bid_size == size and at < arrival):
                price, size, market, arrival = bid, bid_size, name, at
        return price, size, market, arrival

    def best_ask(self) -> tuple[int, int, str, int]:
        price, size, market, arrival = 0, 0, "", 0
        for name, (_, _, ask, ask_size, at) in self.quotes.items():
            if (price and ask > price) or not ask or name in self.excluded:
                continue
            if ask != price or ask_size > size or (ask_size == size and at < arrival):
                price, size, market, arrival = ask, ask_size, name, at
        return price, size, market, arrival

    def post(self, ts: int, seq: int, market: str, posted: Posted) -> AwayBest | None:
        """Takes a market's new quote, and gives the new best if it has any part in that.

        The markets are scanned again only when the best one fails to better itself.
        """
        self.quotes[market] = posted
        if market in self.excluded:
            return None
        bid, bid_size, ask, ask_size, bid_at = posted
        best, bidder, asker, ask_at, bid_stays = self.best, market, market, bid_at, False
        if bid < best.bid or (bid == best.bid and bid_size <= best.bid_size):
            if market == best.bid_market:
                bid, bid_size, bidder, bid_at = self.best_bid()
            else:
                bid, bid_size, bidder, bid_at = (
                    best.bid,
                    best.bid_size,
                    best.bid_market,
                    best.bid_arrival,
                )
                bid_stays = True
        if not ask or ask > best.ask > 0 or (ask == best.ask and ask_size <= best.ask_size):
            if market == best.ask_market:
                ask, ask_size, asker, ask_at = self.best_ask()
            elif bid_stays:
                return None
            else:
                ask, ask_size, asker, ask_at = (
                    best.ask,
                    best.ask_size,
                    best.ask_market,
                    best.ask_arrival,
                )
        best = self.best = AwayBest(
            ts, seq, best.symbol, bid, bid_size, bidder, bid_at, ask, ask_size, asker, ask_at
        )
        return best

    def exclude(self, ts: int, seq: int, markets: frozenset[str]) -> AwayBest | None:
        """Leaves out these markets and no others, and gives the new best if that changes it."""
        self.excluded = markets
        old = self.best
        best = AwayBest(old.ts, old.seq, old.symbol, *self.best_bid(), *self.best_ask())
        if best == old:
            return None
        best.ts, best.seq, self.best = ts, seq, best
        return best
