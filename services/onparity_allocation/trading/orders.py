"""An order's life: accepted, replaced, cancelled or resolved."""

from onparity_allocation.book.interests import LiveOrder, key_of
from onparity_allocation.book.series import Series
from onparity_allocation.execution import matching
from onparity_allocation.risk import member_limits, price_band
from onparity_allocation.trading import handling
from onparity_core.protocol.events import Cancel, Order, Replace, Resolve
from onparity_core.protocol.words import Cancelled, OrderState, Rejected, Role
from onparity_core.values import limits


def accept(series: Series, event: Order) -> LiveOrder | None:
    """The order's ticket, or None if it is rejected."""
    klass, order_id, key = series.klass, event.id, key_of(event.member, event.id)
    if series.halted:
        what = klass.name if klass.partition.switches.is_off("trading", klass.name) else series.text
        klass.reject(event, Rejected.HALTED, f"order {order_id}: {what} is halted")
    elif series.pre_open and event.facilitator:
        klass.reject(event, Rejected.NOT_OPEN, f"order {order_id}: an opening facilitates none")
    elif klass.ids.count >= limits.ORDERS_A_DAY or len(klass.orders) >= limits.LIVE_ORDERS:
        klass.reject(event, Rejected.LIMIT, f"order {order_id}: {klass.name} has too many orders")
    elif key in klass.orders:
        _reject_duplicate(series, event)
    elif _passes(series, event, order := _order_for(series, event), checks_band=True):
        if klass.ids.claim(key):
            klass.keep(order)
            klass.recount(order)
            series.report(order, "accepted", order.qty, order.price)
            return order
        _reject_duplicate(series, event)
    return None


def _reject_duplicate(series: Series, event: Order) -> None:
    detail = f"order id {event.id} is taken in {series.klass.name}"
    series.klass.reject(event, Rejected.DUPLICATE_ID, detail)


def _order_for(series: Series, event: Order) -> LiveOrder:
    order = LiveOrder(
        event.id,
        _role_of(event),
        symbol=series.text,
        side=event.side,
        qty=event.qty,
        price=event.price,
        tif=event.tif,
        place=event.arrival,
    )
    order.assign(event.member, event.account)
    order.facilitator = event.facilitator
    order.stop, order.display, order.post_only = event.stop, event.display, event.post_only
    order.iso, order.routes, order.directed_to = event.iso, event.route, event.directed_to
    order.closing = order.role is Role.TRADER
    return order


def _passes(series: Series, event: Order | Replace, order: LiveOrder, checks_band: bool) -> bool:
    """Rejects the event if a protection refuses the order's terms."""
    klass, band = series.klass, series.klass.rules.price_band
    refusal: tuple[Rejected, str] | None = None
    if band is not None and checks_band and not order.stop:
        breach = price_band.breach(series, band, order.buys, order.price)
        refusal = (Rejected.PRICE_BAND, breach) if breach else None
    if refusal is None and klass.rules.protects_members and order.member:
        refusal = member_limits.refusal(series, order)
    if refusal is not None:
        klass.reject(event, refusal[0], f"order {order.id}: {refusal[1]}")
    return refusal is None


def _role_of(event: Order) -> Role:
    if event.origin == "firm":
        # Phlx 1014(g)(i): only a trader stands in the crowd for an account of their own.
        closes_in_person = event.open_close == "close" and event.via == "crowd"
        return Role.TRADER if closes_in_person else Role.FIRM
    return Role.BOOKED if event.via == "book" else Role.CUSTOMER


def cancel(series: Series, request: Cancel) -> None:
    if order := _find(series, request, request.id, OrderState.RESTING):
        series.cancel(order, Cancelled.REQUESTED)


def replace(series: Series, request: Replace) -> None:
    order = _find(series, request, request.id, OrderState.RESTING)
    if order is None:
        return
    qty = order.qty if request.qty is None else request.qty
    price, left = request.price or order.price, qty - (order.qty - order.left())
    stop = request.stop or order.stop
    if request.stop and not order.stop:
        detail = f"order {order.id} is no stop order that waits, so it has no stop to change"
        series.klass.reject(request, Rejected.BAD_TERMS, detail)
    elif left <= 0:
        series.cancel(order, Cancelled.REPLACED)
    elif price == order.price and stop == order.stop and left <= order.left():
        _shrink(series, order, left)
        order.qty = qty
        series.report(order, "replaced", qty, price)
    elif series.halted:
        series.klass.reject(request, Rejected.HALTED, f"order {order.id}: the class is halted")
    elif _may_become(series, request, order, qty, price):
        series.withdraw(order)
        order.size, order.qty, order.price, order.stop = left, qty, price, stop
        order.place, order.turn = request.arrival, 0
        series.klass.recount(order)
        series.report(order, "replaced", qty, price)
        series.publish()
        handling.handle(series, order)


def _may_become(series: Series, request: Replace, order: LiveOrder, qty: int, price: int) -> bool:
    """Tries the new terms on a copy, and values the order anew if they pass."""
    rules = series.klass.rules
    if rules.price_band is None and not rules.protects_members:
        order.valued_at = 0
        return True
    side, tif = order.side, order.tif
    new = LiveOrder(
        order.id,
        order.role,
        symbol=series.text,
        side=side,
        qty=qty,
        price=price,
        tif=tif,
        place=0,
    )
    new.assign(order.member, order.account)
    new.size, new.stop = qty - (order.qty - order.left()), request.stop or order.stop
    if not _passes(series, request, new, checks_band=price != order.price):
        return False
    order.valued_at = new.valued_at
    return True


def _shrink(series: Series, order: LiveOrder, left: int) -> None:
    """A reserve order gives up hidden size first."""
    book, shown = series.own(order), order.size
    if order.hidden:
        book.show(order, order.left())
    series.reduce(order, order.size - left)
    if left > shown:
        book.show(order, shown)


def resolve(series: Series, decision: Resolve) -> None:
    klass, order = series.klass, _find(series, decision, decision.order, OrderState.HELD)
    if order is None:
        return
    if decision.action == "cancel":
        series.cancel(order, Cancelled.RESOLVED)
    elif series.halted:
        klass.reject(decision, Rejected.HALTED, f"order {order.id}: the class is halted")
    elif series.pre_open:
        klass.reject(decision, Rejected.NOT_OPEN, f"order {order.id}: the series has not opened")
    elif decision.action == "trade":
        order.state, order.place, order.turn = OrderState.WORKING, decision.arrival, 0
        series.note_arrival(order.place)
        matching.work(series, order)
    elif series.away_rank(order) <= series.facing(order).reach(order.price):
        matching.route(series, order)
    else:
        detail = f"order {order.id}: no away market is in its limit"
        klass.reject(decision, Rejected.NO_ROUTE, detail)


def _find(
    series: Series, request: Cancel | Replace | Resolve, order_id: str, state: OrderState
) -> LiveOrder | None:
    """A stop that waits can be changed as a resting order can."""
    order = series.klass.order_of(request.member, order_id)
    if order is not None and order.symbol == series.text:
        found = OrderState.RESTING if order.state is OrderState.STOP else order.state
        if found is state:
            return order
    reason = Rejected.NOT_HELD if state is OrderState.HELD else Rejected.NOT_RESTING
    series.klass.reject(request, reason, f"order {order_id} is not {state} in {series.text}")
    return None
