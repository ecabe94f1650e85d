"""One series done the obvious way: the book is a list, and every question is a scan."""

from dataclasses import dataclass, replace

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
    stop: int = 0
    is_set_off: bool = False
    display: int = 0
    hidden: int = 0
    """The part of `size` that is not shown."""
    post_only: bool = False
    iso: bool = False
    route: bool = True
    directed_to: str = ""
    directed_at: int = 0
    member: str = ""
    valued_at: int = 0

    @property
    def visible(self):
        return self.size - self.hidden

    @property
    def is_customer(self):
        return self.role in ("booked", "customer")

    def as_shown(self):
        return replace(self, size=self.visible, hidden=0)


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
        self.expiry = expiry
        self.is_stock = expiry is None
        own = post.series_rules.get(symbol, {})
        self.guarantee = own.get("autox_size", self.rules.guarantee)
        self.step_up_ticks = own.get("step_up_ticks", self.rules.step_up_ticks)
        self.stops, self.due = [], []
        """Stops that wait, and those that have been set off but have not had their turn."""
        self.before_opening = False
        self.last_trade = self.latest_place = 0
        self.book, self.held, self.window = [], [], None
        self.away_quotes = {}
        """By market, and by the side of an order that would meet it: price, size and place."""
        self.home_place = 0
        self.bbo, self.nbbo = (0, 0, 0, 0), (0, 0, "", 0, 0, "")

    def has_expired(self):
        return self.expiry is not None and self.expiry < self.post.date

    def is_off(self, feature):
        switches = self.post.switches
        if (feature, self.symbol) in switches.off:
            self.post.seen["a switch is off for one series"] += 1
        return bool(switches.off) and switches.is_off(feature, self.symbol)

    def is_halted(self):
        return self.is_off("trading")

    def is_trading(self):
        return not self.is_halted() and not self.before_opening

    def is_frozen(self):
        return bool(self.window) and not self.window.firm

    def note_place(self, place):
        self.latest_place = max(self.latest_place, place)
        return place

    def next_place(self):
        """Right after the latest quote or order at home."""
        self.latest_place += 2**-12
        return self.latest_place

    def counts(self, market):
        return self.post.counts(market, self.symbol)

    def live(self, side):
        counts = self.counts(HOME)
        return [e for e in self.book if e.side == side and (e.owner is None or counts)]

    def orders(self):
        return [entry for entry in self.book if entry.owner is None]

    def open_orders(self):
        return self.orders() + self.held + self.stops + self.due

    def home_best(self, side):
        """The best price at home for an order on `side`."""
        return best_price(side, self.live(OTHER[side]))

    def reliable(self):
        return {market: q for market, q in self.away_quotes.items() if self.counts(market)}

    def away(self, side):
        """The best reliable away price for an order on `side`."""
        return best_market(side, self.reliable())[0]

    def away_for(self, order):
        return 0 if order.iso else self.away(order.side)

    def is_marketable(self, order):
        at_home = any(not e.price or within(order, e.price) for e in self.live(OTHER[order.side]))
        return at_home or within(order, self.away_for(order))

    def join(self, entry):
        """Rule 2.2: who set the price alone."""
        there = [e for e in self.book if (e.side, e.price) == (entry.side, entry.price)]
        entry.first = not there
        for other in there:
            other.first &= entry.since - other.since > PARITY_WINDOW_MS

    def put(self, order):
        self.join(order)
        self.book.append(order)
        prices = [entry.price for entry in self.live(order.side)]
        if order.price == (0 if 0 in prices else self.home_best(OTHER[order.side])):
            self.home_place = order.place

    def end_first_turn(self, side, price):
        for entry in self.book:
            entry.first &= (entry.side, entry.price) != (side, price)

    def hit(self, entry, qty, method):
        """A resting order or quote trades, its shown size first."""
        if qty:
            self.post.seen["an order closes in person"] += entry.closing and entry.owner is None
            self.report(entry, "traded", qty, method)
            self.post.count_quoted(entry.owner, qty)
            hidden = min(entry.hidden, entry.size - qty)
            self.take_off(entry, qty)
            entry.hidden = hidden

    def take_off(self, entry, qty):
        entry.size -= qty
        entry.hidden = max(entry.hidden - qty, 0)
        if not entry.size:
            self.remove(entry)

    def remove(self, entry):
        for entries in (self.book, self.stops, self.due):
            if entry in entries:
                entries.remove(entry)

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
                self.enter_trade(order.id, contra, share, price, method)
        self.report(order, "traded", qty, method)
        self.take_off(order, qty)

    def enter_trade(self, order, contra, qty, price, method):
        self.say("trades", order, contra, qty, price, method)
        self.last_trade = price
        self.set_off_stops(price, price, "a trade")

    def watch_stops(self):
        if self.is_trading():
            self.set_off_stops(self.nbbo[0], self.nbbo[3], "a quote")

    def set_off_stops(self, bid, ask, cause):
        for stop in self.stops:
            price = bid if stop.side == "buy" else ask
            if price and not better(stop.side, price, stop.stop) and not stop.is_set_off:
                stop.is_set_off = True
                self.post.seen[f"a stop is set off by {cause}"] += 1

    def publish(self):
        home = {}
        for side in OTHER:
            facing = [] if self.before_opening else self.live(OTHER[side])
            price = best_price(side, facing)
            there = [e for e in facing if e.price == price]
            crowd = [e for e in there if e.owner == ""]
            size = sum(e.visible for e in there if e.owner != "")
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
        self.watch_stops()
