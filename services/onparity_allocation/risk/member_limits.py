"""A member's largest order, and the most that it may have open in a class."""

from onparity_allocation.book.exposure import value_micros
from onparity_allocation.book.interests import Ticket
from onparity_allocation.book.series import Series
from onparity_allocation.risk import valuation
from onparity_core.protocol.words import Rejected
from onparity_core.values.prices import DOLLAR, format_price


def refusal(series: Series, ticket: Ticket) -> tuple[Rejected, str] | None:
    """Values an order that is not yet live, or the new terms of one that is."""
    post, rules = series.post, series.post.rules.of_member(ticket.member)
    if rules.max_order_qty is not None and ticket.qty > rules.max_order_qty:
        return Rejected.TOO_LARGE, f"{ticket.qty} contracts are over {rules.max_order_qty}"
    if rules.max_order_dollars is not None or rules.max_open_dollars is not None:
        ticket.valued_at = valuation.price_for(series, ticket)
        if not ticket.valued_at:
            return Rejected.TOO_LARGE, "it cannot be valued at the market now, so it needs a limit"
    if over := _over(ticket, ticket.qty, 0, rules.max_order_dollars):
        return Rejected.TOO_LARGE, f"it is worth {over}"
    if rules.max_open_qty is None and rules.max_open_dollars is None:
        return None
    exposure = post.exposure_of(ticket.member)
    old_qty, old_micros = exposure.of(ticket.key)
    qty = exposure.qty - old_qty + ticket.size
    if rules.max_open_qty is not None and qty > rules.max_open_qty:
        over = f"{qty} contracts, over {rules.max_open_qty}"
    else:
        over = _over(ticket, ticket.size, exposure.micros - old_micros, rules.max_open_dollars)
    return (Rejected.EXPOSURE, f"open in {post.name} would be {over}") if over else None


def _over(ticket: Ticket, qty: int, other_micros: int, most_dollars: int | None) -> str:
    micros = other_micros + value_micros(ticket.symbol, qty, ticket.valued_at)
    if most_dollars is None or micros <= most_dollars * DOLLAR:
        return ""
    return f"${format_price(micros)}, over ${most_dollars}"
