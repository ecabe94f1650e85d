"""The bodies of what members are sent, with only what each version's stock dictionary allows."""

from decimal import Decimal
from functools import lru_cache
from typing import Final

from onparity_core.protocol.records import Notice
from onparity_core.values.prices import DOLLAR, format_price
from onparity_core.values.symbols import class_of, is_option
from onparity_fix.codec import FIX42, encode, format_time, to_bytes
from onparity_fix.dialect import parts_of
from onparity_fix.orders import FixOrder

FILL: Final = "F"
STATUS: Final = "I"
TOO_LATE, UNKNOWN_ORDER, OUR_CHOICE = 0, 1, 2


def order_id(order: FixOrder) -> str:
    """A member's ids are unique only within a class."""
    return "NONE" if order.status == "8" else f"{order.option_class}:{order.id}"


def execution(
    order: FixOrder, version: str, kind: str, exec_id: int, ts: int, execution: str = ""
) -> bytes:
    """No value here can hold the separator: each is a number, a name, or from such a field."""
    is_42, status, qty, filled = version == FIX42, order.status, order.qty, order.filled
    exec_type = status if is_42 and kind in (FILL, STATUS) else kind
    text = (
        f"37={order_id(order)}\x01"
        f"{_field('11', order.latest_id())}"
        f"17={0 if kind == STATUS else exec_id}\x01"
        f"{_field('527', '' if is_42 else execution)}"
        f"{_field('20', '' if not is_42 else '3' if kind == STATUS else '0')}"
        f"150={exec_type}\x01"
        f"39={status}\x01"
        f"{_field('1', order.account)}"
        f"54={'1' if order.side == 'buy' else '2'}\x01"
        f"{_field('38', str(qty) if qty else '')}"
        f"{_price('44', order.price)}"
        f"{_price('99', order.stop)}"
        f"151={qty - filled if order.is_live() else 0}\x01"
        f"14={filled}\x01"
        f"6={_average(order.value_micros, filled)}\x01"
        f"60={format_time(ts)}\x01"
    )
    return to_bytes(text) + _instrument(order.symbol, order.in_parts, is_42)


def last_fill(qty: int, price: int) -> bytes:
    return f"32={qty}\x01{_price('31', price)}".encode()


def _field(tag: str, value: str) -> str:
    return f"{tag}={value}\x01" if value else ""


def _price(tag: str, micros: int) -> str:
    return _field(tag, format_price(micros)) if micros else ""


@lru_cache(maxsize=1 << 14)
def _average(value_micros: int, filled: int) -> str:
    return f"{round(Decimal(value_micros) / (filled * DOLLAR or 1), 8).normalize():f}"


@lru_cache(maxsize=1 << 14)
def _instrument(symbol: str, in_parts: bool, is_42: bool) -> bytes:
    if not (in_parts and is_option(symbol)):
        return encode((55, symbol))
    day, right, strike = parts_of(symbol)
    when = ((200, day[:6]), (205, day[6:])) if is_42 else ((541, day),)
    what = (201, int(right == "C")), (202, format_price(strike))
    return encode((55, class_of(symbol)), (167, "OPT"), *when, *what)


def cancel_reject(
    order: FixOrder | None, kind: str, new_id: str, old_id: str, reason: int, why: str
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
    headline = f"{notice.market} {notice.kind} in {notice.option_class or 'every class'}".strip()
    return encode((148, headline), (33, 1), (58, notice.detail or headline))
