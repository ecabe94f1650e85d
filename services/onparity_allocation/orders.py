"""An order's life: accepted, handled, replaced, cancelled or resolved."""

from onparity_allocation import autox, eq_priority, matching
from onparity_allocation.book import Ticket
from onparity_allocation.series import Series
from onparity_core import limits
from onparity_core.events import Cancel, Order, Replace, Resolve


def accept(series: Series, order: Order) -> Ticket | None:
    """The order's ticket, or None if it is rejected."""
    post = series.post
    if post.halted:
        post.reject(order.seq, "halted", f"order {order.id}: {post.name} is halted")
    elif post.ids.count >= limits.ORDERS_A_DAY or len(post.tickets) >= limits.LIVE_ORDERS:
        post.reject(order.seq, "limit", f"order {order.id}: {post.name} has too many orders")
    elif order.id in post.tickets or not post.ids.claim(order.id):
        post.reject(order.seq, "duplicate_id", f"order id {order.id} is taken in {post.name}")
    else:
        role = "firm" if order.origin == "firm" else "booked" if order.via == "book" else "customer"
        ticket = post.tickets[order.id] = Ticket(
            order.id,
            role,
            order.qty,
            False,
            False,
            order.arrival,
            0,
            series.symbol,
            order.side,
            order.qty,
            order.price,
            order.tif,
            order.account,
            order.facilitator,
        )
        series.report(ticket, "accepted", order.qty, order.price)
        return ticket
    return None


def handle(series: Series, ticket: Ticket) -> None:
    """Sends a new arrival to the book, to AUTO-X, to an eQPriority window or to manual handling."""
    post = series.post
    ticket.state = "working"
    if ticket.price and not matching.is_marketable(series, ticket):
        handling = "book"
        matching.rest(series, ticket)
    elif post.rules.eq_priority_ms and eq_priority.applies(series, ticket):
        reason = eq_priority.announce(series, ticket)
        handling = "manual" if reason else "eq_priority"
        if reason:
            go_manual(series, ticket, reason)
    elif not post.terms.program.autox:
        handling = "book"
        _work_or_kill(series, ticket)
    elif isinstance(decision := autox.decide(series, ticket), str):
        handling = "manual"
        go_manual(series, ticket, decision)
    else:
        handling = decision.method
        beyond = ticket.size - post.rules.guarantee
        if ticket.tif == "fok" and beyond > 0 and not matching.can_fill(series, ticket, beyond):
            series.cancel(ticket, "fok")
        else:
            autox.execute(series, ticket, decision)
            if ticket.size:
                go_manual(series, ticket, "over_guarantee")
    post.floor.counts["orders", handling] += 1


def go_manual(series: Series, ticket: Ticket, reason: str) -> None:
    series.post.floor.counts["manual_orders", reason] += 1
    series.report(ticket, "manual", ticket.size, ticket.price, reason)
    if series.post.rules.manual == "hold" and ticket.tif in ("day", "gtc"):
        ticket.state = "held"
        series.report(ticket, "held", ticket.size, ticket.price, reason)
    else:
        _work_or_kill(series, ticket)


def _work_or_kill(series: Series, ticket: Ticket) -> None:
    if ticket.tif == "fok" and not matching.can_fill(series, ticket, ticket.size):
        series.cancel(ticket, "fok")
    else:
        matching.work(series, ticket)


def cancel(series: Series, request: Cancel) -> None:
    if ticket := _find(series, request.seq, request.id, "resting"):
        series.cancel(ticket, "requested")


def replace(series: Series, request: Replace) -> None:
    ticket = _find(series, request.seq, request.id, "resting")
    if ticket is None:
        return
    qty = ticket.qty if request.qty is None else request.qty
    price, left = request.price or ticket.price, qty - (ticket.qty - ticket.size)
    if left <= 0:
        series.cancel(ticket, "replaced")
    elif price == ticket.price and left <= ticket.size:
        series.reduce(ticket, ticket.size - left)
        ticket.qty = qty
        series.report(ticket, "replaced", qty, price)
    elif series.post.halted:
        series.post.reject(request.seq, "halted", f"order {ticket.id}: the class is halted")
    else:
        series.own(ticket.side).reduce(ticket, ticket.size)
        ticket.size, ticket.qty, ticket.price, ticket.place = left, qty, price, request.arrival
        series.report(ticket, "replaced", qty, price)
        series.publish()
        handle(series, ticket)


def resolve(series: Series, decision: Resolve) -> None:
    post, ticket = series.post, _find(series, decision.seq, decision.order, "held")
    if ticket is None:
        return
    book, away = series.facing(ticket.side)
    if decision.action == "cancel":
        series.cancel(ticket, "resolved")
    elif post.halted:
        post.reject(decision.seq, "halted", f"order {ticket.id}: the class is halted")
    elif decision.action == "trade":
        ticket.state, ticket.place = "working", decision.arrival
        matching.work(series, ticket)
    elif away <= book.reach(ticket.price):
        matching.route(series, ticket)
    else:
        post.reject(decision.seq, "no_route", f"order {ticket.id}: no away market is in its limit")


def _find(series: Series, seq: int, order_id: str, state: str) -> Ticket | None:
    ticket = series.post.tickets.get(order_id)
    if ticket and ticket.symbol == series.symbol and ticket.state == state:
        return ticket
    series.post.reject(seq, f"not_{state}", f"order {order_id} is not {state} in {series.symbol}")
    return None
