"""One series at home: its book, the away market beside it, and what it shows the world."""

from msgspec import Struct

from onparity_allocation.book import NOTHING, BookSide, Ticket
from onparity_allocation.post import Post
from onparity_core.events import Cancel, MemberQuote, Quote, Replace, Resolve, Side
from onparity_core.messages import AwayBest, Method
from onparity_core.records import Bbo, Nbbo, OrderReport, Step

Delayed = Quote | MemberQuote | Cancel | Replace | Resolve


class Window(Struct):
    """An eQPriority window: the announced order, the frozen quote, and what waits for the close."""

    order: str
    rank: int
    offers: dict[str, tuple[int, int]] = {}
    """Each improver's rank and size, in time order."""
    waiting: list[tuple[int, str, Delayed | None]] = []
    """By sequence number: an order, by its id, or another event."""


class Series:
    __slots__ = (
        "arrival",
        "away",
        "bbo",
        "bids",
        "nbbo",
        "offers",
        "post",
        "quotes_count",
        "symbol",
        "window",
    )

    def __init__(self, post: Post, symbol: str) -> None:
        self.post, self.symbol = post, symbol
        self.bids, self.offers = BookSide(-1), BookSide(1)
        self.away = AwayBest(0, 0, symbol)
        self.quotes_count = post.quotes_count_in(symbol)
        self.arrival = 0
        """Home's time, for ties in the NBBO: its last quote, or its last order at the best."""
        self.bbo = (0, 0, 0, 0)
        self.nbbo = (0, 0, "", 0, 0, "")
        self.window: Window | None = None

    def own(self, side: Side) -> BookSide:
        return self.bids if side == "buy" else self.offers

    def facing(self, side: Side) -> tuple[BookSide, int]:
        """What an order on this side trades against: the home book, and the away market's rank."""
        if side == "buy":
            return self.offers, self.away.ask or NOTHING
        return self.bids, -self.away.bid or NOTHING

    def away_market(self, side: Side) -> str:
        return self.away.ask_market if side == "buy" else self.away.bid_market

    def report(
        self, ticket: Ticket, step: Step, qty: int, price: int, reason: str = "", market: str = ""
    ) -> None:
        """A step in an order's life, with the NBBO as it stood when the event in hand arrived."""
        post, nbbo = self.post, self.nbbo
        post.floor.report(
            OrderReport(
                post.now,
                ticket.id,
                self.symbol,
                ticket.side,
                step,
                qty,
                price,
                reason,
                market,
                nbbo[0],
                nbbo[3],
            )
        )

    def fill_terms(
        self, ticket: Ticket, price: int, qty: int, method: Method
    ) -> tuple[int, str, str, Side, int, int, str, Method, int, int]:
        """The fields that every `Fill` begins with."""
        post, bid, ask = self.post, self.nbbo[0], self.nbbo[3]
        return (
            post.now,
            post.name,
            self.symbol,
            ticket.side,
            price,
            qty,
            ticket.id,
            method,
            bid,
            ask,
        )

    def reduce(self, ticket: Ticket, qty: int) -> None:
        """Takes contracts off a live order, wherever it is, and forgets it with the last."""
        if ticket.state == "resting":
            self.own(ticket.side).reduce(ticket, qty)
        else:
            ticket.size -= qty
        if not ticket.size and ticket.state != "quote":
            del self.post.tickets[ticket.id]

    def cancel(self, ticket: Ticket, reason: str) -> None:
        self.report(ticket, "cancelled", ticket.size, ticket.price, reason)
        self.reduce(ticket, ticket.size)

    def publish(self) -> None:
        """Shows the home book as it now stands, and the NBBO with it."""
        bid, bid_size = self.bids.top(self.quotes_count)
        ask, ask_size = self.offers.top(self.quotes_count)
        self.show(-bid if bid_size else 0, bid_size, ask if ask_size else 0, ask_size)

    def show(self, bid: int, bid_size: int, ask: int, ask_size: int) -> None:
        bbo = bid, bid_size, ask, ask_size
        if bbo != self.bbo:
            self.bbo = bbo
            post = self.post
            post.floor.tape(Bbo(post.now, self.symbol, bid, bid_size, ask, ask_size))
        self.publish_nbbo()

    def publish_nbbo(self) -> None:
        """Home against the best of the rest: by price, then size, then the earlier quote."""
        away, post = self.away, self.post
        bid, bid_size, ask, ask_size = self.bbo
        bid_market = ask_market = post.home
        if bid < away.bid or (
            bid == away.bid and (bid_size, away.bid_arrival) <= (away.bid_size, self.arrival)
        ):
            bid, bid_size, bid_market = away.bid, away.bid_size, away.bid_market
        if (
            not ask
            or 0 < away.ask < ask
            or (ask == away.ask and (ask_size, away.ask_arrival) <= (away.ask_size, self.arrival))
        ):
            ask, ask_size, ask_market = away.ask, away.ask_size, away.ask_market
        nbbo = bid, bid_size, bid_market, ask, ask_size, ask_market
        if nbbo != self.nbbo:
            self.nbbo = nbbo
            post.floor.tape(
                Nbbo(
                    post.now,
                    post.seq,
                    self.symbol,
                    bid,
                    bid_size,
                    bid_market,
                    ask,
                    ask_size,
                    ask_market,
                )
            )
