"""An order's life: accepted, replaced, cancelled or resolved."""

from onparity_allocation.book.interests import Ticket, key_of
from onparity_allocation.book.series import Series
from onparity_allocation.execution import matching
from onparity_allocation.risk import member_limits, price_band
from onparity_allocation.trading import handling
from onparity_core.protocol.events import Cancel, Order, Replace, Resolve
from onparity_core.protocol.words import Cancelled, OrderState, Rejected, Role
from onparity_core.values import limits


def accept(series: Series, order: Order) -> Ticket | None:
    """The order's ticket, or None if it is rejected."""
    post, order_id, key = series.post, order.id, key_of(order.member, order.id)
    if series.halted:
        what = post.name if post.floor.switches.is_off("trading", post.name) else series.text
        post.reject(order, Rejected.HALTED, f"order {order_id}: {what} is halted")
    elif series.pre_open and order.facilitator:
        post.reject(order, Rejected.NOT_OPEN, f"order {order_id}: an opening facilitates none")
    elif post.ids.count >= limits.ORDERS_A_DAY or len(post.tickets) >= limits.LIVE_ORDERS:
        post.reject(order, Rejected.LIMIT, f"order {order_id}: {post.name} has too many orders")
    elif key in post.tickets:
        _reject_duplicate(series, order)
    elif _passes(series, order, ticket := _ticket_for(series, order), checks_band=True):
        if post.ids.claim(key):
            post.keep(ticket)
            post.recount(ticket)
            series.report(ticket, "accepted", ticket.qty, ticket.price)
            return ticket
        _reject_duplicate(series, order)
    return None


def _reject_duplicate(series: Series, order: Order) -> None:
    detail = f"order id {order.id} is taken in {series.post.name}"
    series.post.reject(order, Rejected.DUPLICATE_ID, detail)


def _ticket_for(series: Series, order: Order) -> Ticket:
    ticket = Ticket(
        order.id,
        _role_of(order),
        symbol=series.text,
        side=order.side,
        qty=order.qty,
        price=order.price,
        tif=order.tif,
        place=order.arrival,
    )
    ticket.assign(order.member, order.account)
    ticket.facilitator = order.facilitator
    ticket.stop, ticket.display, ticket.post_only = order.stop, order.display, order.post_only
    ticket.iso, ticket.routes, ticket.directed_to = order.iso, order.route, order.directed_to
    ticket.closing = ticket.role is Role.TRADER
    return ticket


def _passes(series: Series, event: Order | Replace, ticket: Ticket, checks_band: bool) -> bool:
    """Rejects the event if a protection refuses the ticket's terms."""
    post, band = series.post, series.post.rules.price_band
    refusal: tuple[Rejected, str] | None = None
    if band is not None and checks_band and not ticket.stop:
        breach = price_band.breach(series, band, ticket.buys, ticket.price)
        refusal = (Rejected.PRICE_BAND, breach) if breach else None
    if refusal is None and post.rules.protects_members and ticket.member:
        refusal = member_limits.refusal(series, ticket)
    if refusal is not None:
        post.reject(event, refusal[0], f"order {ticket.id}: {refusal[1]}")
    return refusal is None


def _role_of(order: Order) -> Role:
    if order.origin == "firm":
        # Phlx 1014(g)(i): only a trader stands in the crowd for an account of their own.
        closes_in_person = order.open_close == "close" and order.via == "crowd"
        return Role.TRADER if closes_in_person else Role.FIRM
    return Role.BOOKED if order.via == "book" else Role.CUSTOMER


def cancel(series: Series, request: Cancel) -> None:
    if ticket := _find(series, request, request.id, OrderState.RESTING):
        series.cancel(ticket, Cancelled.REQUESTED)


def replace(series: Series, request: Replace) -> None:
    ticket = _find(series, request, request.id, OrderState.RESTING)
    if ticket is None:
        return
    qty = ticket.qty if request.qty is None else request.qty
    price, left = request.price or ticket.price, qty - (ticket.qty - ticket.left())
    stop = request.stop or ticket.stop
    if request.stop and not ticket.stop:
        detail = f"order {ticket.id} is no stop order that waits, so it has no stop to change"
        series.post.reject(request, Rejected.BAD_TERMS, detail)
    elif left <= 0:
        series.cancel(ticket, Cancelled.REPLACED)
    elif price == ticket.price and stop == ticket.stop and left <= ticket.left():
        _shrink(series, ticket, left)
        ticket.qty = qty
        series.report(ticket, "replaced", qty, price)
    elif series.halted:
        series.post.reject(request, Rejected.HALTED, f"order {ticket.id}: the class is halted")
    elif _may_become(series, request, ticket, qty, price):
        series.withdraw(ticket)
        ticket.size, ticket.qty, ticket.price, ticket.stop = left, qty, price, stop
        ticket.place, ticket.turn = request.arrival, 0
        series.post.recount(ticket)
        series.report(ticket, "replaced", qty, price)
        series.publish()
        handling.handle(series, ticket)


def _may_become(series: Series, request: Replace, ticket: Ticket, qty: int, price: int) -> bool:
    """Tries the new terms on a copy, and values the order anew if they pass."""
    rules = series.post.rules
    if rules.price_band is None and not rules.protects_members:
        ticket.valued_at = 0
        return True
    side, tif = ticket.side, ticket.tif
    new = Ticket(
        ticket.id,
        ticket.role,
        symbol=series.text,
        side=side,
        qty=qty,
        price=price,
        tif=tif,
        place=0,
    )
    new.assign(ticket.member, ticket.account)
    new.size, new.stop = qty - (ticket.qty - ticket.left()), request.stop or ticket.stop
    if not _passes(series, request, new, checks_band=price != ticket.price):
        return False
    ticket.valued_at = new.valued_at
    return True


def _shrink(series: Series, ticket: Ticket, left: int) -> None:
    """A reserve order gives up hidden size first."""
    book, shown = series.own(ticket), ticket.size
    if ticket.hidden:
        book.show(ticket, ticket.left())
    series.reduce(ticket, ticket.size - left)
    if left > shown:
        book.show(ticket, shown)


def resolve(series: Series, decision: Resolve) -> None:
    post, ticket = series.post, _find(series, decision, decision.order, OrderState.HELD)
    if ticket is None:
        return
    if decision.action == "cancel":
        series.cancel(ticket, Cancelled.RESOLVED)
    elif series.halted:
        post.reject(decision, Rejected.HALTED, f"order {ticket.id}: the class is halted")
    elif series.pre_open:
        post.reject(decision, Rejected.NOT_OPEN, f"order {ticket.id}: the series has not opened")
    elif decision.action == "trade":
        ticket.state, ticket.place, ticket.turn = OrderState.WORKING, decision.arrival, 0
        series.note_arrival(ticket.place)
        matching.work(series, ticket)
    elif series.away_rank(ticket) <= series.facing(ticket).reach(ticket.price):
        matching.route(series, ticket)
    else:
        detail = f"order {ticket.id}: no away market is in its limit"
        post.reject(decision, Rejected.NO_ROUTE, detail)


def _find(
    series: Series, request: Cancel | Replace | Resolve, order_id: str, state: OrderState
) -> Ticket | None:
    """A stop that waits can be changed as a resting order can."""
    ticket = series.post.ticket_of(request.member, order_id)
    if ticket is not None and ticket.symbol == series.text:
        found = OrderState.RESTING if ticket.state is OrderState.STOP else ticket.state
        if found is state:
            return ticket
    reason = Rejected.NOT_HELD if state is OrderState.HELD else Rejected.NOT_RESTING
    series.post.reject(request, reason, f"order {order_id} is not {state} in {series.text}")
    return None
