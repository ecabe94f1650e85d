"""Rules and a few days of events in one class, for the exchange and the plain model alike.

Events are drawn with an eye on the model, so that most find the order or the window they name.
"""

from datetime import date, timedelta

from tests.model.plain_book import HOME, TICK
from tests.model.plain_exchange import DAY_MS
from tests.model.plain_orders import has_bad_terms
from tests.stories import engage, flag, sign

EXPIRIES = {
    "XYZ": None,
    "XYZ260106C00050000": date(2026, 1, 6),
    "XYZ260116P00050000": date(2026, 1, 16),
}
QUOTERS = [
    {"market": "CBOE"},
    {"market": "AMEX"},
    {"market": HOME, "member": "S", "role": "specialist"},
    {"market": HOME, "member": "T1"},
    {"market": HOME, "member": "K", "closing": True},
]
ALL_DAY = ("ALL-DAY-1", "ALL-DAY-2")
DAYS, DAY_EVENTS = 3, 110
PENNY = TICK // 5


def random_rules(random, program, seed):
    """The crowd's size goes by the seed, so that three seeds in a row reach every rotation."""
    pick = random.choice
    rules = {
        "program": program,
        "guarantee": pick([10, 10, 25, 50] + [0] * (seed > 2)),
        "step_up_ticks": pick([1, 2, 0]),
        "manual": pick(["book", "book", "match", "hold"]),
        "eq_priority_ms": pick([0, 300, 600]),
        "stale_after_seconds": pick([0, 1, 2]),
        "on_stale": pick(["advise", "exclude", "exclude"]),
        "wheel_lot": pick([0, 0, 7]),
        "crowd": {"traders": [pick([0, 1, 2]), pick([3, 4, 9, 13]), pick([15, 24, 24])][seed % 3]},
        "auction_ms": pick([100, 400, 700]),
        "accumulation": pick([0, 1, 20]),
        **pick([{}] * 5 + [{"kind": "common_stock"}, {"kind": "other_security"}]),
        **pick([{}, {}, {"eq_priority_last_day": date(2026, 1, 6)}]),
        **pick([{}, {"autox_limit": {"contracts": 30, "seconds": 1}}]),
    }
    if seed % 2:
        rules |= {"listed_on": date(2025, 7, 6), "allocated_on": date(1997, 1, 2)}
        rules |= {"wheel": "alternate"} if program == "pcx" else {}
    return rules | ({"kind": "index_share"} if program == "amex" and seed % 4 == 2 else {})


def random_series_rules(random):
    choices = [
        {},
        {},
        {"autox_size": 20},
        {"step_up_ticks": 0},
        {"autox_size": 5, "step_up_ticks": 3},
    ]
    return {symbol: own for symbol in EXPIRIES if (own := random.choice(choices))}


class RandomDays:
    def __init__(self, random, model):
        self.random, self.pick, self.model = random, random.choice, model
        self.symbols = self.pick([["XYZ"], *(["XYZ", option] for option in list(EXPIRIES)[1:])])
        self.quoters = [{"market": HOME}] * 2 + random.sample(QUOTERS, random.randint(1, 5))
        self.ids = 0
        self.kinds = self.pick([0.1, 0.3, 0.6])
        """How many of the orders have each further term."""

    def __iter__(self):
        """Each event with its time."""
        now = 0
        for name in ALL_DAY * (len(self.model.crowd) > 1):
            yield now, sign(name)
        for _ in range(DAYS):
            self.series = self.model.series[self.pick(self.symbols)]
            for event in self.pick([list, self.morning])():
                yield now, event
            for _ in range(DAY_EVENTS):
                now += self.pick([0, 50, 101]) if self.random.random() < 0.98 else 1000
                self.series = self.model.series[self.pick(self.symbols)]
                for event in self.next_events():
                    yield now, event
            if self.random.random() < 0.5:
                yield now + 50, {"type": "end_of_day"}
            now = (now // DAY_MS + self.pick([1, 1, 2])) * DAY_MS
        yield now, {"type": "clock"}

    def next_events(self):
        rules = self.model.rules
        weights = {
            self.quote: 36,
            self.order: 30,
            self.change: 8,
            self.improve: 30 if self.series.window else 0.5,
            self.resolve: 15 if self.series.held else 0.5,
            self.control: 8,
            self.reopen: 15 * bool(self.switched_off() or self.model.flags),
            self.cross: 4,
            self.wide_at_home: 1,
            self.directed: 5 * (rules.program == "directed"),
            self.pre_open: 2,
            self.open: 0.3 if self.series.is_trading() else 14,
            self.committee: 1,
            self.announce: 0.5,
            self.clock: 1,
            self.exodus: 4
            * (len(self.model.wheel.traders) > 15 and len(self.model.wheel.lots) > 8),
            self.accumulation: 4
            * bool(self.series.is_stock and rules.eq_priority_ms and rules.accumulation),
        }
        [make] = self.random.choices(list(weights), weights.values())
        return make()

    def switched_off(self):
        return sorted(self.model.switches.off)

    def scope(self):
        return self.pick([{}, {"class": "XYZ"}, {"symbol": self.series.symbol}])

    def rarely(self, value, usual):
        return value if self.random.random() < 0.15 else usual

    def price(self):
        return self.random.randint(38, 43) * TICK

    def size(self):
        round_lots = [100, 100, 200] * (
            self.series.is_stock and self.model.rules.eq_priority_ms > 0
        )
        return self.pick([1, 2, 5, 6, 10, 11, 23, 60, *round_lots])

    def about(self, kind, **fields):
        return [{"type": kind, "symbol": self.series.symbol, **fields}]

    def name_among(self, orders):
        """Or else the latest order of the series, which may be waiting or gone."""
        latest = f"{self.series.symbol[:10]}-{self.ids:03d}"
        return self.rarely(latest, self.pick(orders).id if orders else latest)

    def quote(self):
        pick, rarely = self.pick, self.rarely
        bid = rarely(self.price(), pick([38, 39, 40]) * TICK)
        ask = rarely(bid + TICK * self.random.randint(-1, 2), max(pick([41, 42, 43]) * TICK, bid))
        sizes = {name: rarely(0, pick([5, 10, 12, 30, 80])) for name in ("bid_size", "ask_size")}
        return self.about("quote", bid=bid, ask=ask, **sizes, **pick(self.quoters))

    def new_id(self):
        self.ids += 1
        number = self.random.randint(1, self.ids) if self.random.random() < 0.04 else self.ids
        return f"{self.series.symbol[:10]}-{number:03d}"

    def order(self):
        """Terms that defeat each other are mostly drawn again."""
        [order] = self.plain_order()
        while has_bad_terms(order | (terms := self.further_terms())) and self.rarely(False, True):
            pass
        return [order | terms]

    def further_terms(self):
        pick, terms = self.pick, {}
        for _ in range(3):
            if self.random.random() < self.kinds:
                terms |= pick(
                    [
                        *[{"stop": self.price()}, {"display": pick([1, 2, 5, 20])}] * 3,
                        {"post_only": True},
                        {"iso": True},
                        {"route": False},
                        {"origin": "firm", "via": "crowd", "open_close": "close"},
                        {"open_close": pick(["open", "close"])},
                    ]
                )
        if self.random.random() < (0.7 if self.model.program() == "directed" else 0.02):
            terms["directed_to"] = pick(["S", "SPEC", "T1", "K", "ROT1", "ROT1"])
        return terms

    def cross(self, origin=None):
        origin = origin or self.pick(["customer", "firm", "firm", "firm"])
        bid, ask = self.series.nbbo[0] or self.price(), self.series.nbbo[3] or self.price()
        step = PENNY if origin == "firm" else TICK
        inside = self.random.randrange(min(bid, ask), max(bid, ask) + 1, step)
        order_id = self.new_id()
        number = int(order_id[-3:])
        return self.about(
            "cross",
            id=order_id,
            account=("u", "v", "", "u")[number % 4],
            contra_account=("w", "", "u", "w", "v")[number % 5],
            side=self.pick(["buy", "sell"]),
            qty=self.pick([1, 7, 49, 50, 200]),
            price=self.pick([bid, ask, inside, inside, self.price()]),
            contra=self.pick(["F", "F", "T1"]),
            contra_origin=origin,
        )

    def pre_open(self):
        """A few orders come at once, so that most openings have something to trade."""
        orders = [event for _ in range(self.pick([0, 3, 6])) for event in self.order()]
        return [{"type": "pre_open", **self.pick([{}, {"class": "XYZ"}])}, *orders]

    def open(self):
        scope = self.scope()
        reference = {"reference": self.price() + self.pick([0, PENNY, TICK // 2])}
        return [{"type": "open", **scope, **(self.pick([{}, reference]) if scope else {})}]

    def committee(self):
        """The rules do not say which of a member's two quotes an eQPriority fill comes off."""
        members = ["NEW"] if self.model.rules.eq_priority_ms else ["S", "T1", "NEW"]
        decisions = [
            {"action": "cut", "percent": self.pick([25, 40])},
            {"action": "end"},
            {"action": "reinstate"},
            {"action": "reallocate", "specialist": self.pick(members)},
        ]
        return [{"type": "committee", "class": "XYZ", "by": ["chair"], **self.pick(decisions)}]

    def announce(self):
        day = str(self.model.date + timedelta(self.pick([0, 1, 1, 2])))
        scope = self.scope() or {"class": "XYZ"}
        return [engage("step_up", self.rarely(True, False), effective=day, **scope)]

    def plain_order(self, **terms):
        pick, rarely = self.pick, self.rarely
        [order] = self.about(
            "order",
            id=self.new_id(),
            side=pick(["buy", "sell"]),
            qty=self.size(),
            price=pick([0, self.price(), self.price()]),
            origin=rarely("firm", "customer"),
            tif=pick(["day"] * 6 + ["ioc", "fok", "fok", "gtc", "gtc"]),
            via=pick(["book", "crowd"]),
            account=pick(["u", "v", "", ""]),
            facilitator=rarely("X", ""),
        )
        return [order | terms]

    def simple_order(self, side, qty, price):
        usual = {
            "origin": "customer",
            "tif": "day",
            "via": "book",
            "account": "",
            "facilitator": "",
        }
        return self.plain_order(side=side, qty=qty, price=price, **usual)

    def morning(self):
        """An opening in a thin book, where many prices tie and the reference decides."""
        qty, away = self.size(), self.feed_quote("CBOE", self.pick([38, 39, 40]), 43)
        return [
            *self.pick([[], away, self.cross("customer")]),
            {"type": "pre_open"},
            *self.simple_order("buy", qty, self.pick([41, 43]) * TICK),
            *self.simple_order("sell", qty, self.pick([38, 40]) * TICK),
            *self.open(),
        ]

    def accumulation(self):
        """Customers are booked at the frozen price, and the specialist improves second."""
        price = self.series.home_best("buy") or self.price()
        events = self.simple_order("sell", 23, price) + self.simple_order("buy", 100, 0)
        offer = {"order": events[-1]["id"], "price": price - TICK, "qty": 80}
        for member in ("broker", self.model.specialist):
            events += self.about("improve", member=member, **offer)
        return events

    def change(self):
        name = self.name_among(self.series.orders() + self.series.stops)
        terms = {"qty": self.size(), "price": self.pick([0, self.price()])}
        terms |= self.rarely({"stop": self.price()}, {})
        return self.pick([self.about("cancel", id=name), self.about("replace", id=name, **terms)])

    def improve(self):
        window = self.series.window
        step = self.pick([0, 0, PENNY]) if window and window.firm else TICK
        inside = window and window.price + step * (-1 if window.order.side == "buy" else 1)
        return self.about(
            "improve",
            order=self.name_among([window.order] if window else []),
            member=self.pick(["S", "SPEC", "ROT1", "T1", "broker"]),
            price=self.pick([inside or self.price(), self.price()]),
            qty=self.pick([5, 20, 60, 150]),
        )

    def resolve(self):
        action = self.pick(["trade", "trade", "route", "cancel"])
        return self.about("resolve", order=self.name_among(self.series.held), action=action, by="x")

    def control(self):
        pick, scope = self.pick, self.scope()
        kinds = [
            flag(pick(["CBOE", HOME]), self.rarely(True, False), **scope),
            sign(pick(["T1", "ROT1", "S"]), pick([True, False])),
            engage(pick(["autox", "step_up", "trading"]), self.rarely(True, False), **scope),
        ]
        return [pick(kinds)]

    def reopen(self):
        scopes = {"everywhere": {}, "class": {"class": "XYZ"}}
        kinds = [
            engage(feature, True, **scopes.get(scope, {"symbol": scope}))
            for feature, scope in self.switched_off()
        ]
        for market, scope in sorted(self.model.flags):
            kinds.append(flag(market, True, **scopes.get(scope, {"symbol": scope})))
        return [self.pick(kinds)]

    def clock(self):
        return [{"type": self.rarely("end_of_day", "clock")}]

    def feed_quote(self, market, bid, ask):
        sides = {"bid": bid * TICK, "ask": ask * TICK, "bid_size": 10, "ask_size": 10}
        return self.about("quote", market=market, **sides)

    def wide_at_home(self):
        quotes = self.feed_quote(HOME, 38, 43) + self.feed_quote("AMEX", 40, 41)
        return quotes + self.simple_order(self.pick(["buy", "sell"]), self.size(), 0)

    def directed(self):
        side = self.pick(["buy", "sell"])
        [order] = self.simple_order(side, self.size(), 0)
        member = self.pick([self.model.specialist, "ROT1"])
        return [*self.feed_quote(HOME, 40, 41), order | {"directed_to": member}]

    def exodus(self):
        """A large crowd thins out, and comes back after a few orders."""
        leaving = self.model.crowd[4:]
        orders = self.feed_quote(HOME, 40, 41)
        orders += [*self.simple_order("buy", 5, 0), *self.simple_order("sell", 5, 0)]
        return [*(sign(name, False) for name in leaving), *orders, *map(sign, leaving)]
