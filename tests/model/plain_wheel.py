"""Rule 4 done the obvious way: a line that traders go round, and a list of the day's lots."""

from fractions import Fraction
from hashlib import sha256
from typing import NamedTuple

from tests.model.plain_division import entitlement, half_up

WHEELS = {
    "phlx-standard": "entitlement",
    "phlx-50": "entitlement",
    "phlx-80": "entitlement",
    "pcx": "entitlement",
    "phlx-new-unit": "rotation",
    "phlx-new-product": "rotation",
    "phlx-two-for-one": "two-turns",
    "amex": "daily-share",
    "cboe": "turns",
    "equal": "turns",
}


class Lot(NamedTuple):
    wheel: str
    traders_on: int
    shared: bool
    """Whether the specialist was in line for it, having had no entitlement of the fill."""
    rate: Fraction
    to_specialist: bool


class PlainWheel:
    def __init__(self, rules, date, seen):
        self.rules, self.seen = rules, seen
        self.traders, self.specialist = [], None
        self.begin_day(date)

    def begin_day(self, date):
        self.date, self.drawn, self.lots = date, False, []
        self.before_specialist = 0

    def sign(self, member, on):
        if on and member not in (*self.traders, self.specialist):
            self.traders.append(member)
        elif not on and member in self.traders:
            if self.traders.index(member) < self.before_specialist:
                self.before_specialist -= 1
            self.traders.remove(member)

    def assign(self, program, specialist, qty, order_qty, cap):
        self.sign(specialist, False)
        self.specialist = specialist
        if not self.traders:
            return [(specialist, qty)]
        wheel = (self.rules.wheel or WHEELS[program]) if cap else "turns"
        if not self.drawn:
            self.draw(wheel)
        rate = min(entitlement(program, len(self.traders), order_qty), cap)
        shared = not (wheel == "entitlement" and rate)
        parts = [] if shared else [(specialist, half_up(qty * rate))]
        while rest := qty - sum(size for _, size in parts):
            way, to_specialist = self.whose_turn(wheel, rate) if shared else (wheel, False)
            self.seen[f"a lot goes by {way}"] += 1
            self.lots.append(Lot(wheel, len(self.traders), shared, rate, to_specialist))
            if to_specialist:
                self.before_specialist = self.traders_between_turns(wheel)
            elif shared and self.before_specialist:
                self.before_specialist -= 1
            who = specialist if to_specialist else self.next_trader()
            parts.append((who, min(rest, self.lot_size(wheel))))
        return parts

    def draw(self, wheel):
        def number(name):
            return int(sha256(f"1/XYZ/{self.date}/{name}".encode()).hexdigest(), 16)

        self.drawn = True
        if wheel == "daily-share":
            self.traders.sort(key=number)
        else:
            for _ in range(number("") % len(self.traders)):
                self.next_trader()

    def lot_size(self, wheel):
        usual = 2 if self.rules.guarantee <= 10 else 5 if self.rules.guarantee <= 25 else 10
        return 10 if wheel == "daily-share" else max(usual, self.rules.wheel_lot)

    def whose_turn(self, wheel, rate):
        """The way that decides the next lot, and whether it is the specialist's."""
        shared, on = [lot for lot in self.lots if lot.shared], len(self.traders)
        if wheel == "daily-share":
            shared = [lot for lot in shared if lot.wheel == wheel]
            due = half_up(sum(lot.rate for lot in shared) + rate)
            return wheel, sum(lot.to_specialist for lot in shared) < due
        if wheel == "alternate":
            return wheel, len(shared) % 2 == 0
        if wheel in ("turns", "two-turns"):
            return wheel, not self.before_specialist
        average = Fraction(sum(lot.traders_on for lot in self.lots) + on, len(self.lots) + 1)
        if average < 5:
            return "rotation among few", not self.before_specialist
        if average < 16:
            return "every fifth", len(shared) % 5 == 0
        if on < 10:
            return "rotation in a thinned crowd", not self.before_specialist
        return "every tenth", len(shared) % 10 == 0

    def traders_between_turns(self, wheel):
        """Two turns cut a round in halves, and the first half has the odd trader."""
        on, turns = len(self.traders), sum(lot.to_specialist for lot in self.lots)
        if wheel != "two-turns":
            return on
        return on - on // 2 if turns % 2 else on // 2

    def next_trader(self):
        self.traders.append(self.traders.pop(0))
        return self.traders[-1]
