"""One series done the obvious way: the book is a list, and every question is a scan."""

from dataclasses import dataclass

HOME, TICK, PARITY_WINDOW_MS = "PHLX", 50_000, 100
OTHER = {"buy": "sell", "sell": "buy"}


@dataclass(eq=False)
class Entry:
    """An order, or one side of one member's quote."""

    id: str
    role: str
    side: str
    price: int
    size: int
    place: int
    since: int = 0
    owner: str | None = None
    """Of a quote: the member, or "" for the modelled crowd. None for an order."""
    shown: int = 0
    closing: bool = False
    first: bool = False
    qty: int = 0
    tif: str = "day"
    account: str = ""
    facilitator: str = ""


def better(side, a, b):
    """Whether price `a` is better than `b` for someone on `side`. No price is worst."""
    return bool(a) and (not b or (a < b if side == "buy" else a > b))


def within(entry, price):
    return bool(price) and not (entry.price and better(entry.side, entry.price, price))


def best_price(side, entries):
    """The best of these for an order on `side`."""
    return (min if side == "buy" else max)((entry.price for entry in entries), default=0)


def best_market(side, quotes):
    """Rule 1: by price, then size, then time. Gives price, size and market."""
    usable = [(q[side], market) for market, q in quotes.items() if q[side][0]]
    sign = 1 if side == "buy" else -1
    ranked = sorted(usable, key=lambda each: (sign * each[0][0], -each[0][1], each[0][2]))
    return (*ranked[0][0][:2], ranked[0][1]) if ranked else (0, 0, "")


class PlainSeries:
    def __init__(self, post, symbol, expiry):
        self.post, self.rules, self.symbol = post, post.rules, symbol
        self.expiry, self.is_stock = expiry, expiry is None
        self.book, self.held, self.window = [], [], None
        self.away_quotes = {}
        """By market, and by the side of an order that would meet it: price, size and place."""
        self.home_place = 0
        self.bbo, self.nbbo = (0, 0, 0, 0), (0, 0, "", 0, 0, "")

    def has_expired(self):
        return self.expiry is not None and self.expiry < self.post.date

    def counts(self, market):
        return self.post.counts(market, self.symbol)

    def live(self, side):
        counts = self.counts(HOME)
        return [e for e in self.book if e.side == side and (e.owner is None or counts)]

    def orders(self):
        return [entry for entry in self.book if entry.owner is None]

    def home_best(self, side):
        """The best price at home for an order on `side`."""
        return best_price(side, self.live(OTHER[side]))

    def reliable(self):
        return {market: q for market, q in self.away_quotes.items() if self.counts(market)}

    def away(self, side):
        """The best reliable away price for an order on `side`."""
        return best_market(side, self.reliable())[0]

    def is_marketable(self, order):
        return within(order, self.away(order.side)) or within(order, self.home_best(order.side))

    def join(self, entry):
        """Rule 2.2: who set the price alone."""
        there = [e for e in self.book if (e.side, e.price) == (entry.side, entry.price)]
        entry.first = not there
        for other in there:
            other.first &= entry.since - other.since > PARITY_WINDOW_MS

    def take_off(self, entry, qty):
        entry.size -= qty
        if not entry.size and entry in self.book:
            self.book.remove(entry)

    def finish(self, order, step, note):
        self.report(order, step, order.size, note)
        self.take_off(order, order.size)

    def say(self, table, *row):
        self.post.out[table].append((self.symbol, self.post.now, *row))

    def report(self, order, step, qty, note=""):
        if order.owner is None:
            self.say("reports", order.id, step, qty, note)

    def execute(self, order, parts, price, method):
        """Enters the contra parties and their contracts in the ledger, and fills the order."""
        qty = sum(share for _, share in parts)
        for contra, share in parts:
            if share:
                self.say("trades", order.id, contra, share, price, method)
        self.report(order, "traded", qty, method)
        self.take_off(order, qty)

    def publish(self):
        home = {}
        for side in OTHER:
            facing = self.live(OTHER[side])
            price = best_price(side, facing)
            there = [e for e in facing if e.price == price]
            crowd = [e for e in there if e.owner == ""]
            size = sum(e.size for e in there if e.owner != "")
            size += min(crowd[0].shown, sum(e.size for e in crowd)) if crowd else 0
            home[side] = (price, size, self.home_place)
        everyone = self.reliable() | {HOME: home}
        bbo = (*home["sell"][:2], *home["buy"][:2])
        nbbo = (*best_market("sell", everyone), *best_market("buy", everyone))
        if bbo != self.bbo:
            self.say("bbo", *bbo)
        if nbbo != self.nbbo:
            self.say("nbbo", *nbbo)
        self.bbo, self.nbbo = bbo, nbbo
