"""A customer's order with its other side arranged: it trades at once, or goes to an auction."""

from typing import Final

from onparity_allocation.auctions import windows
from onparity_allocation.book.series import Series
from onparity_allocation.book.window import Window
from onparity_allocation.division.interest import Award, Interest
from onparity_allocation.execution import matching
from onparity_allocation.trading import orders
from onparity_core.protocol.events import Cross, Order
from onparity_core.protocol.words import Basis, Rejected, Role
from onparity_core.values.prices import format_price

SMALL_CROSS: Final = 50


def cross(series: Series, event: Cross) -> None:
    klass = series.klass
    if refusal := _refusal(series, event):
        detail = f"cross {event.id} at {format_price(event.price)}: {refusal[1]}"
        klass.reject(event, refusal[0], detail)
        return
    entered = Order(event.ts, event.seq, event.symbol, event.id, event.side, event.qty, event.price)
    entered.arrival, entered.member, entered.account = event.arrival, event.member, event.account
    order = orders.accept(series, entered)
    if order is None:
        return
    series.note_arrival(order.place)
    if event.contra_origin == "firm":
        rank = series.facing(order).rank(event.price)
        window = Window(order, rank, event.contra, event.contra_account)
        windows.announce(series, window, klass.rules.auction_ns)
    else:
        contra = Award(Interest(event.contra, Role.CUSTOMER, event.qty), event.qty, Basis.CROSS)
        contra.to.member, contra.to.account = event.member, event.contra_account
        matching.record(series, order, event.price, [contra], "cross")
    klass.partition.orders_by_handling.add("auction" if event.contra_origin == "firm" else "cross")


def _refusal(series: Series, event: Cross) -> tuple[Rejected, str] | None:
    bid, ask, price = series.nbbo.bid, series.nbbo.ask, event.price
    if series.halted:
        return Rejected.HALTED, "trading is halted"
    if series.pre_open:
        return Rejected.NOT_OPEN, "the series has not opened"
    if price < bid or price > ask > 0:
        nbbo = f"{format_price(bid) or 'no bid'} to {format_price(ask) or 'no offer'}"
        return Rejected.OUTSIDE_NBBO, f"the NBBO is {nbbo}"
    for book in (series.bids, series.offers):
        level = book.level_at(book.rank(price))
        if level is not None and level.has_customers():
            return Rejected.CUSTOMER_BOOKED, "a customer is booked at that price"
    if event.contra_origin == "customer":
        return None
    if series.window is not None:
        return Rejected.AUCTION_RUNNING, f"order {series.window.order.id} is being auctioned"
    is_narrow = bid > 0 and bid < ask <= series.klass.rules.ladder.step(bid, 1)
    if event.qty < SMALL_CROSS and is_narrow and price == (ask if event.side == "buy" else bid):
        why = f"under {SMALL_CROSS} contracts must better a market that is one tick wide"
        return Rejected.MUST_IMPROVE, why
    return None
