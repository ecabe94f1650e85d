"""The specialist and the traders: strategies that quote around a view, and learn a margin.

A quote is a pair of whole ticks, the bid's negated, so that on both sides the lower is the better
for a customer and one piece of code serves both. Other amounts are cents of the price, which are
dollars a contract.
"""

from math import floor, sqrt

from onparity.jobs.react.assumptions import Assumptions
from onparity.jobs.react.brokers import Demand
from onparity.jobs.react.experience import Experience, standing_of
from onparity.strategies.news import Fill
from onparity.strategies.strategy import Strategy

CLASS, SYMBOL = "XYZ", "XYZ391216C00050000"
BID, ASK = SIDES = 0, 1
SIGNS = -1, 1
WIDEST_MARGIN = 40.0


class Quoter(Strategy):
    classes = (CLASS,)

    def __init__(self, assumed: Assumptions, tick: float, experience: Experience) -> None:
        self.assumed, self.tick, self.experience = assumed, tick, experience
        self.margin = assumed.margin
        self.payment = 0.0
        """Dollars that it pays brokers for each contract that they send to its floor."""
        self.prices = 0, 0
        """Its own choice this round, before any matching."""
        self.filled = [0, 0]
        self.earned = 0.0
        """Today, against the value and after clearing, as if each fill were hedged at once."""
        self._value = self._view = 0.0
        self._showing: tuple[int, int] | None = None
        self._is_used = False
        self._regret = self._usual_regret = 0.0

    def start_day(self) -> None:
        self.earned, self._showing = 0.0, None

    def look(self, value: float) -> None:
        """The value only keeps its accounts. It quotes around a view that misses it."""
        self._value, self._view = value, self.random.gauss(value, self.assumed.noise)
        self.prices = self._price(BID, self.margin), self._price(ASK, self.margin)

    def stand_clear(self, coming: list[int]) -> None:
        """Withdraws an old quote that a new one would hit only because it is replaced later."""
        old = self._showing
        if old and min(old[BID] + coming[ASK], old[ASK] + coming[BID]) <= 0:
            self._showing = None
            self.quote(SYMBOL)

    def call_out(self) -> None:
        self._show(self.prices)

    def on_fill(self, fill: Fill) -> None:
        side = ASK if fill.side == "sell" else BID
        edge = SIGNS[side] * (100 * float(fill.price) - self._value)
        self.earned += fill.qty * (edge - self.assumed.clearing)
        self.filled[side] += fill.qty
        self._is_used |= fill.method != "auto"  # Only the wheel leaves the quoted size whole.

    def look_back(self, side: int, rival: float, is_specialists: bool, demand: Demand) -> None:
        """Once the value is known: would the wider or the tighter of two prices have paid more?"""
        tighter = self._price(side, self.margin - self.tick / 2)
        if tighter > rival:
            return
        for sign, price in ((-1, tighter), (1, tighter + 1)):
            cost = min(price, rival) * self.tick - SIGNS[side] * self._value
            share = self.experience.share(standing_of(price, rival, is_specialists))
            each = share * (cost - self.assumed.clearing) - self.payment
            self._regret += sign * each * demand.contracts(cost)

    def adapt(self, best_margin: float) -> None:
        """Moves its margin the way that would have paid, by more for an unusual regret."""
        regret, self._regret = self._regret, 0.0
        if regret:
            usual = self._usual_regret or regret * regret
            self._usual_regret = usual + (regret * regret - usual) / 20
            move = regret / sqrt(self._usual_regret)
        else:  # Too far behind to learn anything, it edges back toward the market.
            move = -0.25 if self.margin > best_margin + self.tick else 0.0
        self.margin = min(max(self.margin + self.assumed.learning * move, 0), WIDEST_MARGIN)

    def _price(self, side: int, margin: float) -> int:
        return floor((SIGNS[side] * self._view + margin) / self.tick) + 1

    def _show(self, prices: tuple[int, int]) -> None:
        if prices != self._showing or self._is_used:
            self._showing, self._is_used, size = prices, False, self.assumed.quote_size
            bid, ask = (f"{abs(price) * self.tick / 100:.4f}" for price in prices)
            self.quote(SYMBOL, bid, size, ask, size)


class Specialist(Quoter):
    role = "specialist"
    _readiness = 0.5

    def match(self, best: list[int]) -> None:
        """Joins a trader's better price, if it is in time and by its own view the price pays."""
        prices = list(self.prices)
        for side in SIDES:
            edge = best[side] * self.tick - SIGNS[side] * self._view
            if best[side] < prices[side] and edge > self.assumed.clearing and self._is_in_time():
                prices[side] = best[side]
        self._show((prices[BID], prices[ASK]))

    def _is_in_time(self) -> bool:
        """Spread evenly over the occasions, since a run of luck would mislead the traders."""
        times, self._readiness = divmod(self._readiness + self.assumed.matching, 1)
        return times > 0


class Trader(Quoter):
    record = 0.0
    """What it has lately earned in a day."""

    def come(self, margin: float, record: float) -> None:
        self.margin, self.record = margin, record
        self.sign_on(CLASS)

    def leave(self) -> None:
        """At the close, when its quote lapses anyway."""
        self.sign_off(CLASS)
