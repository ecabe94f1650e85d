"""Rules and a few days of events in one class, for the exchange and the plain model alike.

Events are drawn with an eye on the model, so that most find the order or the window they name.
"""

from datetime import date

from tests.model.plain_book import HOME, TICK
from tests.model.plain_exchange import DAY_MS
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
        **pick([{}, {"autox_limit": {"contracts": 30, "seconds": 1}}]),
    }
    if seed % 2:
        rules |= {"listed_on": date(2025, 7, 6), "allocated_on": date(1997, 1, 2)}
        rules |= {"wheel": "alternate"} if program == "pcx" else {}
    return rules


class RandomDays:
    def __init__(self, random, model):
        self.random, self.pick, self.model = random, random.choice, model
        self.symbols = self.pick([["XYZ"], *(["XYZ", option] for option in list(EXPIRIES)[1:])])
        self.quoters = [{"market": HOME}] * 2 + random.sample(QUOTERS, random.randint(1, 5))
        self.ids = 0

    def __iter__(self):
        """Each event with its time."""
        now = 0
        for name in ALL_DAY * (len(self.model.crowd) > 1):
            yield now, sign(name)
        for _ in range(DAYS):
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
        weights = {
            self.quote: 36,
            self.order: 30,
            self.change: 8,
            self.improve: 30 if self.series.window else 0.5,
            self.resolve: 15 if self.series.held else 0.5,
            self.control: 8,
            self.reopen: 15 * bool(self.model.off or self.model.flags),
            self.clock: 1,
            self.exodus: 3 * (len(self.model.wheel.traders) > 15 < len(self.model.wheel.lots)),
        }
        [make] = self.random.choices(list(weights), weights.values())
        return make()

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

    def order(self):
        pick, rarely = self.pick, self.rarely
        self.ids += 1
        number = self.random.randint(1, self.ids) if self.random.random() < 0.04 else self.ids
        return self.about(
            "order",
            id=f"{self.series.symbol[:10]}-{number:03d}",
            side=pick(["buy", "sell"]),
            qty=self.size(),
            price=pick([0, self.price(), self.price()]),
            origin=rarely("firm", "customer"),
            tif=pick(["day"] * 6 + ["ioc", "fok", "fok", "gtc", "gtc"]),
            via=pick(["book", "crowd"]),
            account=pick(["u", "v", "", ""]),
            facilitator=rarely("X", ""),
        )

    def change(self):
        name = self.name_among(self.series.orders())
        terms = {"qty": self.size(), "price": self.pick([0, self.price()])}
        return self.pick([self.about("cancel", id=name), self.about("replace", id=name, **terms)])

    def improve(self):
        window = self.series.window
        inside = window and window.price + TICK * (-1 if window.order.side == "buy" else 1)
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
        pick = self.pick
        scope = pick([{}, {"class": "XYZ"}, {"symbol": self.series.symbol}])
        kinds = [
            flag(pick(["CBOE", HOME]), self.rarely(True, False), **scope),
            sign(pick(["T1", "ROT1", "S"]), pick([True, False])),
            engage(pick(["autox", "step_up", "trading"]), self.rarely(True, False)),
        ]
        return [pick(kinds)]

    def reopen(self):
        scopes = {"everywhere": {}, "class": {"class": "XYZ"}}
        kinds = [engage(feature, True) for feature in sorted(self.model.off)]
        for market, scope in sorted(self.model.flags):
            kinds.append(flag(market, True, **scopes.get(scope, {"symbol": scope})))
        return [self.pick(kinds)]

    def clock(self):
        return [{"type": self.rarely("end_of_day", "clock")}]

    def exodus(self):
        """A large crowd thins out, and comes back after a few orders."""
        leaving = self.model.crowd[4:]
        orders = [event for _ in range(3) for event in self.order()]
        return [*(sign(name, False) for name in leaving), *orders, *map(sign, leaving)]
