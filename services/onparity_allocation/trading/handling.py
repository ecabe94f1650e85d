"""Where an order goes in its turn: to wait, to the book, to AUTO-X or to manual handling."""

from onparity_allocation.auctions import eq_priority, pre_open
from onparity_allocation.book.interests import LiveOrder
from onparity_allocation.book.series import Series
from onparity_allocation.execution import autox, directed, matching
from onparity_allocation.execution.plan import can_fill
from onparity_core.protocol.words import Cancelled, Manual, OrderState


def handle(series: Series, order: LiveOrder, may_announce: bool = True) -> None:
    order.state = OrderState.WORKING
    series.klass.drop_killed_facilitator(order)
    series.note_arrival(order.place)
    way = _set_aside(series, order) or _send_on(series, order, may_announce)
    series.klass.partition.orders_by_handling.add(way)


def _set_aside(series: Series, order: LiveOrder) -> str:
    """Deals with an order that is not to trade now, and gives how. Empty for any other."""
    if order.has_stop():
        series.add_stop(order)
        series.report(order, "waiting", order.size, order.stop, "stop")
        series.check_stops()
        return "stop"
    if order.is_directed and order.terms is not None:
        directed.note_arrival(series, order, order.terms.directed_to)
    is_marketable = not order.has_limit() or matching.is_marketable(series, order)
    if is_marketable and order.is_post_only():
        series.cancel(order, Cancelled.POST_ONLY)
        return "book"
    if series.pre_open:
        pre_open.gather(series, order)
        return "pre_open"
    if is_marketable:
        return ""
    matching.rest(series, order)
    return "book"


def _send_on(series: Series, order: LiveOrder, may_announce: bool) -> str:
    """A marketable order: to eQPriority, the book, AUTO-X or manual handling. Gives which."""
    if may_announce and eq_priority.applies(series, order):
        reason = eq_priority.announce(series, order)
        if reason is None:
            return "eq_priority"
        go_manual(series, order, reason)
        return "manual"
    if not series.klass.rules.terms.has_autox:
        _work_or_kill(series, order)
        return "book"
    decision = autox.decide(series, order)
    if isinstance(decision, autox.Automatic):
        _execute(series, order, decision)
        return decision.method
    go_manual(series, order, decision)
    return "manual"


def _execute(series: Series, order: LiveOrder, automatic: autox.Automatic) -> None:
    beyond = order.size - series.klass.rules.autox_size(series.text)
    if order.tif == "fok" and beyond > 0 and not can_fill(series, order, beyond):
        series.cancel(order, Cancelled.FOK)
        return
    autox.execute(series, order, automatic)
    if order.size:
        go_manual(series, order, Manual.OVER_GUARANTEE)


def go_manual(series: Series, order: LiveOrder, reason: Manual) -> None:
    series.klass.partition.manual_orders.add(reason)
    series.report(order, "manual", order.size, order.price, reason)
    if series.klass.rules.holds_manual_orders and order.waits():
        order.state = OrderState.HELD
        series.report(order, "held", order.size, order.price, reason)
    else:
        _work_or_kill(series, order)


def _work_or_kill(series: Series, order: LiveOrder) -> None:
    if order.tif == "fok" and not can_fill(series, order, order.size):
        series.cancel(order, Cancelled.FOK)
    else:
        matching.work(series, order)
