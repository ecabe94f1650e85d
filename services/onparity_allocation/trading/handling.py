"""Where an order goes in its turn: to wait, to the book, to AUTO-X or to manual handling."""

from onparity_allocation.auctions import eq_priority, pre_open
from onparity_allocation.book.interests import Ticket
from onparity_allocation.book.series import Series
from onparity_allocation.execution import autox, directed, matching
from onparity_core.protocol.words import Cancelled, Manual, OrderState


def handle(series: Series, ticket: Ticket, may_announce: bool = True) -> None:
    ticket.state = OrderState.WORKING
    series.note_arrival(ticket.place)
    way = _set_aside(series, ticket) or _send_on(series, ticket, may_announce)
    series.post.floor.orders_by_handling.add(way)


def _set_aside(series: Series, ticket: Ticket) -> str:
    """Deals with an order that is not to trade now, and gives how. Empty for any other."""
    if ticket.stop:
        series.report(ticket, "waiting", ticket.size, ticket.stop, "stop")
        series.add_stop(ticket)
        series.check_stops()
        return "stop"
    if ticket.directed_to:
        directed.note_arrival(series, ticket)
    is_marketable = not ticket.price or matching.is_marketable(series, ticket)
    if ticket.post_only and is_marketable:
        series.cancel(ticket, Cancelled.POST_ONLY)
        return "book"
    if series.pre_open:
        pre_open.gather(series, ticket)
        return "pre_open"
    if is_marketable:
        return ""
    matching.rest(series, ticket)
    return "book"


def _send_on(series: Series, ticket: Ticket, may_announce: bool) -> str:
    """A marketable order: to eQPriority, the book, AUTO-X or manual handling. Gives which."""
    if may_announce and eq_priority.applies(series, ticket):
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
    beyond = ticket.size - series.post.rules.autox_size(series.text)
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
