"""One series on one day, done the obvious way: the book is a list, and everything is a scan."""

from dataclasses import dataclass

from tests.model.plain_division import divide
from tests.model.plain_wheel import PlainWheel

HOME, CROWD, CROWD_MIN = "PHLX", ("SPEC", "ROT1", "ROT2"), 10
TICK, WINDOW_MS = 50_000, 100
OTHER = {"buy": "sell", "sell": "buy"}


@dataclass(eq=False)
class Entry:
    id: str
    role: str
    side: str
    price: int
    size: int
    place: int
    since: int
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


class PlainExchange:
    def __init__(self, program, guarantee, step_up_ticks, manual):
        self.program, self.guarantee = program, guarantee
        self.step_up_ticks, self.manual = step_up_ticks, manual
        self.has_autox = program not in ("ise", "pro-rata", "price-time")
        self.wheel = PlainWheel(program, guarantee, "1/XYZ/2026-01-05/")
        self.book, self.away, self.excluded, self.off, self.ids = [], {}, set(), set(), set()
        self.clock = self.now = self.home_time = 0
        self.specialist, self.crowd_signed_on = "SPEC", False
        self.bbo, self.nbbo = (0, 0, 0, 0), (0, 0, "", 0, 0, "")

    def take(self, now_ms, event):
        self.now, self.clock = now_ms, self.clock + 1
        self.out = {name: [] for name in ("trades", "reports", "rejects", "notices", "bbo", "nbbo")}
        getattr(self, "on_" + event["type"])(event)
        self.publish()
        return self.out

    # What stands where

    def live(self, side):
        counts = HOME not in self.excluded
        return [e for e in self.book if e.side == side and (e.owner is None or counts)]

    def home_best(self, side, entries=None):
        """The best price at home for an order on `side`."""
        prices = [e.price for e in (self.live(OTHER[side]) if entries is None else entries)]
        return (min if side == "buy" else max)(prices, default=0)

    def best(self, side, quotes):
        usable = [(q[side], market) for market, q in quotes.items() if q[side][0]]
        sign = 1 if side == "buy" else -1
        ranked = sorted(usable, key=lambda each: (sign * each[0][0], -each[0][1], each[0][2]))
        return (*ranked[0][0][:2], ranked[0][1]) if ranked else (0, 0, "")

    def reliable(self):
        return {market: q for market, q in self.away.items() if market not in self.excluded}

    def publish(self):
        home = {}
        for side in OTHER:
            price = self.home_best(side)
            there = [e for e in self.live(OTHER[side]) if e.price == price]
            crowd = [e for e in there if e.owner == ""]
            size = sum(e.size for e in there if e.owner != "")
            size += min(crowd[0].shown, sum(e.size for e in crowd)) if crowd else 0
            home[side] = (price, size, self.home_time)
        everyone = self.reliable() | {HOME: home}
        bbo = (*home["sell"][:2], *home["buy"][:2])
        nbbo = (*self.best("sell", everyone), *self.best("buy", everyone))
        self.out["bbo"] += [bbo] * (bbo != self.bbo)
        self.out["nbbo"] += [nbbo] * (nbbo != self.nbbo)
        self.bbo, self.nbbo = bbo, nbbo

    def report(self, order, step, qty, note=""):
        if order.owner is None:
            self.out["reports"].append((order.id, step, qty, note))

    def take_off(self, entry, qty):
        entry.size -= qty
        if not entry.size and entry in self.book:
            self.book.remove(entry)

    def finish(self, order, step, note):
        self.report(order, step, order.size, note)
        self.take_off(order, order.size)

    def join(self, entry):
        there = [e for e in self.book if (e.side, e.price) == (entry.side, entry.price)]
        entry.first = not there
        for other in there:
            other.first &= entry.since - other.since > WINDOW_MS

    # Events

    def on_quote(self, event):
        sides = {
            "buy": (event["bid"], event["bid_size"]),
            "sell": (event["ask"], event["ask_size"]),
        }
        if event["market"] != HOME:
            facing = {OTHER[s]: (*(q if all(q) else (0, 0)), self.clock) for s, q in sides.items()}
            self.away[event["market"]] = facing
            self.settle()
            return
        owner, self.home_time = event.get("member", ""), self.clock
        self.specialist = owner if event.get("role") == "specialist" else self.specialist
        if not owner and not self.crowd_signed_on:
            self.crowd_signed_on = True
            for name in CROWD[1:]:
                self.wheel.sign(name, True)
        for side, (price, shown) in sides.items():
            self.requote(event, owner, side, price, shown)
        self.settle()

    def requote(self, event, owner, side, price, shown):
        old = [e for e in self.book if (e.owner, e.side) == (owner, side)]
        self.book = [e for e in self.book if e not in old]
        names, size = ([owner], shown) if owner else (CROWD, max(shown, CROWD_MIN))
        keeps = len(old) == len(names) and all(e.price == price and size <= e.size for e in old)
        for name in names if price and shown else ():
            role = event.get("role", "specialist" if name == "SPEC" else "trader")
            entry = Entry(name, role, side, price, size, self.clock, self.now, owner, shown)
            entry.closing = event.get("closing", False)
            if keeps:
                entry.place, entry.since, entry.first = old[0].place, old[0].since, old[0].first
            else:
                self.join(entry)
            self.book.append(entry)

    def on_reliability(self, event):
        changes = event["reliable"] == (event["market"] in self.excluded)
        kind = "restored" if event["reliable"] else "excluded"
        self.out["notices"].append(kind if changes else "unchanged")
        (self.excluded.discard if event["reliable"] else self.excluded.add)(event["market"])
        self.settle()

    def on_engage(self, event):
        changes = event["on"] == (event["feature"] in self.off)
        kind = "engaged" if event["on"] else "disengaged"
        self.out["notices"].append(kind if changes else "unchanged")
        (self.off.discard if event["on"] else self.off.add)(event["feature"])
        self.settle()

    def on_sign_on(self, event):
        self.wheel.sign(event["member"], True)

    def on_sign_off(self, event):
        self.wheel.sign(event["member"], False)

    def on_order(self, event):
        if "trading" in self.off or event["id"] in self.ids:
            self.out["rejects"].append("halted" if "trading" in self.off else "duplicate_id")
            return
        self.ids.add(event["id"])
        role = (
            "firm"
            if event["origin"] == "firm"
            else "booked"
            if event["via"] == "book"
            else "customer"
        )
        order = Entry(event["id"], role, event["side"], event["price"], event["qty"], self.clock, 0)
        order.qty, order.tif = event["qty"], event["tif"]
        order.account, order.facilitator = event["account"], event["facilitator"]
        self.report(order, "accepted", order.qty)
        self.arrive(order)

    def resting(self, event):
        found = [e for e in self.book if e.owner is None and e.id == event["id"]]
        self.out["rejects"] += ["not_resting"] * (not found)
        return found

    def on_cancel(self, event):
        for order in self.resting(event):
            self.finish(order, "cancelled", "requested")

    def on_replace(self, event):
        for order in self.resting(event):
            left, price = event["qty"] - (order.qty - order.size), event["price"] or order.price
            arrives_anew = price != order.price or left > order.size
            if left <= 0:
                self.finish(order, "cancelled", "replaced")
            elif arrives_anew and "trading" in self.off:
                self.out["rejects"].append("halted")
            else:
                order.size, order.qty, order.price = left, event["qty"], price
                self.report(order, "replaced", order.qty)
                if arrives_anew:
                    self.book.remove(order)
                    order.place = self.clock
                    self.publish()
                    self.arrive(order)

    # Rule 3

    def arrive(self, order):
        away = self.best(order.side, self.reliable())[0]
        if (
            order.price
            and not within(order, away)
            and not within(order, self.home_best(order.side))
        ):
            self.rest(order)
            return
        decision = self.decide(order, away) if self.has_autox else ""
        if isinstance(decision, tuple):
            qty = min(order.size, self.guarantee)
            if order.tif == "fok" and not self.fills(order, order.size - qty):
                self.finish(order, "cancelled", "fok")
                return
            price, method, specialist = decision
            for who, size in self.wheel.assign(specialist, qty, order.qty):
                self.out["trades"].append((order.id, who, size, price, method))
            self.report(order, "traded", qty, method)
            order.size -= qty
            decision = "over_guarantee"
        if order.size:
            if decision:
                self.report(order, "manual", order.size, decision)
            if order.tif == "fok" and not self.fills(order, order.size):
                self.finish(order, "cancelled", "fok")
            else:
                self.work(order)

    def decide(self, order, away):
        side, facing = order.side, self.live(OTHER[order.side])
        specialists = [e for e in facing if e.role == "specialist"]
        quoted = self.home_best(side, specialists)
        if order.role == "firm" or order.facilitator:
            return "not_eligible"
        if "autox" in self.off or not self.guarantee:
            return "autox_off"
        if HOME in self.excluded:
            steps_up = not order.price and better(side, away, self.home_best(side))
            return (away, "step_up", self.specialist) if steps_up else "no_reliable_quote"
        if not quoted:
            return "no_specialist_quote"
        customer_there = any(e.price == quoted and e.role in ("booked", "customer") for e in facing)
        if better(side, self.home_best(side), quoted) or customer_there:
            return "book_priority"
        bid, ask = self.nbbo[0], self.nbbo[3]
        if self.step_up_ticks and bid and ask and bid >= ask:
            return "locked" if bid == ask else "crossed"
        who = min((e for e in specialists if e.price == quoted), key=lambda e: e.place).id
        if not better(side, away, quoted):
            return quoted, "auto", who
        if not self.step_up_ticks or "step_up" in self.off:
            return "away_better"
        if abs(quoted - away) > self.step_up_ticks * TICK:
            return "beyond_step_up"
        return away, "step_up", who

    def reachable(self, order):
        away = self.best(order.side, self.reliable())[0]
        return [
            e
            for e in self.live(OTHER[order.side])
            if within(order, e.price)
            and not better(order.side, away, e.price)
            and (order.owner is None or e.owner != order.owner)
        ]

    def matches(self, order):
        away = self.best(order.side, self.reliable())[0]
        return self.manual == "match" and self.has_autox and within(order, away)

    def fills(self, order, qty):
        there = sum(e.size for e in self.reachable(order) if not self.is_own(order, e))
        return there >= qty or self.matches(order) or bool(there and order.facilitator)

    def is_own(self, order, entry):
        return bool(order.account) and entry.account == order.account

    def sweep(self, order):
        while order.size and (price := self.home_best(order.side, self.reachable(order))):
            there = sorted(
                (e for e in self.reachable(order) if e.price == price), key=lambda e: e.place
            )
            for own in [e for e in there if self.is_own(order, e)]:
                self.finish(own, "cancelled", "self_trade")
                there.remove(own)
            if there:
                self.trade(order, price, there)

    def trade(self, order, price, there):
        if order.facilitator:
            firm = Entry(
                order.facilitator, "facilitator", there[0].side, price, order.size, 0, self.now, "-"
            )
            self.join(firm)
            there.append(firm)
        specialists = [e for e in there if e.role == "specialist"]
        for second in specialists[1:]:
            second.role = "trader"
        late = bool(specialists) and specialists[0].place > order.place
        shares = divide(self.program, there, order.size, order.qty, late)
        self.report(order, "traded", sum(shares), "crowd")
        self.take_off(order, sum(shares))
        for entry, share in zip(there, shares):
            if share:
                self.out["trades"].append((order.id, entry.id, share, price, "crowd"))
                self.report(entry, "traded", share, "crowd")
                self.take_off(entry, share)
        for entry in self.book:
            entry.first &= (entry.side, entry.price) != (there[0].side, price)
        for second in specialists[1:]:
            second.role = "specialist"

    def work(self, order):
        self.sweep(order)
        away, _, market = self.best(order.side, self.reliable())
        if order.size and self.matches(order):
            self.out["trades"].append((order.id, self.specialist, order.size, away, "crowd"))
            self.finish(order, "traded", "crowd")
        elif order.size and within(order, away):
            self.finish(order, "routed", market)
        elif order.size and order not in self.book:
            self.rest(order)

    def rest(self, order):
        if order.tif in ("ioc", "fok") or not order.price:
            self.finish(
                order, "cancelled", order.tif if order.tif in ("ioc", "fok") else "no_market"
            )
            return
        order.since = self.now
        self.join(order)
        self.book.append(order)
        if self.home_best(OTHER[order.side]) == order.price:
            self.home_time = self.clock
        self.report(order, "rested", order.size)

    def settle(self):
        """Quotes that meet the book enter it again as they came. Then resting orders wake."""
        quotes = [e for e in self.live("buy") + self.live("sell") if e.owner is not None]
        meeting = [e for e in quotes if within(e, self.home_best(e.side))]
        self.book = [e for e in self.book if e not in meeting]
        for place, side in sorted({(e.place, e.side) for e in meeting}):
            self.enter([e for e in meeting if (e.place, e.side) == (place, side)])
        for side in OTHER if "trading" not in self.off else ():
            while orders := [e for e in self.book if e.owner is None and e.side == side]:
                price = self.home_best(OTHER[side], orders)
                order = min((e for e in orders if e.price == price), key=lambda e: e.place)
                if not (
                    within(order, self.home_best(side))
                    or within(order, self.best(side, self.reliable())[0])
                ):
                    break
                self.work(order)

    def enter(self, entries):
        def met():
            facing = self.live(OTHER[entries[0].side])
            return [
                e for e in facing if e.owner != entries[0].owner and within(entries[0], e.price)
            ]

        halted, meets_a_quote = "trading" in self.off, any(e.owner is not None for e in met())
        for entry in entries if meets_a_quote and not halted else ():
            entry.qty = entry.size
            self.sweep(entry)
        left = [entry for entry in entries if entry.size]
        if left and met() and (halted or meets_a_quote):
            self.out["notices"].append("withdrawn")
        else:
            self.book += left
