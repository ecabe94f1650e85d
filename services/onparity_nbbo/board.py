"""One series' away quotes, and the best of them."""

import struct

from msgspec import Struct

from onparity_core.events import Quote
from onparity_core.messages import AwayBest

# A market's bid, bid size, ask, ask size and arrival. Packed, they take a third of the memory.
_POSTED = struct.Struct("<qiqiq")
_pack, unpack = _POSTED.pack, _POSTED.unpack
_unpack_bid, _unpack_ask = struct.Struct("<qi12xq").unpack, struct.Struct("<12xqiq").unpack

NO_MARKETS: frozenset[str] = frozenset()


class Board(Struct, array_like=True, gc=False):
    best: AwayBest
    quotes: dict[str, bytes] = {}
    excluded: frozenset[str] = NO_MARKETS

    def best_bid(self) -> tuple[int, int, str, int]:
        """The best price wins, then the larger size, then the earlier quote."""
        price, size, market, arrival = 0, 0, "", 0
        for name, posted in self.quotes.items():
            bid, bid_size, at = _unpack_bid(posted)
            if bid < price or not bid or name in self.excluded:
                continue
            if bid > price or bid_size > size or (bid_size == size and at < arrival):
                price, size, market, arrival = bid, bid_size, name, at
        return price, size, market, arrival

    def best_ask(self) -> tuple[int, int, str, int]:
        price, size, market, arrival = 0, 0, "", 0
        for name, posted in self.quotes.items():
            ask, ask_size, at = _unpack_ask(posted)
            if (price and ask > price) or not ask or name in self.excluded:
                continue
            if ask != price or ask_size > size or (ask_size == size and at < arrival):
                price, size, market, arrival = ask, ask_size, name, at
        return price, size, market, arrival

    def post(self, quote: Quote, market: str, arrival: int) -> AwayBest | None:
        """Takes a market's new quote, and gives the new best if it has any part in that.

        The markets are scanned again only when the best one fails to better itself.
        """
        bid, bid_size, ask, ask_size = quote.bid, quote.bid_size, quote.ask, quote.ask_size
        self.quotes[market] = _pack(bid, bid_size, ask, ask_size, arrival)
        if market in self.excluded:
            return None
        best, bid_stays = self.best, False
        bidder, bid_at = asker, ask_at = market, arrival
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
            quote.ts,
            quote.seq,
            best.symbol,
            bid,
            bid_size,
            bidder,
            bid_at,
            ask,
            ask_size,
            asker,
            ask_at,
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
