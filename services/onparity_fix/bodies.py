"""The bodies of what members are sent, with only what each version's stock dictionary allows."""

from decimal import Decimal
from functools import lru_cache

from onparity_core.prices import format_price
from onparity_core.records import Notice
from onparity_core.symbols import class_of, expiry_of, is_option
from onparity_fix.codec import FIX42, encode, format_time
from onparity_fix.saved import Order

FILL, STATUS = "F", "I"
TOO_LATE, UNKNOWN_ORDER, OUR_CHOICE = 0, 1, 2


def order_id(order: Order) -> str:
    """A member's ids are unique only within a class."""
    return "NONE" if order.status == "8" else f"{class_of(order.symbol)}:{order.id}"


def execution(order: Order, version: str, kind: str, exec_id: int, ts: int, shown_id: str) -> bytes:
    is_42, status = version == FIX42, order.status
    average = Decimal(order.value_micros) / (order.filled * 10**6 or 1)
    return encode(
        (37, order_id(order)),
        (11, shown_id),
        (17, 0 if kind == STATUS else exec_id),
        (20, "" if not is_42 else 3 if kind == STATUS else 0),
        (150, status if is_42 and kind in (FILL, STATUS) else kind),
        (39, status),
        (1, order.account),
        (54, 1 if order.side == "buy" else 2),
        (38, order.qty or ""),
        (44, format_price(order.price)),
        (99, format_price(order.stop)),
        (151, order.qty - order.filled if order.is_live() else 0),
        (14, order.filled),
        (6, f"{round(average, 8).normalize():f}"),
        (60, format_time(ts)),
    ) + _instrument(order.symbol, order.in_parts, is_42)


@lru_cache(maxsize=1 << 14)
def _instrument(symbol: str, in_parts: bool, is_42: bool) -> bytes:
    if not (in_parts and is_option(symbol)):
        return encode((55, symbol))
    day = f"{expiry_of(symbol):%Y%m%d}"
    when = ((200, day[:6]), (205, day[6:])) if is_42 else ((541, day),)
    right, strike = int(symbol[-9] == "C"), format_price(int(symbol[-8:]) * 1000)
    return encode((55, class_of(symbol)), (167, "OPT"), *when, (201, right), (202, strike))


def cancel_reject(
    order: Order | None, kind: str, new_id: str, old_id: str, reason: int, why: str
) -> bytes:
    return encode(
        (37, order_id(order) if order else "NONE"),
        (11, new_id),
        (41, old_id),
        (39, order.status if order else "8"),
        (434, 1 if kind == "F" else 2),
        (102, reason),
        (58, why),
    )


def news(notice: Notice) -> bytes:
    headline = f"{notice.market} {notice.kind} in {notice.option_class or 'every class'}"
    return encode((148, headline), (33, 1), (58, notice.detail or headline))
