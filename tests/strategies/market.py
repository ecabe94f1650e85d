"""Small markets for strategies to take part in."""

import onparity
from onparity_core.values.times import MILLISECOND, parse_time

XYZ, ABC = "XYZ300118C00050000", "ABC300118C00050000"
START = parse_time("2026-01-05T10:00:00")


def at(ms):
    return START + round(ms * MILLISECOND)


def quote(ms, bid, ask, market="CBOE", symbol=XYZ, size=50, **more):
    sides = {"bid": bid, "bid_size": size, "ask": ask, "ask_size": size}
    return {"type": "quote", "ts": at(ms), "symbol": symbol, "market": market, **sides, **more}


def order(ms, id, side, qty, price=None, symbol=XYZ, **more):
    terms = {"id": id, "side": side, "qty": qty, "price": price}
    return {"type": "order", "ts": at(ms), "symbol": symbol, **terms, **more}


def clock(ms):
    return {"type": "clock", "ts": at(ms)}


def scripted(**callbacks):
    """A strategy with these methods and attributes, and a `log` for them to write in."""
    strategy = type("Scripted", (onparity.Strategy,), callbacks)()
    strategy.log = []
    return strategy


def ms_of(ts):
    return (parse_time(ts) - START) / MILLISECOND


class Joiner(onparity.Strategy):
    def on_start(self):
        self.fills = []

    def on_nbbo(self, nbbo):
        self.quote(nbbo.symbol, bid=nbbo.bid, bid_size=10, ask=nbbo.ask, ask_size=10)

    def on_fill(self, fill):
        self.fills.append((fill.symbol, fill.side, fill.qty, str(fill.price)))
