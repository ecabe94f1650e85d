"""One series at home: its book, the away market beside it, and what it shows the world."""

from typing import final

from mypy_extensions import i64

from onparity_allocation.book.class_state import ClassState
from onparity_allocation.book.depth import NOTHING
from onparity_allocation.book.interests import Incoming, LiveOrder
from onparity_allocation.book.member_state import Holding
from onparity_allocation.book.side import BookSide
from onparity_allocation.book.stops import Stops
from onparity_allocation.book.waiting import Waiter, WaitingEvent
from onparity_allocation.book.window import Window
from onparity_core.protocol.events import Cross, MemberQuote
from onparity_core.protocol.packing.order_rows import NO_REQUEST, ReportRow
from onparity_core.protocol.packing.rows import Best, Name
from onparity_core.protocol.records import Step
from onparity_core.protocol.words import Cancelled, OrderState
from onparity_core.values.prices import NO_PRICE


@final
class Series(Name):
    def __init__(self, klass: ClassState, symbol: str) -> None:
        super().__init__(symbol, listed=False)
        self.klass = klass
        self.away = Best()
        self.bbo = Best()
        self.nbbo = Best()
        """These two are as last published."""
        self.is_left_over = False
        """From a day's end until a side of the NBBO improves."""
        self.bids, self.offers = BookSide(-1), BookSide(1)
        self.quotes_count = klass.partition.quotes_count(klass.name, symbol)
        self.arrival: i64 = 0
        """Home's time, for ties in the NBBO: its last quote, or its last order at the best."""
        self.latest: i64 = 0
        """The place of the latest quote or order that has had its turn at home."""
        self.last_price: i64 = NO_PRICE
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
        if incoming.is_sweep():
            return NOTHING
        return self.facing(incoming).rank_in(self.away)

    def away_market(self, incoming: Incoming) -> str:
        return (self.away.ask_market if incoming.buys else self.away.bid_market).text

    def report(
        self,
        order: LiveOrder,
        step: Step,
        qty: int,
        price: i64,
        reason: str = "",
        request: i64 = NO_REQUEST,
    ) -> None:
        """A step that leaves the order live, as it now stands."""
        row = self.draft(order, step, qty, price, reason)
        row.request = request
        self.klass.partition.reports.report(row)

    def draft(self, order: LiveOrder, step: Step, qty: int, price: i64, reason: str) -> ReportRow:
        """A report yet to be written, with the NBBO as it stood when the event in hand arrived."""
        row = self.klass.partition.report
        row.ts, row.symbol = self.klass.now, self.text
        row.order, row.member, row.account = order.id, order.member, order.account
        row.buys, row.event, row.qty, row.price = order.buys, step, qty, price
        row.reason, row.market, row.request, row.execution = reason, "", NO_REQUEST, 0
        row.nbbo_bid, row.nbbo_ask = self.nbbo_bid(), self.nbbo_ask()
        row.state, row.order_qty, row.left = order.state, order.qty, order.left()
        row.filled, row.limit, row.stop = order.qty - row.left, order.price, order.stop
        return row

    def nbbo_bid(self) -> i64:
        if self.nbbo.bid_size:
            return self.nbbo.bid
        return NO_PRICE

    def nbbo_ask(self) -> i64:
        if self.nbbo.ask_size:
            return self.nbbo.ask
        return NO_PRICE

    def nbbo_is_normal(self) -> bool:
        """Neither locked nor crossed."""
        return self.bids.rank_in(self.nbbo) + self.offers.rank_in(self.nbbo) > 0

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
        order.is_directed = False
        if order.terms is not None and 0 < (display := order.terms.display) < order.size:
            order.size, order.hidden = display, order.size - display
        book.join(order, rank, klass.rules.parity_window_ns)
        book.add(order)
        if rank == book.best(self.quotes_count):
            self.arrival = order.place

    def note_holding(self, member: str, holding: Holding, buys: bool) -> None:
        if member:
            self.klass.members.of(member).note(holding, "buy" if buys else "sell", self.text)

    def open_window(self, window: Window) -> None:
        self.window = window
        if not window.order.member:
            self.note_holding(window.firm, "arranged", not window.order.buys)
        for member in window.offers:
            self.note_holding(member, "quotes", not window.order.buys)

    def wait(self, seq: int, event: WaitingEvent) -> None:
        """Behind the frozen quote."""
        assert self.window is not None, "no window is open"
        self.window.waiting.add(Waiter(seq, event))
        if isinstance(event, MemberQuote):
            self.note_holding(event.member, "quotes", buys=True)
            self.note_holding(event.member, "quotes", buys=False)
        elif isinstance(event, Cross):
            self.note_holding(event.member, "orders", event.side == "buy")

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

    def cancel(self, order: LiveOrder, reason: Cancelled, request: i64 = NO_REQUEST) -> None:
        row = self.draft(order, "cancelled", order.left(), order.price, reason)
        row.request = request
        self.end(order, row, OrderState.CANCELLED)

    def end(self, order: LiveOrder, report: ReportRow, state: OrderState) -> None:
        """Takes all that is left of an order away, and writes its last report."""
        self.withdraw(order)
        self.reduce(order, order.size)
        report.state, report.left = state, 0
        self.klass.partition.reports.report(report)

    def add_stop(self, order: LiveOrder) -> None:
        stops = self.stops = self.stops or Stops()
        stops.add(order)
        self._buy_stop, self._sell_stop = stops.nearest()

    def check_stops(self) -> None:
        if self.is_open:
            self._reach_stops(-self.bids.rank_in(self.nbbo), self.offers.rank_in(self.nbbo))

    def note_trade(self, price: i64) -> None:
        self.last_price = price
        self._reach_stops(price, price)

    def _reach_stops(self, up_to: i64, down_to: i64) -> None:
        if up_to >= self._buy_stop or down_to <= self._sell_stop:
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
        bids = (
            home if self._leads(self.bids, home.bid_size, away.bid_size, away.bid_arrival) else away
        )
        asks = (
            home
            if self._leads(self.offers, home.ask_size, away.ask_size, away.ask_arrival)
            else away
        )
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
            if self.is_left_over:
                self.is_left_over = not self._improves_nbbo(bids, asks)
            nbbo.bid, nbbo.bid_size, nbbo.bid_market = bids.bid, bids.bid_size, bid_market
            nbbo.ask, nbbo.ask_size, nbbo.ask_market = asks.ask, asks.ask_size, ask_market
            klass.partition.tape.nbbo(klass.now, klass.seq, self, nbbo, self.is_left_over)
            self.check_stops()

    def _improves_nbbo(self, bids: Best, asks: Best) -> bool:
        higher_bid = self.bids.rank_in(bids) < self.bids.rank_in(self.nbbo)
        return higher_bid or self.offers.rank_in(asks) < self.offers.rank_in(self.nbbo)

    def _leads(self, side: BookSide, size: int, away_size: int, away_arrival: i64) -> bool:
        if not size:
            return False
        rank, away_rank = side.rank_in(self.bbo), side.rank_in(self.away)
        if rank != away_rank:
            return rank < away_rank
        return size > away_size or (size == away_size and self.arrival < away_arrival)
