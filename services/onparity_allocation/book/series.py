"""One series at home: its book, the away market beside it, and what it shows the world."""

from typing import final

from mypy_extensions import i64

from onparity_allocation.book.depth import NOTHING
from onparity_allocation.book.interests import Taker, Ticket
from onparity_allocation.book.post import Post
from onparity_allocation.book.side import BookSide
from onparity_allocation.book.stops import Stops
from onparity_allocation.book.window import Window
from onparity_core.protocol.packing.rows import Best, Name
from onparity_core.protocol.records import OrderReport, Step
from onparity_core.protocol.words import Cancelled, OrderState


@final
class Series(Name):
    def __init__(self, post: Post, symbol: str) -> None:
        super().__init__(symbol, listed=False)
        self.post = post
        self.away = Best()
        self.bbo = Best()
        self.nbbo = Best()
        """These two are as last published."""
        self.bids, self.offers = BookSide(-1), BookSide(1)
        self.quotes_count = post.floor.quotes_count(post.name, symbol)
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
        self.pre_open = post.pre_open
        self.halted = self.is_open = self.autox_on = self.step_up_on = False
        self.read_switches()

    def read_switches(self) -> None:
        switches, name = self.post.floor.switches, self.post.name
        self.halted = switches.is_off("trading", name, self.text)
        self.autox_on = not switches.is_off("autox", name, self.text)
        self.step_up_on = not switches.is_off("step_up", name, self.text)
        self.is_open = not (self.halted or self.pre_open)

    def is_frozen(self) -> bool:
        return self.window is not None and self.window.freezes

    def own(self, taker: Taker) -> BookSide:
        return self.bids if taker.buys else self.offers

    def facing(self, taker: Taker) -> BookSide:
        return self.offers if taker.buys else self.bids

    def away_rank(self, taker: Taker) -> i64:
        """The best away price that it could trade at, as a rank of the side that it faces."""
        if taker.iso:
            return NOTHING
        return self.offers.rank(self.away.ask) if taker.buys else self.bids.rank(self.away.bid)

    def away_market(self, taker: Taker) -> str:
        return (self.away.ask_market if taker.buys else self.away.bid_market).text

    def report(
        self, ticket: Ticket, step: Step, qty: int, price: i64, reason: str = "", market: str = ""
    ) -> None:
        """A step in an order's life, with the NBBO as it stood when the event in hand arrived."""
        self.post.floor.reports.send(
            OrderReport(
                ts=self.post.now,
                order=ticket.id,
                symbol=self.text,
                side=ticket.side,
                event=step,
                qty=qty,
                price=price,
                reason=reason,
                market=market,
                nbbo_bid=self.nbbo.bid,
                nbbo_ask=self.nbbo.ask,
                member=ticket.member,
                account=ticket.account,
            )
        )

    def note_arrival(self, place: i64) -> None:
        if place > self.latest:
            self.latest = place

    def renew(self, ticket: Ticket) -> None:
        """Puts an order behind all who have had their turn, though no event has brought it."""
        self.post.turns += 1
        ticket.place, ticket.turn = self.latest, self.post.turns

    def book(self, ticket: Ticket) -> None:
        post, book = self.post, self.own(ticket)
        rank = book.rank_of(ticket)
        ticket.state, ticket.since, ticket.directed_rank = OrderState.RESTING, post.now, NOTHING
        ticket.directed_to = ""
        if ticket.display and ticket.size > ticket.display:
            ticket.size, ticket.hidden = ticket.display, ticket.size - ticket.display
        book.join(ticket, rank, post.rules.parity_window_ns)
        book.add(ticket)
        if rank == book.best(self.quotes_count):
            self.arrival = ticket.place

    def withdraw(self, ticket: Ticket) -> None:
        """Takes an order off the book or out of the stops, whole, but keeps it live."""
        left = ticket.left()
        if ticket.state is OrderState.RESTING:
            self.own(ticket).reduce(ticket, ticket.size)
        elif ticket.state is OrderState.STOP:
            assert self.stops is not None
            self.stops.remove(ticket)
        ticket.size, ticket.hidden, ticket.state = left, 0, OrderState.WORKING

    def reduce(self, ticket: Ticket, qty: int) -> None:
        """Takes contracts off a live order, and forgets it with the last.

        A reserve order whose shown size is used up is off the book, with the rest as its size.
        """
        if ticket.state is OrderState.RESTING:
            self.own(ticket).reduce(ticket, qty)
        else:
            ticket.size -= qty
        if not ticket.size and ticket.hidden:
            ticket.size, ticket.hidden, ticket.state = ticket.hidden, 0, OrderState.WORKING
        elif not ticket.size:
            self.post.forget(ticket)
        self.post.recount(ticket)

    def cancel(self, ticket: Ticket, reason: Cancelled) -> None:
        self.withdraw(ticket)
        self.report(ticket, "cancelled", ticket.size, ticket.price, reason)
        self.reduce(ticket, ticket.size)

    def add_stop(self, ticket: Ticket) -> None:
        stops = self.stops = self.stops or Stops()
        stops.add(ticket)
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
            self.post.floor.tape.bbo(self.post.now, self, bbo)
        self.publish_nbbo()

    def publish_nbbo(self) -> None:
        """Home against the best of the rest: by price, then size, then the earlier quote."""
        post, home, away, nbbo = self.post, self.bbo, self.away, self.nbbo
        bids = home if home.bid > away.bid or self._wins_tie_on_bid() else away
        asks = home if _asks_less(home, away) or self._wins_tie_on_ask() else away
        bid_market = post.floor.home if bids is home else away.bid_market
        ask_market = post.floor.home if asks is home else away.ask_market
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
            post.floor.tape.nbbo(post.now, post.seq, self, nbbo)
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
