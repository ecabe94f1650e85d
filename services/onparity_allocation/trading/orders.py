"""An order's life: accepted, handled, replaced, cancelled or resolved."""

from onparity_allocation.book.interests import Ticket
from onparity_allocation.book.series import Series
from onparity_allocation.trading import autox, eq_priority, matching
from onparity_core import limits
from onparity_core.events import Cancel, Order, Replace, Resolve
from onparity_core.words import Cancelled, Manual, OrderState, Rejected, Role


def accept(series: Series, order: Order) -> Ticket | None:
    """The order's ticket, or None if it is rejected."""
    post, order_id = series.post, order.id
    if post.halted:
        post.reject(order.seq, Rejected.HALTED, f"order {order_id}: {post.name} is halted")
    elif post.ids.count >= limits.ORDERS_A_DAY or len(post.tickets) >= limits.LIVE_ORDERS:
        post.reject(order.seq, Rejected.LIMIT, f"order {order_id}: {post.name} has too many orders")
    elif order_id in post.tickets or not post.ids.claim(order_id):
        detail = f"order id {order_id} is taken in {post.name}"
        post.reject(order.seq, Rejected.DUPLICATE_ID, detail)
    else:
        ticket = post.tickets[order_id] = Ticket(
            order_id,
            _role_of(order),
            symbol=series.text,
            side=order.side,
            qty=order.qty,
            price=order.price,
            tif=order.tif,
            place=order.arrival,
        )
        ticket.account, ticket.facilitator = order.account, order.facilitator
        series.report(ticket, "accepted", ticket.qty, ticket.price)
        return ticket
    return None


def _role_of(order: Order) -> Role:
    if order.origin == "firm":
        return Role.FIRM
    return Role.BOOKED if order.via == "book" else Role.CUSTOMER


def handle(series: Series, ticket: Ticket) -> None:
    ticket.state = OrderState.WORKING
    series.post.floor.orders_by_handling.add(_send_on(series, ticket))


def _send_on(series: Series, ticket: Ticket) -> str:
    """To the book, to an eQPriority window, to AUTO-X or to manual handling. Gives which."""
    if ticket.price and not matching.is_marketable(series, ticket):
        matching.rest(series, ticket)
        return "book"
    if eq_priority.applies(series, ticket):
        reason = eq_priority.announce(series, ticket)
        if reason is None:
            return "eq_priority"
        go_manual(series, ticket, reason)
        return "manual"
    if not series.post.rules.terms.has_autox:
        _work_or_kill(series, ticket)
        return "book"
    decision = autox.decide(series, ticket)
    if isinstance(decision, autox.Automatic):
        _execute(series, ticket, decision)
        return decision.method
    go_manual(series, ticket, decision)
    return "manual"


def _execute(series: Series, ticket: Ticket, automatic: autox.Automatic) -> None:
    beyond = ticket.size - series.post.rules.autox_size
    if ticket.tif == "fok" and beyond > 0 and not matching.can_fill(series, ticket, beyond):
        series.cancel(ticket, Cancelled.FOK)
        return
    autox.execute(series, ticket, automatic)
    if ticket.size:
        go_manual(series, ticket, Manual.OVER_GUARANTEE)


def go_manual(series: Series, ticket: Ticket, reason: Manual) -> None:
    series.post.floor.manual_orders.add(reason)
    series.report(ticket, "manual", ticket.size, ticket.price, reason)
    if series.post.rules.holds_manual_orders and ticket.waits():
        ticket.state = OrderState.HELD
        series.report(ticket, "held", ticket.size, ticket.price, reason)
    else:
        _work_or_kill(series, ticket)


def _work_or_kill(series: Series, ticket: Ticket) -> None:
    if ticket.tif == "fok" and not matching.can_fill(series, ticket, ticket.size):
        series.cancel(ticket, Cancelled.FOK)
    else:
        matching.work(series, ticket)


def cancel(series: Series, request: Cancel) -> None:
    if ticket := _find(series, request.seq, request.id, OrderState.RESTING):
        series.cancel(ticket, Cancelled.REQUESTED)


def replace(series: Series, request: Replace) -> None:
    ticket = _find(series, request.seq, request.id, OrderState.RESTING)
    if ticket is None:
        return
    qty = ticket.qty if request.qty is None else request.qty
    price, left = request.price or ticket.price, qty - (ticket.qty - ticket.size)
    if left <= 0:
        series.cancel(ticket, Cancelled.REPLACED)
    elif price == ticket.price and left <= ticket.size:
        series.reduce(ticket, ticket.size - left)
        ticket.qty = qty
        series.report(ticket, "replaced", qty, price)
    elif series.post.halted:
        series.post.reject(request.seq, Rejected.HALTED, f"order {ticket.id}: the class is halted")
    else:
        series.own(ticket).reduce(ticket, ticket.size)
        ticket.size, ticket.qty, ticket.price, ticket.place = left, qty, price, request.arrival
        series.report(ticket, "replaced", qty, price)
        series.publish()
        handle(series, ticket)


def resolve(series: Series, decision: Resolve) -> None:
    post, ticket = series.post, _find(series, decision.seq, decision.order, OrderState.HELD)
    if ticket is None:
        return
    if decision.action == "cancel":
        series.cancel(ticket, Cancelled.RESOLVED)
    elif post.halted:
        post.reject(decision.seq, Rejected.HALTED, f"order {ticket.id}: the class is halted")
    elif decision.action == "trade":
        ticket.state, ticket.place = OrderState.WORKING, decision.arrival
        matching.work(series, ticket)
    elif series.away_rank(ticket) <= series.facing(ticket).reach(ticket.price):
        matching.route(series, ticket)
    else:
        detail = f"order {ticket.id}: no away market is in its limit"
        post.reject(decision.seq, Rejected.NO_ROUTE, detail)


def _find(series: Series, seq: int, order_id: str, state: OrderState) -> Ticket | None:
    ticket = series.post.tickets.get(order_id)
    if ticket is not None and ticket.symbol == series.text and ticket.state is state:
        return ticket
    reason = Rejected.NOT_HELD if state is OrderState.HELD else Rejected.NOT_RESTING
    series.post.reject(seq, reason, f"order {order_id} is not {state} in {series.text}")
    return None
