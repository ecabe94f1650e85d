"""A member's largest order, and the most that it may have open in a class."""

from onparity_allocation.book.exposure import value_micros
from onparity_allocation.book.interests import LiveOrder
from onparity_allocation.book.series import Series
from onparity_allocation.risk import valuation
from onparity_core.protocol.words import Rejected
from onparity_core.values.prices import DOLLAR, format_price


def refusal(series: Series, order: LiveOrder) -> tuple[Rejected, str] | None:
    """Values an order that is not yet live, or the new terms of one that is."""
    klass, rules = series.klass, series.klass.rules.of_member(order.member)
    if rules.max_order_qty is not None and order.qty > rules.max_order_qty:
        return Rejected.TOO_LARGE, f"{order.qty} contracts are over {rules.max_order_qty}"
    if rules.max_order_dollars is not None or rules.max_open_dollars is not None:
        price = valuation.price_for(series, order)
        if price is None:
            return Rejected.TOO_LARGE, "it cannot be valued at the market now, so it needs a limit"
        order.valued_at = abs(price)
    if over := _over(order, order.qty, 0, rules.max_order_dollars):
        return Rejected.TOO_LARGE, f"it is worth {over}"
    if rules.max_open_qty is None and rules.max_open_dollars is None:
        return None
    exposure = klass.exposure_of(order.member)
    old_qty, old_micros = exposure.of(order.key)
    qty = exposure.qty - old_qty + order.size
    if rules.max_open_qty is not None and qty > rules.max_open_qty:
        over = f"{qty} contracts, over {rules.max_open_qty}"
    else:
        over = _over(order, order.size, exposure.micros - old_micros, rules.max_open_dollars)
    return (Rejected.EXPOSURE, f"open in {klass.name} would be {over}") if over else None


def _over(order: LiveOrder, qty: int, other_micros: int, most_dollars: int | None) -> str:
    micros = other_micros + value_micros(order.symbol, qty, order.valued_at)
    if most_dollars is None or micros <= most_dollars * DOLLAR:
        return ""
    return f"${format_price(micros)}, over ${most_dollars}"
