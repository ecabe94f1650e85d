"""One real exchange, with its specialist and its crowd. The engine divides every order."""

from collections.abc import Iterator
from math import inf
from random import Random

from onparity.chain import Chain
from onparity.jobs.react.assumptions import ROOM, Assumptions
from onparity.jobs.react.brokers import Demand, Queue
from onparity.jobs.react.crowd import Population
from onparity.jobs.react.experience import Experience, standing_of
from onparity.jobs.react.quoters import ASK, BID, SIDES, SIGNS, SYMBOL, Quoter, Specialist, Trader
from onparity.jobs.react.totals import CENT, INFORMED, FloorTotals
from onparity.strategies.venue import Participants, Venue
from onparity_core.protocol.events import Clock, Message, Order, Reject, Side
from onparity_core.protocol.packing.objects import pack, trades_in
from onparity_core.protocol.records import Trade
from onparity_core.rules.settings import Settings
from onparity_core.values.errors import OnparityError
from onparity_core.values.ticks import LADDERS
from onparity_core.values.times import MILLISECOND

PRICE = 200
"""In cents. The option stays near it, where every ladder has one size of tick."""
_CUSTOMERS: tuple[Side, Side] = "sell", "buy"


def tick_of(settings: Settings) -> float:
    return LADDERS[settings.defaults.ticks].tick_at(PRICE * CENT) / CENT


class Floor:
    def __init__(self, name: str, settings: Settings, assumed: Assumptions, pays: bool) -> None:
        self.totals = FloorTotals()
        self._assumed, self._pays, self._tick = assumed, pays, tick_of(settings)
        self._experiences = own, shared = Experience(assumed), Experience(assumed)
        self.specialist = Specialist(assumed, self._tick, own)
        traders = [Trader(assumed, self._tick, shared) for _ in range(ROOM)]
        members: dict[str, Quoter] = {f"{name}-{n}": each for n, each in enumerate(traders, 1)}
        members[f"{name}-SPEC"] = self.specialist
        self._venue = Venue(Chain(settings), settings, Participants(members, latency_ns=0))
        self._crowd = Population(assumed, traders)
        self._quoters: list[Quoter] = []
        self._random = Random(f"{settings.seed} {name} informed")
        self._queues = [
            Queue(assumed.order_size, Random(f"{settings.seed} {name} {side}")) for side in SIDES
        ]
        self._best = [0, 0]
        self._value = 0.0
        self._orders = self._sent_today = 0
        self._lately_earned = self._lately_sent = 0.0

    def open(self, now: int) -> None:
        self._run([Clock(now, 0, "")])
        for _ in range(self._assumed.traders):
            self._crowd.admit(self._assumed.margin)

    def start_day(self) -> None:
        self._quoters, self._sent_today = [self.specialist, *self._crowd.present], 0
        for quoter in self._quoters:
            quoter.start_day()

    def quote(self, now: int, value: float) -> list[float]:
        """Gives what a customer would pay over the value, to sell and to buy."""
        self._value = value
        for quoter in self._quoters:
            quoter.look(value)
        coming = [min([quoter.prices[side] for quoter in self._quoters]) for side in SIDES]
        for quoter in self._quoters:
            quoter.stand_clear(coming)
        for quoter in self._quoters:
            quoter.call_out()
        self._run([Clock(now, 0, "")])
        nbbo = self.specialist.nbbo(SYMBOL)
        for side, price in enumerate((nbbo.bid, nbbo.ask) if nbbo else (None, None)):
            # Quotes that met have used each other up, and a side may be empty until the matching.
            shown = SIGNS[side] * round(100 * float(price) / self._tick) if price else None
            self._best[side] = self.specialist.prices[side] if shown is None else shown
        self.specialist.match(self._best)
        self.totals.rounds += 1
        self.totals.spreads += (self._best[BID] + self._best[ASK]) * self._tick
        return [self._cost(side) for side in SIDES]

    def trade(self, now: int, demands: list[Demand]) -> None:
        orders = [
            order for side in SIDES for order in self._draw(now + MILLISECOND, side, demands[side])
        ]
        self.totals.orders += len(orders)
        self.totals.ordered += sum(order.qty for order in orders)
        for quoter in self._quoters:
            quoter.filled = [0, 0]
        self._run([Clock(now, 0, ""), *orders])
        for side in SIDES:
            self._learn(side, demands[side])
        best_margin = min(quoter.margin for quoter in self._quoters)
        for quoter in self._quoters:
            quoter.adapt(best_margin)

    def end_day(self) -> None:
        assumed, totals, specialist = self._assumed, self.totals, self.specialist
        traders, paid = self._crowd.present, specialist.payment * self._sent_today
        totals.days += 1
        totals.payments += paid
        totals.specialist_profit += specialist.earned - paid
        totals.trader_profit += sum(trader.earned - assumed.trader_cost for trader in traders)
        totals.trader_days += len(traders)
        totals.stayers += self._crowd.review(min(quoter.margin for quoter in self._quoters))
        for experience in self._experiences:
            experience.fade()
        if self._pays:
            self._set_payment()

    def close(self) -> None:
        for _ in self._venue.finish():
            pass

    def _set_payment(self) -> None:
        """The specialist pays for every order on its floor, but earns only on its own part."""
        kept = 1 - 1 / self._assumed.memory_days
        self._lately_earned = kept * self._lately_earned + self.specialist.earned
        self._lately_sent = kept * self._lately_sent + self._sent_today
        affordable = self._assumed.payout * self._lately_earned / max(self._lately_sent, 1)
        self.specialist.payment = min(max(affordable, 0), self._assumed.payment)

    def _cost(self, side: int) -> float:
        return self._best[side] * self._tick - SIGNS[side] * self._value

    def _draw(self, now: int, side: int, demand: Demand) -> Iterator[Order]:
        cost = self._cost(side)
        if self._random.random() < self._assumed.informed and cost < 0:
            order = self._order(now, side, self._assumed.order_size)
            order.price, order.account = round(abs(self._best[side]) * self._tick * CENT), INFORMED
            yield order
        for qty in self._queues[side].orders(demand.ordinary(cost)):
            yield self._order(now, side, qty)

    def _order(self, now: int, side: int, qty: int) -> Order:
        self._orders += 1
        return Order(now, 0, SYMBOL, str(self._orders), _CUSTOMERS[side], qty, tif="ioc")

    def _learn(self, side: int, demand: Demand) -> None:
        """On a floor everybody hears everybody's quote, and sees who got the order."""
        quoters, specialists = self._quoters, self.specialist.prices[side]
        came = sum([quoter.filled[side] for quoter in quoters])
        self._sent_today += came
        first, second, *_ = sorted([inf, *[quoter.prices[side] for quoter in quoters]])
        for quoter in quoters:
            price = quoter.prices[side]
            rival = second if price == first else first
            is_specialists = rival == specialists and quoter is not self.specialist
            if came:
                standing = standing_of(price, rival, is_specialists)
                quoter.experience.note(standing, quoter.filled[side], came)
            quoter.look_back(side, rival, is_specialists, demand)

    def _run(self, events: list[Message]) -> None:
        for records in self._venue.run(pack(events)):
            for record in [*trades_in(records), *records.messages]:
                if type(record) is Trade:
                    self.totals.enter(record, self._value)
                elif type(record) is Reject:
                    raise OnparityError(f"the exchange refused the model's event: {record.detail}")
