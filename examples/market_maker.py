"""A market maker who joins the best bid and offer, and stops adding to a large position.

onparity replay day.jsonl --strategy BOT=examples/market_maker.py --out out --report
"""

import onparity


class MarketMaker(onparity.Strategy):
    def __init__(self, size=10, position_limit=50, requote_ms=100):
        self.size, self.position_limit, self.requote_ms = size, position_limit, requote_ms

    def on_start(self):
        self.changed = {}
        self.set_timer(self.requote_ms, repeat=True)

    def on_nbbo(self, nbbo):
        # Its own quotes change the NBBO too, so answering each change at once could never end.
        self.changed[nbbo.symbol] = True

    def on_fill(self, fill):
        self.changed[fill.symbol] = True

    def on_timer(self, name):
        for symbol in self.changed:
            self.requote(self.nbbo(symbol))
        self.changed = {}

    def requote(self, nbbo):
        held = self.position(nbbo.symbol)
        is_sound = nbbo.mid is not None and nbbo.bid < nbbo.ask
        buys = held < self.position_limit and self.has_company(nbbo.bid_market, nbbo.bid_size)
        sells = -held < self.position_limit and self.has_company(nbbo.ask_market, nbbo.ask_size)
        self.quote(
            nbbo.symbol,
            bid=nbbo.bid if is_sound and buys else None,
            bid_size=self.size,
            ask=nbbo.ask if is_sound and sells else None,
            ask_size=self.size,
        )

    def has_company(self, market, size):
        """A price that only this strategy still shows is one that the market has left behind."""
        return market != self.home or size > self.size
