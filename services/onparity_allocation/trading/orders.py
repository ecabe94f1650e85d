"""An order's life: accepted, replaced, cancelled or resolved."""

from mypy_extensions import i64

from onparity_allocation.book.interests import LiveOrder
from onparity_allocation.book.series import Series
from onparity_allocation.execution import matching
from onparity_allocation.risk import member_limits, order_room, price_band
from onparity_allocation.trading import handling
from onparity_core.protocol.events import Replace, Resolve
from onparity_core.protocol.packing.order_rows import OrderRow
from onparity_core.protocol.words import Cancelled, OrderState, Rejected, Role
from onparity_core.values.prices import format_price


def accept(series: Series, row: OrderRow) -> LiveOrder | None:
    """The order, now live, or None if it is rejected."""
    klass, order = series.klass, LiveOrder(row, _role_of(row), series.text)
    refusal: tuple[Rejected, str] | None = None
    if series.halted:
        what = klass.name if klass.partition.switches.is_off("trading", klass.name) else series.text
        refusal = Rejected.HALTED, f"order {order.id}: {what} is halted"
    elif series.pre_open and order.facilitator():
        refusal = Rejected.NOT_OPEN, f"order {order.id}: an opening facilitates none"
    elif crowded := order_room.lack(klass, order.member):
        refusal = Rejected.LIMIT, f"order {order.id}: {crowded}"
    elif order.key not in klass.orders:
        refusal = _refusal(series, order)
        if refusal is None and klass.ids.claim(order.key):
            klass.keep(order)
            klass.recount(order)
            series.report(order, "accepted", order.qty, order.price, request=row.seq)
            return order
    reason, detail = refusal or (
        Rejected.DUPLICATE_ID,
        f"order id {order.id} is taken in {klass.name}",
    )
    klass.reject_order(row, reason, detail)
    return None


def _refusal(series: Series, order: LiveOrder) -> tuple[Rejected, str] | None:
    """Why a protection refuses the order's terms, if one does."""
    rules = series.klass.rules
    refusal: tuple[Rejected, str] | None = None
    if rules.price_band is not None and not order.has_stop():
        breach = price_band.breach(series, rules.price_band, order)
        refusal = (Rejected.PRICE_BAND, breach) if breach else None
    if refusal is None and rules.protects_members and order.member:
        refusal = member_limits.refusal(series, order)
    return None if refusal is None else (refusal[0], f"order {order.id}: {refusal[1]}")


def _role_of(row: OrderRow) -> Role:
    if row.is_firm:
        # Phlx 1014(g)(i): only a trader stands in the crowd for an account of their own.
        closes = row.terms is not None and row.terms.open_close == "close"
        return Role.TRADER if closes and row.in_crowd else Role.FIRM
    return Role.CUSTOMER if row.in_crowd else Role.BOOKED


def cancel(series: Series, request: OrderRow) -> None:
    order = _find(series, request.member, request.id, OrderState.RESTING)
    if order is None:
        detail = _is_not(series, request.id, OrderState.RESTING)
        series.klass.reject_order(request, Rejected.NOT_RESTING, detail)
    else:
        series.cancel(order, Cancelled.REQUESTED, request.seq)


def replace(series: Series, request: Replace) -> None:
    klass, order = series.klass, _find(series, request.member, request.id, OrderState.RESTING)
    if order is None:
        klass.reject(request, Rejected.NOT_RESTING, _is_not(series, request.id, OrderState.RESTING))
        return
    qty = order.qty if request.qty is None else request.qty
    price = order.price if request.price is None else request.price
    stop = order.stop if request.stop is None else request.stop
    left = qty - (order.qty - order.left())
    if request.stop is not None and not order.has_stop():
        detail = f"order {order.id} is no stop order that waits, so it has no stop to change"
        klass.reject(request, Rejected.BAD_TERMS, detail)
    elif term := _changed_term(order, request):
        detail = f"order {order.id}: a replace cannot change its {term}; cancel it and send another"
        klass.reject(request, Rejected.BAD_TERMS, detail)
    elif left <= 0:
        series.cancel(order, Cancelled.REPLACED, request.seq)
    elif price == order.price and stop == order.stop and left <= order.left():
        _shrink(series, order, left)
        order.qty = qty
        if order.facilitator() and qty < klass.rules.facilitation_min:
            order.drop_facilitator()
        series.report(order, "replaced", qty, price, request=request.seq)
    elif refusal := _bar(series, order, request, qty) or _revalue(series, order, qty, price, stop):
        klass.reject(request, refusal[0], refusal[1])
    else:
        series.withdraw(order)
        order.size, order.qty, order.price, order.stop = left, qty, price, stop
        order.place, order.turn = request.arrival, 0
        klass.recount(order)
        series.report(order, "replaced", qty, price, request=request.seq)
        series.publish()
        handling.handle(series, order)


def _changed_term(order: LiveOrder, request: Replace) -> str:
    """The first term that the request restates otherwise than the order has it."""
    terms, is_firm = order.terms, order.role is Role.FIRM or order.role is Role.TRADER
    via = "crowd" if order.role is Role.CUSTOMER or order.role is Role.TRADER else "book"
    if order.role is Role.FIRM and (terms is None or terms.open_close == "open"):
        via = request.via or via  # Such an order stands in the same line either way.
    for name, asked, has in (
        ("side", request.side, order.side()),
        ("origin", request.origin, "firm" if is_firm else "customer"),
        ("tif", request.tif, order.tif),
        ("via", request.via, via),
        ("account", request.account, order.account),
        ("facilitator", request.facilitator, order.facilitator()),
        ("directed_to", request.directed_to, "" if terms is None else terms.directed_to),
        ("open_close", request.open_close, "open" if terms is None else terms.open_close),
    ):
        if asked and asked != has:
            return name
    return ""


def _bar(
    series: Series, order: LiveOrder, request: Replace, qty: int
) -> tuple[Rejected, str] | None:
    """Why an order may not arrive anew, whatever its price."""
    least = series.klass.rules.facilitation_min
    if request.must_lower:
        return Rejected.LIMIT, f"order {order.id}: past a limit, a replace may only lower its qty"
    if series.halted:
        return Rejected.HALTED, f"order {order.id}: the class is halted"
    if order.facilitator() and qty < least:
        detail = f"order {order.id} names a facilitator, which takes {least} contracts"
        return Rejected.TOO_SMALL, detail
    if order.facilitator() and series.pre_open:
        return Rejected.NOT_OPEN, f"order {order.id}: an opening facilitates none"
    return None


def _revalue(
    series: Series, order: LiveOrder, qty: int, price: i64, stop: i64
) -> tuple[Rejected, str] | None:
    """Tries the new terms on a copy, and values the order anew unless they are refused."""
    row = OrderRow()
    row.id, row.member, row.account = order.id, order.member, order.account
    row.buys, row.qty, row.price = order.buys, qty, price
    new = LiveOrder(row, order.role, series.text)
    new.size, new.stop = qty - (order.qty - order.left()), stop
    refusal = _refusal(series, new)
    if refusal is None:
        order.valued_at = new.valued_at
    return refusal


def _shrink(series: Series, order: LiveOrder, left: int) -> None:
    """A reserve order gives up hidden size first."""
    book, shown = series.own(order), order.size
    if order.hidden:
        book.show(order, order.left())
    series.reduce(order, order.size - left)
    if left > shown:
        book.show(order, shown)


def resolve(series: Series, decision: Resolve) -> None:
    klass, order = series.klass, _find(series, decision.member, decision.order, OrderState.HELD)
    if order is None:
        klass.reject(decision, Rejected.NOT_HELD, _is_not(series, decision.order, OrderState.HELD))
    elif decision.action == "cancel":
        series.cancel(order, Cancelled.RESOLVED, decision.seq)
    elif series.halted:
        klass.reject(decision, Rejected.HALTED, f"order {order.id}: the class is halted")
    elif series.pre_open:
        klass.reject(decision, Rejected.NOT_OPEN, f"order {order.id}: the series has not opened")
    elif decision.action == "trade":
        order.state, order.place, order.turn = OrderState.WORKING, decision.arrival, 0
        series.note_arrival(order.place)
        matching.work(series, order)
    elif obstacle := _obstacle_to_routing(series, order):
        klass.reject(decision, Rejected.NO_ROUTE, f"order {order.id}: {obstacle}")
    else:
        matching.route(series, order)


def _obstacle_to_routing(series: Series, order: LiveOrder) -> str:
    book, away = series.facing(order), series.away_rank(order)
    if order.is_sweep():
        return "an intermarket sweep is never routed"
    if away > book.reach(order.price):
        return "no away market is in its limit"
    if (home := book.best(series.quotes_count)) < away:
        return f"home is better, at {format_price(book.price(home))}; trade it instead"
    return ""


def _find(series: Series, member: str, order_id: str, state: OrderState) -> LiveOrder | None:
    """A stop that waits can be changed as a resting order can."""
    order = series.klass.order_of(member, order_id)
    if order is None or order.symbol != series.text:
        return None
    found = OrderState.RESTING if order.state is OrderState.STOP else order.state
    return order if found is state else None


def _is_not(series: Series, order_id: str, state: OrderState) -> str:
    return f"order {order_id} is not {state} in {series.text}"
