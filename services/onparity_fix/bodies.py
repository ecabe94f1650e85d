"""The bodies of what members are sent, with only what each version's stock dictionary allows."""

from decimal import Decimal
from functools import lru_cache
from typing import Final

from librt.strings import StringWriter
from mypy_extensions import i64

from onparity_core.protocol.records import Notice
from onparity_core.values.digits import write_digits
from onparity_core.values.prices import DOLLAR, format_price
from onparity_core.values.symbols import class_of, is_option
from onparity_fix.codec import FIX42, encode, format_time, to_bytes
from onparity_fix.dialect import parts_of
from onparity_fix.orders import FixOrder

FILL: Final = "F"
STATUS: Final = "I"
RESTATED: Final = "D"
_SIDE_CODES: Final = {"buy": "1", "sell": "2"}
_TIF_CODES: Final = {"day": "0", "gtc": "1", "ioc": "3", "fok": "4"}
_SEPARATOR: Final = 1
TOO_LATE, UNKNOWN_ORDER, OUR_CHOICE = 0, 1, 2


def order_id(order: FixOrder) -> str:
    """A member's ids are unique only within a class."""
    return "NONE" if order.status == "8" else order.trade or f"{order.option_class}:{order.id}"


def execution(
    order: FixOrder,
    version: str,
    kind: str,
    exec_id: int,
    ts: int,
    execution: str = "",
    name: str = "",
) -> bytes:
    """`name` is the ClOrdID, if that is not the order's latest.

    No value here can hold the separator: each is a number, a name, or from such a field.
    """
    is_42, status, qty, filled = version == FIX42, order.status, order.qty, order.filled
    exec_type = status if is_42 and kind in (FILL, STATUS) else kind
    out = StringWriter()
    _put(out, "37=", order_id(order))
    _put(out, "11=", name or order.latest_id())
    _put_number(out, "17=", 0 if kind == STATUS else exec_id)
    if is_42:
        _put(out, "20=", "3" if kind == STATUS else "0")
        _put(out, "58=", execution)
    else:
        _put(out, "527=", execution)
    _put(out, "150=", exec_type)
    _put(out, "39=", status)
    _put(out, "1=", order.account)
    _put(out, "54=", _SIDE_CODES.get(order.side, order.side))
    if qty:
        _put_number(out, "38=", qty)
        _put(out, "40=", _order_type(order))
    if order.login:
        out.write(_terms(order.terms, is_42))
    _put(out, "44=", _price(order.price))
    _put(out, "99=", _price(order.stop))
    _put_number(out, "151=", qty - filled if order.is_live() else 0)
    _put_number(out, "14=", filled)
    _put(out, "6=", _average(order.value_micros, filled) if filled else "0")
    _put(out, "60=", format_time(ts))
    out.write(_instrument(order.symbol, is_42) if order.in_parts else f"55={order.symbol}\x01")
    return to_bytes(out.getvalue())


def _order_type(order: FixOrder) -> str:
    if order.stop:
        return "4" if order.price else "3"
    return "2" if order.price else "1"


def _terms(terms: dict[str, object], is_42: bool) -> str:
    """Of an order that came by FIX. The exchange's records do not give those of any other."""
    if not terms:
        return "59=0\x0177=O\x0147=A\x01" if is_42 else "59=0\x0177=O\x01528=A\x01"
    tif = _TIF_CODES[str(terms.get("tif", "day"))]
    effect = "C" if terms.get("open_close") == "close" else "O"
    capacity = "P" if terms.get("origin") == "firm" else "A"
    return f"59={tif}\x0177={effect}\x01{'47' if is_42 else '528'}={capacity}\x01"


def last_fill(qty: int, price: int, fee_micros: int) -> bytes:
    """The fee is for one contract. Commission is the one tag for it that both versions have."""
    fill = f"32={qty}\x0131={format_price(price)}\x01"
    if fee_micros:
        fill += f"12={format_price(fee_micros * qty)}\x0113=3\x01"
    return fill.encode()


def _put(out: StringWriter, tag: str, value: str) -> None:
    if value:
        out.write(tag)
        out.write(value)
        out.append(_SEPARATOR)


def _put_number(out: StringWriter, tag: str, number: i64) -> None:
    out.write(tag)
    write_digits(out, number)
    out.append(_SEPARATOR)


def _price(micros: int) -> str:
    return format_price(micros) if micros else ""


@lru_cache(maxsize=1 << 14)
def _average(value_micros: int, filled: int) -> str:
    return f"{round(Decimal(value_micros) / (filled * DOLLAR), 8).normalize():f}"


@lru_cache(maxsize=1 << 14)
def _instrument(symbol: str, is_42: bool) -> str:
    """Spelt in parts."""
    if not is_option(symbol):
        return f"55={symbol}\x01"
    day, right, strike = parts_of(symbol)
    when = ((200, day[:6]), (205, day[6:])) if is_42 else ((541, day),)
    what = (201, int(right == "C")), (202, format_price(strike))
    return encode((55, class_of(symbol)), (167, "OPT"), *when, *what).decode()


def cancel_reject(
    order: FixOrder | None, kind: str, new_id: str, old_id: str, reason: int, why: str
) -> bytes:
    """FIX has OrigClOrdID be the last that was accepted, whichever the request named."""
    return encode(
        (37, order_id(order) if order else "NONE"),
        (11, new_id),
        (41, order.latest_id() if order else old_id),
        (39, order.status if order else "8"),
        (434, 1 if kind == "F" else 2),
        (102, reason),
        (58, why),
    )


def news(notice: Notice) -> bytes:
    who, what = notice.member or notice.market, notice.kind.replace("_", " ")
    headline = f"{who} {what} in {notice.option_class or 'every class'}".strip()
    return encode((148, headline), (33, 1), (58, notice.detail or headline))
