"""A customer's order with its other side arranged: it trades at once, or goes to an auction."""

from typing import Final

from onparity_allocation.auctions import windows
from onparity_allocation.book.series import Series
from onparity_allocation.book.window import Window
from onparity_allocation.division.interest import Award, Interest
from onparity_allocation.execution import fills
from onparity_allocation.trading import orders
from onparity_core.protocol.events import Cross, Order
from onparity_core.protocol.packing.order_objects import fill_order, price_in_object
from onparity_core.protocol.packing.order_rows import OrderRow
from onparity_core.protocol.views import price_or_none
from onparity_core.protocol.words import Basis, PartyKind, Rejected, Role
from onparity_core.values.prices import format_price

SMALL_CROSS: Final = 50


def cross(series: Series, event: Cross) -> None:
    klass = series.klass
    if not event.member and klass.rejects_killed(event, event.contra):
        return
    if refusal := _refusal(series, event):
        detail = f"cross {event.id} at {format_price(event.price)}: {refusal[1]}"
        klass.reject(event, refusal[0], detail)
        return
    entered = Order(event.ts, event.seq, event.symbol, event.id, event.side, event.qty, event.price)
    entered.arrival, entered.member, entered.account = event.arrival, event.member, event.account
    order = orders.accept(series, fill_order(OrderRow(), entered))
    if order is None:
        return
    series.note_arrival(order.place)
    if event.contra_origin == "firm":
        rank = series.facing(order).rank(event.price)
        window = Window(order, rank, event.contra, event.contra_account)
        windows.announce(series, window, klass.rules.auction_ns)
    else:
        contra = Interest(event.contra, Role.CUSTOMER, event.qty, kind=PartyKind.ARRANGED)
        contra.member, contra.account = event.member, event.contra_account
        awards = [Award(contra, event.qty, Basis.CROSS)]
        fills.trade_off_book(series, order, event.price, awards, "cross")
    klass.partition.orders_by_handling.add("auction" if event.contra_origin == "firm" else "cross")


def _refusal(series: Series, event: Cross) -> tuple[Rejected, str] | None:
    bid = price_in_object(series.nbbo_bid())
    ask = price_in_object(series.nbbo_ask())
    price = event.price
    if series.halted:
        return Rejected.HALTED, "trading is halted"
    if series.pre_open:
        return Rejected.NOT_OPEN, "the series has not opened"
    if (bid is not None and price < bid) or (ask is not None and price > ask):
        nbbo = f"{price_or_none(bid) or 'no bid'} to {price_or_none(ask) or 'no offer'}"
        return Rejected.OUTSIDE_NBBO, f"the NBBO is {nbbo}"
    for book in (series.bids, series.offers):
        level = book.level_at(book.rank(price))
        if level is not None and level.has_customers():
            return Rejected.CUSTOMER_BOOKED, "a customer is booked at that price"
    if event.contra_origin == "customer":
        return None
    if series.window is not None:
        return Rejected.AUCTION_RUNNING, f"order {series.window.order.id} is being auctioned"
    is_narrow = (
        bid is not None and ask is not None and bid < ask <= series.klass.rules.ladder.step(bid, 1)
    )
    if event.qty < SMALL_CROSS and is_narrow and price == (ask if event.side == "buy" else bid):
        why = f"under {SMALL_CROSS} contracts must better a market that is one tick wide"
        return Rejected.MUST_IMPROVE, why
    return None
