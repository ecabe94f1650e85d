"""One series at home: its book, the away market beside it, and what it shows the world."""

from typing import final

from mypy_extensions import i64

from onparity_allocation.book.class_state import ClassState
from onparity_allocation.book.depth import NOTHING
from onparity_allocation.book.interests import Incoming, LiveOrder
from onparity_allocation.book.side import BookSide
from onparity_allocation.book.stops import Stops
from onparity_allocation.book.window import Window
from onparity_core.protocol.packing.rows import Best, Name
from onparity_core.protocol.records import OrderReport, Step
from onparity_core.protocol.words import Cancelled, OrderState


@final
class Series(Name):
    def __init__(self, klass: ClassState, symbol: str) -> None:
        super().__init__(symbol, listed=False)
        self.klass = klass
        self.away = Best()
        self.bbo = Best()
        self.nbbo = Best()
        """These two are as last published."""
        self.bids, self.offers = BookSide(-1), BookSide(1)
        self.quotes_count = klass.partition.quotes_count(klass.name, symbol)
        self.arrival: i64 = 0
        """Home's time, for ties in the NBBO: its last quote, or its last order at the best."""
        self.latest: i64 = 0
        """The place of the latest quote or order that has had its turn at home."""
        self.last_price: i64 = 0
        self.window: Window | None = None
        self.stops: Stops | None = None
        self._buy_stop, self._sell_stop = NOTHING, -NOTHING
        """No stop is nearer than these, which is all that a quote has to look at."""
        self.has_stops_due = False
        self.pre_open = klass.pre_open
        self.halted = self.is_open = self.autox_on = self.step_up_on = False
        self.read_switches()

    def read_switches(self) -> None:
        switches, name = self.klass.partition.switches, self.klass.name
        self.halted = switches.is_off("trading", name, self.text)
        self.autox_on = not switches.is_off("autox", name, self.text)
        self.step_up_on = not switches.is_off("step_up", name, self.text)
        self.is_open = not (self.halted or self.pre_open)

    def is_frozen(self) -> bool:
        return self.window is not None and self.window.freezes

    def own(self, incoming: Incoming) -> BookSide:
        return self.bids if incoming.buys else self.offers

    def facing(self, incoming: Incoming) -> BookSide:
        return self.offers if incoming.buys else self.bids

    def away_rank(self, incoming: Incoming) -> i64:
        """The best away price that it could trade at, as a rank of the side that it faces."""
        if incoming.iso:
            return NOTHING
        return self.offers.rank(self.away.ask) if incoming.buys else self.bids.rank(self.away.bid)

    def away_market(self, incoming: Incoming) -> str:
        return (self.away.ask_market if incoming.buys else self.away.bid_market).text

    def report(
        self, order: LiveOrder, step: Step, qty: int, price: i64, reason: str = "", market: str = ""
    ) -> None:
        """A step in an order's life, with the NBBO as it stood when the event in hand arrived."""
        self.klass.partition.reports.send(
            OrderReport(
                ts=self.klass.now,
                order=order.id,
                symbol=self.text,
                side=order.side,
                event=step,
                qty=qty,
                price=price,
                reason=reason,
                market=market,
                nbbo_bid=self.nbbo.bid,
                nbbo_ask=self.nbbo.ask,
                member=order.member,
                account=order.account,
            )
        )

    def note_arrival(self, place: i64) -> None:
        if place > self.latest:
            self.latest = place

    def renew(self, order: LiveOrder) -> None:
        """Puts an order behind all who have had their turn, though no event has brought it."""
        self.klass.turns += 1
        order.place, order.turn = self.latest, self.klass.turns

    def book(self, order: LiveOrder) -> None:
        klass, book = self.klass, self.own(order)
        rank = book.rank_of(order)
        order.state, order.since, order.directed_rank = OrderState.RESTING, klass.now, NOTHING
        order.directed_to = ""
        if order.display and order.size > order.display:
            order.size, order.hidden = order.display, order.size - order.display
        book.join(order, rank, klass.rules.parity_window_ns)
        book.add(order)
        if rank == book.best(self.quotes_count):
            self.arrival = order.place

    def withdraw(self, order: LiveOrder) -> None:
        """Takes an order off the book or out of the stops, whole, but keeps it live."""
        left = order.left()
        if order.state is OrderState.RESTING:
            self.own(order).reduce(order, order.size)
        elif order.state is OrderState.STOP:
            assert self.stops is not None
            self.stops.remove(order)
        order.size, order.hidden, order.state = left, 0, OrderState.WORKING

    def reduce(self, order: LiveOrder, qty: int) -> None:
        """Takes contracts off a live order, and forgets it with the last.

        A reserve order whose shown size is used up is off the book, with the rest as its size.
        """
        if order.state is OrderState.RESTING:
            self.own(order).reduce(order, qty)
        else:
            order.size -= qty
        if not order.size and order.hidden:
            order.size, order.hidden, order.state = order.hidden, 0, OrderState.WORKING
        elif not order.size:
            self.klass.forget(order)
        self.klass.recount(order)

    def cancel(self, order: LiveOrder, reason: Cancelled) -> None:
        self.withdraw(order)
        self.report(order, "cancelled", order.size, order.price, reason)
        self.reduce(order, order.size)

    def add_stop(self, order: LiveOrder) -> None:
        stops = self.stops = self.stops or Stops()
        stops.add(order)
        self._buy_stop, self._sell_stop = stops.nearest()

    def check_stops(self) -> None:
        if self.is_open:
            self._reach_stops(self.nbbo.bid, self.nbbo.ask)

    def note_trade(self, price: i64) -> None:
        self.last_price = price
        self._reach_stops(price, price)

    def _reach_stops(self, up_to: i64, down_to: i64) -> None:
        if up_to >= self._buy_stop or 0 < down_to <= self._sell_stop:
            assert self.stops is not None
            self.stops.reach(up_to, down_to)
            self._buy_stop, self._sell_stop = self.stops.nearest()
            self.has_stops_due = True

    def publish(self) -> None:
        """Shows the home book as it now stands, unless it has yet to open, and the NBBO with it."""
        bid_rank, bid_size = self.bids.top(self.quotes_count)
        ask_rank, ask_size = self.offers.top(self.quotes_count)
        if self.pre_open:
            bid_rank, bid_size, ask_rank, ask_size = NOTHING, 0, NOTHING, 0
        bid, ask, bbo = self.bids.price(bid_rank), self.offers.price(ask_rank), self.bbo
        if bid != bbo.bid or bid_size != bbo.bid_size or ask != bbo.ask or ask_size != bbo.ask_size:
            bbo.bid, bbo.bid_size, bbo.ask, bbo.ask_size = bid, bid_size, ask, ask_size
            self.klass.partition.tape.bbo(self.klass.now, self, bbo)
        self.publish_nbbo()

    def publish_nbbo(self) -> None:
        """Home against the best of the rest: by price, then size, then the earlier quote."""
        klass, home, away, nbbo = self.klass, self.bbo, self.away, self.nbbo
        bids = home if home.bid > away.bid or self._wins_tie_on_bid() else away
        asks = home if _asks_less(home, away) or self._wins_tie_on_ask() else away
        bid_market = klass.partition.home if bids is home else away.bid_market
        ask_market = klass.partition.home if asks is home else away.ask_market
        if (
            bids.bid != nbbo.bid
            or bids.bid_size != nbbo.bid_size
            or bid_market is not nbbo.bid_market
            or asks.ask != nbbo.ask
            or asks.ask_size != nbbo.ask_size
            or ask_market is not nbbo.ask_market
        ):
            nbbo.bid, nbbo.bid_size, nbbo.bid_market = bids.bid, bids.bid_size, bid_market
            nbbo.ask, nbbo.ask_size, nbbo.ask_market = asks.ask, asks.ask_size, ask_market
            klass.partition.tape.nbbo(klass.now, klass.seq, self, nbbo)
            self.check_stops()

    def _wins_tie_on_bid(self) -> bool:
        home, away = self.bbo, self.away
        return home.bid == away.bid and self._wins(home.bid_size, away.bid_size, away.bid_arrival)

    def _wins_tie_on_ask(self) -> bool:
        home, away = self.bbo, self.away
        return home.ask == away.ask and self._wins(home.ask_size, away.ask_size, away.ask_arrival)

    def _wins(self, size: int, away_size: int, away_arrival: i64) -> bool:
        return size > away_size or (size == away_size and self.arrival < away_arrival)


def _asks_less(one: Best, other: Best) -> bool:
    return one.ask > 0 and (one.ask < other.ask or other.ask == 0)
