"""Seeded settings and events of every kind, as a user would write them.

The golden digests depend on every draw made here, so a change means recording them again.
"""

from collections import Counter
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from random import Random

from tests.stories import DAY, OFFICIALS, START, engage

SECOND, MILLISECOND = 10**9, 10**6
PROGRAMS = (
    "phlx-standard phlx-two-for-one phlx-new-unit phlx-new-product phlx-50 phlx-80 phlx-top100 "
    "amex cboe pcx ise equal pro-rata price-time own-by-size own-equally "
    "directed own-largest own-pilot"
).split()
OWN_PROGRAMS = {
    "own-by-size": {"divide": "by_size", "percent": {"1": 55, "4": 35}, "counts_as": {"9": 3}},
    "own-equally": {"like": "pcx", "percent": {"1": 45}, "all_up_to": 3, "customers_first": False},
    "own-largest": {"like": "directed", "divide": "largest_first"},
    "own-pilot": {"like": "phlx-80", "last_day": "2026-01-06", "otherwise": "pro-rata"},
}
WHEELS = "entitlement rotation two-turns daily-share alternate turns".split()
SERIES = {
    "XYZ": ["XYZ260107C00050000", "XYZ280915P00050000"],
    "QRS": ["QRS260106P00012500", "QRS280915C00012500"],
    "KLM": ["KLM280915C00100000"],
    "ABC": ["ABC"],
    "DEF": ["DEF"],
}
TICKS = {
    "penny": ("0.01", "0.01"),
    "penny-nickel": ("0.01", "0.05"),
    "nickel-dime": ("0.05", "0.10"),
    "fractions": ("0.0625", "0.125"),
    "sixteenths": ("0.0625", "0.0625"),
}
HOME, AWAY = "PHLX", ["AMEX", "CBOE", "PCX"]
MEMBERS = [
    {"member": "S", "role": "specialist"},
    {"member": "T1"},
    {"member": "T2"},
    {"member": "K", "closing": True},
]
MIXED_SIZES = [1, 1, 1, 2, 2, 3, 5, 7, 10, 10, 13, 25, 50, 99, 100, 400, 2500]
OPPOSITE = {"buy": "sell", "sell": "buy"}


class Wild:
    """Prices are counted in ticks from $3, where the size of a tick changes."""

    def __init__(self, seed):
        self.random = Random(seed)
        self.pick, self.between = self.random.choice, self.random.randint
        self.now, self.day, self.next_program = START, 0, seed * len(SERIES)
        self.ticks = {name: self.pick(list(TICKS)) for name in SERIES}
        self.orders = {symbol: ["none"] for symbols in SERIES.values() for symbol in symbols}
        self.numbers = Counter()
        self.local = False
        """While set, no event reaches beyond its own class, and the date stays."""

    def chance(self, of):
        return self.random.random() < of

    def settings(self):
        return {
            "seed": self.between(0, 99),
            **self.pick([{}, {"effective_date": "2025-07-08"}]),
            "programs": OWN_PROGRAMS,
            "member_defaults": {"max_order_qty": 400, "max_open_dollars": 150_000},
            "members": {
                "T1": {"quote_limit": {"contracts": self.pick([20, 200]), "seconds": 5}},
                "T2": {"max_order_dollars": 20_000, "max_open_qty": self.pick([30, 300])},
            },
            "classes": {name: self.rules(name) for name in SERIES},
            "series": {
                self.pick(symbols): self.pick([{"autox_size": 20}, {"step_up_ticks": 2}])
                for symbols in SERIES.values()
                if self.chance(0.4)
            },
        }

    def rules(self, name):
        pick = self.pick
        self.next_program += 1
        return {
            "program": PROGRAMS[self.next_program % len(PROGRAMS)],
            "ticks": self.ticks[name],
            "rounding": pick(["nearest", "nearest", "down", "up"]),
            "guarantee": pick([10, 25, 50, 50, 75, 75, 0]),
            "step_up_ticks": pick([0, 1, 1, 3]),
            "manual": pick(["book", "book", "match", "hold"]),
            "parity_window_ms": pick([0, 100, 100, 1000]),
            "facilitation_min": pick([1, 50]),
            "eq_priority_ms": pick([0, 400, 1500]) if SERIES[name] == [name] else pick([0, 0, 400]),
            "stale_after_seconds": pick([0, 0, 0, 6, 20]),
            "on_stale": pick(["advise", "exclude", "exclude"]),
            "crowd": {"traders": pick([0, 1, 2, 4, 6, 17, 22]), "min_size": pick([0, 10, 10, 40])},
            "declines": self.chance(0.15),
            "wheel_lot": pick([0, 0, 7]),
            "auction_ms": pick([100, 100, 900]),
            "accumulation": pick([0, 1, 100]),
            **pick([{}] * 5 + [{"kind": pick(["common_stock", "index_share"])}]),
            **pick([{}] * 5 + [{"eq_priority_last_day": "2026-01-06"}]),
            **pick([{}] * 5 + [{"entitlement_cap": 35}, {"specialist": "T1"}]),
            **pick([{}, {}, {"price_band": {"percent": 4, "low_percent": 8, "low_up_to": 3}}]),
            "share_by": pick(["totals", "daily_mean"]),
            **pick([{}, {}, {"autox_limit": {"contracts": 90, "seconds": 3}}]),
            **pick([{}, {}, {"wheel": pick(WHEELS)}]),
            **pick([{}, {"listed_on": "2025-07-07", "extended": self.chance(0.3)}]),
            **pick([{}, {"allocated_on": "1999-05-03"}, {"allocated_on": "2025-09-02"}]),
        }

    def events(self, count):
        """At least so many, since an episode runs to its end."""
        episodes = {
            self.one_quote: 300,
            self.one_order: 150,
            self.change: 20,
            self.order_and_changes: 30,
            self.order_and_decision: 20,
            self.resolve: 5,
            self.sign: 15,
            self.flag: 10,
            self.switch: 10,
            self.volume: 6,
            self.mistake: 8,
            self.time_passes: 8,
            self.run_of_feed_quotes: 12,
            self.run_of_automatic_fills: 12,
            self.window: 8,
            self.deep_level: 4,
            self.many_prices: 3,
            self.opening: 8,
            self.cross: 15,
            self.chain_of_stops: 5,
            self.committee: 4,
            self.announcement: 3,
            self.members_orders: 12,
            self.kill: 2,
        }
        events = []
        while len(events) < count:
            self.name = self.pick(list(SERIES))
            self.symbol = self.pick(SERIES[self.name])
            if self.day > 2 and self.chance(0.9):  # The first of two has expired.
                self.symbol = SERIES[self.name][-1]
            [episode] = self.random.choices(list(episodes), episodes.values())
            events += [self.sent(event) for event in episode()]
        return events

    def next_day(self, days=1):
        self.day += days
        self.now = max(self.now, START + self.day * DAY * SECOND)
        self.numbers["desk"] = 0

    def sent(self, event):
        """Gives it a time, which may be a late one, and perhaps a sender's or a feed's number."""
        self.now += self.pick([0, 0, 1, 50, 100, 101, 300]) * MILLISECOND
        event = {"ts": self.now - 2 * SECOND * self.chance(0.02), **event}
        if self.chance(0.1):
            second, nanoseconds = divmod(event["ts"], SECOND)
            event["ts"] = f"{datetime.fromtimestamp(second, UTC):%FT%T}.{nanoseconds:09d}Z"
        if self.chance(0.15):
            source = self.pick(["desk", "wire", ""])
            self.numbers[source] += self.pick([1] * 20 + [0, 3])
            event["seq"] = self.numbers[source] + 1
            event |= {"source": source} if source else {}
        return event

    # Single events

    def price(self, ticks):
        return str(3 + ticks * Decimal(TICKS[self.ticks[self.name]][ticks > 0]))

    def about(self, kind, **fields):
        return {"type": kind, "symbol": self.symbol, **fields}

    def quote(self, market, bid, ask, **who):
        sizes = {side: self.pick([5, 10, 10, 30, 50, 300]) for side in ("bid_size", "ask_size")}
        prices = {"bid": self.price(bid), "ask": self.price(ask)}
        return self.about("quote", market=market, **prices, **sizes, **who)

    def order(self, side, qty, ticks=None, **terms):
        self.numbers["orders"] += 1
        self.orders[self.symbol].append(name := f"O{self.numbers['orders']}")
        limit = {} if ticks is None else {"price": self.price(ticks)}
        return self.about("order", id=name, side=side, qty=qty, **limit, **terms)

    def recent_order(self, among=5):
        return self.pick(self.orders[self.symbol][-among:])

    def terms(self):
        return {
            **self.pick([{}, {}, {"via": "crowd"}, {"origin": "firm"}]),
            **self.pick([{}, {}, {}, {"tif": "gtc"}, {"tif": "ioc"}, {"tif": "fok"}]),
            **self.pick([{}, {}, {"account": self.pick("uvw")}]),
            **({"facilitator": "X"} if self.chance(0.1) else {}),
        }

    def kind(self):
        """Some of these defeat the order's other terms."""
        kinds = [
            {"stop": self.price(self.between(-3, 2))},
            {"display": self.pick([1, 2, 10])},
            {"post_only": True},
            {"iso": True},
            {"route": False},
            {"directed_to": self.pick(["S", "T1", "ROT1"])},
            {"origin": "firm", "via": "crowd", "open_close": self.pick(["open", "close", "close"])},
        ]
        chosen = self.random.sample(kinds, self.pick([0, 0, 0, 1, 1, 2]))
        return {name: value for kind in chosen for name, value in kind.items()}

    def scope(self):
        return {"class": self.name} if self.local or self.chance(0.7) else {}

    # Episodes

    def one_quote(self):
        bid, ask = self.between(-4, -1), self.between(0, 3)
        if self.chance(0.15):
            bid = self.between(-4, 3)
            ask = bid + self.between(-1, 3)
        market = self.pick([*AWAY, HOME, HOME, HOME])
        who = self.pick([{}, {}, *MEMBERS]) if market == HOME or self.chance(0.03) else {}
        if who and self.chance(0.05):
            who = {"member": self.pick(["T1", "ROT1", "SPEC"]), "role": "specialist"}
        withdrawn = {side: 0 for side in ("bid_size", "ask_size") if self.chance(0.1)}
        yield self.quote(market, bid, ask, **who) | withdrawn

    def one_order(self):
        qty = self.pick([1, 3, 5, 6, 12, 40, 60, 100, 100, 500])
        limit = self.pick([None, self.between(-4, 3), self.between(-4, 3)])
        yield self.order(self.pick(["buy", "sell"]), qty, limit, **self.terms() | self.kind())

    def change(self, among=8):
        qty, price = (
            {"qty": self.pick([0, *MIXED_SIZES])},
            {"price": self.price(self.between(-4, 3))},
        )
        terms = self.pick([{}, {}, qty, qty, price, qty | price])
        terms = {"stop": price["price"]} if self.chance(0.05) else terms
        yield self.about("replace" if terms else "cancel", id=self.recent_order(among), **terms)

    def order_and_changes(self):
        side, ticks = self.pick([("buy", self.between(-6, -2)), ("sell", self.between(1, 5))])
        terms = self.terms() | self.kind() | {"tif": "day"}
        yield self.order(side, self.pick(MIXED_SIZES), ticks, **terms)
        for _ in range(self.between(1, 3)):
            yield from self.change(among=1)

    def order_and_decision(self):
        limit = self.pick([None, -1, 0])
        yield self.order(self.pick(["buy", "sell"]), self.pick(MIXED_SIZES), limit, origin="firm")
        yield from self.one_quote()
        yield from self.resolve(among=1)

    def resolve(self, among=3):
        action = self.pick(["trade", "trade", "route", "cancel"])
        yield self.about("resolve", order=self.recent_order(among), action=action, by=["desk"])

    def sign(self):
        member = self.pick(["S", "T1", "T2", "K", "ROT1", "ROT2", "SPEC"])
        yield {"type": self.pick(["sign_on", "sign_off"]), "class": self.name, "member": member}

    def flag(self):
        """Most flags are soon lifted, or little would trade."""
        where = {"symbol": self.symbol} if self.chance(0.3) else self.scope()
        flag = {"type": "reliability", "market": self.pick([*AWAY, HOME, HOME]), **where}
        yield flag | {"reliable": False, "reason": "opra_delay", "by": ["chair"]}
        yield from self.meanwhile()
        for _ in range(self.pick([1, 1, 1, 2, 0 if where else 1])):
            yield flag | {"reliable": True, "reason": "phone", "by": OFFICIALS}

    def switch(self):
        feature = self.pick(["autox", "step_up", "trading"])
        where = {"symbol": self.symbol} if self.chance(0.3) else self.scope()
        switch = {"type": "engage", "feature": feature, "by": OFFICIALS, **where}
        yield switch | {"on": False, "reason": "fast_market"}
        yield from self.meanwhile()
        for _ in range(self.pick([1, 1, 1, 2, 0 if feature == "step_up" else 1])):
            yield switch | {"on": True}

    def announcement(self):
        day = date(2026, 1, 5) + timedelta(self.day + self.between(0, 3))
        where = self.pick([{"symbol": self.symbol}, {"class": self.name}])
        yield engage("step_up", self.chance(0.6), effective=str(day), **where)

    def members_orders(self):
        member = {"member": self.pick(["T1", "T2", "T2", "S"])}
        for _ in range(self.between(1, 4)):
            yield from (order | member for order in self.one_order())
            yield from self.pick([self.one_quote, self.change])()
        where = self.pick([{"symbol": self.symbol}, self.scope()])
        terms = self.pick([{}, {}, {"side": "buy"}, {"what": "orders"}, {"what": "quotes"}])
        if self.chance(0.6):
            yield {"type": "mass_cancel", **member, **where, **terms}

    def kill(self):
        if not self.local:
            member = {"member": self.pick(["T1", "T2", "S"])}
            yield {"type": "kill", **member}
            yield from self.members_orders()
            yield from self.meanwhile()
            yield {"type": "lift_kill", "by": ["desk"], **member}

    def committee(self):
        decisions = [
            {"action": "cut", "percent": self.pick([25, 40])},
            {"action": "end"},
            {"action": "reinstate"},
            {"action": "reinstate"},
            {"action": "reallocate", "specialist": self.pick(["S", "T1", "ROT1", "NEW"])},
        ]
        yield {"type": "committee", "class": self.name, "by": ["chair"], **self.pick(decisions)}

    def opening(self):
        """It may end a halt, open one series ahead of the rest, or wait for the next day."""
        where = self.scope()
        if self.chance(0.3):
            yield engage("trading", False, **where)
        yield {"type": "pre_open", **where}
        for _ in range(self.between(1, 3)):
            yield from self.one_order()
            yield from self.meanwhile()
        if self.chance(0.3):
            yield self.about("open", reference=self.price(self.between(-2, 1)))
            yield from self.meanwhile()
        if not self.local and self.chance(0.05):
            self.next_day()
        yield {"type": "open", **where}

    def cross(self):
        if self.chance(0.5):
            yield from self.make_room(self.pick([1, 4]))
        cross = self.order(self.pick(["buy", "sell"]), self.pick([5, 50, 300]), self.between(-2, 1))
        contra = {
            "contra": self.pick(["F", "T1"]),
            "contra_origin": self.pick(["customer", "firm", "firm"]),
        }
        yield cross | {"type": "cross", **contra}
        for _ in range(self.between(0, 3)):
            price = Decimal(cross["price"]) + Decimal(self.pick([0, 0, -1, 1])) / 100
            offer = {"member": self.pick(["S", "T1", "X"]), "qty": self.pick([7, 100])}
            yield self.about("improve", order=cross["id"], price=str(price), **offer)
        yield from self.pick([self.meanwhile, self.meanwhile, self.interruption])()

    def chain_of_stops(self):
        """Each takes the next price, and so sets off the one behind it."""
        side, sign = self.pick([("buy", 1), ("sell", -1)])
        yield from self.make_room(8)
        for step in range(1, self.between(3, 6)):
            yield self.order(OPPOSITE[side], 100, sign * step, **self.pick([{}, {"display": 30}]))
            yield self.order(side, 100, stop=self.price(sign * step), **self.terms())
        yield from self.take(side, 100, sign)

    def meanwhile(self):
        for _ in range(self.between(0, 8)):
            kinds = [self.one_quote, self.one_quote, self.one_order, self.change, self.resolve]
            yield from self.pick(kinds)()

    def volume(self):
        day = f"2026-01-0{self.pick('25678')}"
        volume = self.pick([0, 900, 40_000, 500_000])
        yield {"type": "occ_volume", "class": self.name, "date": day, "volume": volume}

    def mistake(self):
        order, quote = self.order("buy", 7, -2), self.quote(HOME, -1, 1)
        flag = {"type": "reliability", "class": self.name, "market": "PCX", "reliable": False}
        yield self.pick(
            [
                order | {"id": self.recent_order()},
                order | {"id": '=1,"odd"'},
                order | {"price": "2.003"},
                order | {"qty": -1},
                order | {"type": "ordr"},
                quote | {"bid": 2.9375, "ask": "3 1/32", "market": "cboe"},
                quote | {"bid": "2.003", "member": "T1"},
                quote | {"ask": "soon"},
                quote | {"bid_size": None},
                quote | {"bid": None, "bid_size": None, "market": "AMEX"},
                engage("autox", False, by=["chair"], **{"class": self.name}),
                engage("step_up", False, reason="whim"),
                flag | {"reason": "whim", "by": ["chair"]},
                flag | {"reason": "systems", "by": OFFICIALS[:1]},
                self.about("improve", order="none", member="X", price="3", qty=100),
            ]
        )

    def time_passes(self):
        self.now += self.pick([1, 3, 7]) * SECOND
        if not self.local:
            yield {"type": "end_of_day" if self.chance(0.1) else "clock"}
            if self.chance(0.15):
                self.next_day()

    def run_of_feed_quotes(self):
        for _ in range(self.between(5, 30)):
            yield self.quote(
                self.pick([*AWAY, HOME, HOME]), self.between(-3, -1), self.between(0, 2)
            )

    def make_room(self, ticks):
        """Moves every quote out, the away ones furthest, so that orders can rest and trade."""
        for market in AWAY:
            yield self.quote(market, -ticks - self.between(0, 1), ticks + self.between(0, 1))
        for who in [{}, *MEMBERS]:
            yield self.quote(HOME, -ticks, ticks, **who)

    def run_of_automatic_fills(self):
        yield from self.make_room(1)
        for _ in range(self.between(3, 12)):
            yield self.order(self.pick(["buy", "sell"]), self.pick([1, 4, 5, 10, 23, 50, 80]))
        if self.chance(0.2):
            yield from self.interruption()

    def window(self):
        self.name = self.symbol = self.pick(["ABC", "DEF"])
        yield from self.make_room(4)
        yield (
            order := self.order(self.pick(["buy", "sell"]), self.pick([100, 900]), **self.terms())
        )
        for _ in range(self.between(1, 5)):
            offer = {"price": self.price(self.between(-2, 1)), "qty": self.pick([7, 100, 250])}
            member = self.pick(["S", "T1", "SPEC", "ROT1", "X"])
            yield self.about("improve", order=order["id"], member=member, **offer)
        yield from self.pick([self.meanwhile, self.meanwhile, self.interruption])()

    def interruption(self):
        """A halt or the day's end, in the midst of whatever is open."""
        yield from self.one_order()
        if self.local or self.chance(0.7):
            yield engage("trading", False, **{"class": self.name})
            yield from self.resolve(among=1)
            yield engage("trading", True, **{"class": self.name})
        else:
            yield {"type": "end_of_day"}

    def take(self, side, qty, limit, **terms):
        """An order, and the word that a class under `hold` needs before it trades."""
        yield (order := self.order(side, qty, limit, **terms))
        if self.chance(0.6):
            yield self.about("resolve", order=order["id"], action="trade", by=["desk"])

    def deep_level(self):
        side, price = self.pick([("buy", -1), ("sell", 0)])
        firm, crowd = {"origin": "firm"}, {"via": "crowd"}
        roles = self.pick([[firm], [crowd], [firm, crowd], [firm, firm, firm, crowd, {}]])
        sizes = self.pick([MIXED_SIZES, MIXED_SIZES, [1, 2, 3], [10]])
        yield from self.make_room(4)
        for _ in range(self.between(24, 70)):
            more = self.pick([{}, {}, {"account": self.pick("uvwxyz")}, {"tif": "gtc"}])
            more |= {"display": self.pick([1, 4])} if self.chance(0.15) else {}
            yield self.order(side, self.pick(sizes), price, **self.pick(roles), **more)
            if self.chance(0.06):
                yield self.quote(HOME, -1, 0, **self.pick([{}, *MEMBERS]))
        for _ in range(self.between(8, 25)):
            qty = self.pick([1, 1, 2, 5, 6, 17, 31, 64, 150, 777])
            yield from self.take(OPPOSITE[side], qty, price, **self.terms())
            if self.chance(0.3):
                yield from self.change(among=70)
            if self.chance(0.2):
                yield self.order(side, self.pick(sizes), price, **self.pick(roles))
        if self.chance(0.6):
            yield from self.take(OPPOSITE[side], 20_001, price, tif="ioc")

    def many_prices(self):
        """Fill-or-kill orders for one contract more than rests within their limit, and no more."""
        side, sign = self.pick([("buy", -1), ("sell", 1)])
        resting = [
            (self.between(1, 25), self.pick(MIXED_SIZES)) for _ in range(self.between(15, 40))
        ]
        yield from self.make_room(30)
        for ticks, qty in resting:
            more = self.pick([{}, {"origin": "firm"}, {"via": "crowd"}, {"account": "u"}])
            yield self.order(side, qty, sign * ticks, **more)
        for limit in sorted(self.between(3, 31) for _ in range(4)):
            there = sum(qty for ticks, qty in resting if ticks <= limit) or 1
            resting = [(ticks, qty) for ticks, qty in resting if ticks > limit]
            for qty, more in ((there + 1, {}), (there, {"account": "u"}), (there, {})):
                yield self.order(OPPOSITE[side], qty, sign * limit, tif="fok", **more)
