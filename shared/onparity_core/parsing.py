"""From a user's fields to an event. Every way in, file, HTTP or XADD, comes through here."""

from collections.abc import Callable
from typing import Any

import msgspec

from onparity_core import events, limits
from onparity_core.errors import BadValueError, nearest, shown
from onparity_core.events import MemberQuote, PlainEvent, Quote, Reject, Reliability, Sent
from onparity_core.fields import (
    Field,
    Fields,
    above_zero,
    one_of,
    parse_count,
    parse_flag,
    parse_seq,
    parse_size,
    refuse_misspelling,
)
from onparity_core.prices import parse_price
from onparity_core.symbols import class_of, parse_name, parse_symbol, parse_upper
from onparity_core.times import parse_date, parse_time


def _officials(value: object) -> tuple[str, ...]:
    names = value.split(",") if isinstance(value, str) else value
    if not isinstance(names, list | tuple) or not 0 < len(names) <= limits.OFFICIALS:
        raise BadValueError(f"must list 1 to {limits.OFFICIALS} names")
    return tuple(map(parse_name, names))


def make_quote(
    ts: int,
    seq: int,
    symbol: str,
    market: str,
    bid: int,
    bid_size: int,
    ask: int,
    ask_size: int,
    numbered: bool = False,
) -> Quote:
    """A zero price or a zero size withdraws that side."""
    if not (bid and bid_size):
        bid = bid_size = 0
    if not (ask and ask_size):
        ask = ask_size = 0
    return Quote(ts, seq, symbol, market, bid, bid_size, ask, ask_size, numbered)


def _quote(*values: Any) -> Quote:
    *feed, member, role, closing = values
    for side, price, size in (("bid", *feed[4:6]), ("ask", *feed[6:8])):
        if price and size is None:
            raise BadValueError(f"{side} has a price but no {side}_size")
    quote = make_quote(*feed)
    if member:
        values = *msgspec.structs.astuple(quote), member, role, closing
        return MemberQuote(*values)
    return quote


def _replace(ts: int, seq: int, symbol: str, id: str, qty: Any, price: Any) -> events.Replace:
    if qty is None and price is None:
        raise BadValueError("a replace needs a new qty or a new price")
    return events.Replace(ts, seq, symbol, id, qty, price)


def _reliability(*values: Any) -> Reliability:
    flag = Reliability(*values)
    if flag.symbol:
        if flag.option_class not in ("", class_of(flag.symbol)):
            raise BadValueError(f"symbol {flag.symbol} is not in class {flag.option_class}")
        flag.option_class = class_of(flag.symbol)
    return flag


_TS, _SEQ = Field("ts", parse_time), Field("seq", parse_seq, None)
_SOURCE = Field("source", parse_name, "")
_SYMBOL, _MARKET = Field("symbol", parse_symbol), Field("market", parse_upper)
_CLASS, _ANY_CLASS = Field("class", parse_upper), Field("class", parse_upper, "")
_ID, _ORDER = Field("id", parse_name), Field("order", parse_name)
_MEMBER, _BY = Field("member", parse_name), Field("by", _officials)
_QTY = Field("qty", above_zero(parse_size))
_limit_price = above_zero(parse_price)
MEMBER_FIELDS = (
    Field("member", parse_name, ""),
    Field("role", one_of(events.MemberRole), "trader"),
    Field("closing", parse_flag, False),
)

# Each type's maker, which takes ts, seq and then these fields in this order.
EVENT_TYPES: dict[str, tuple[Callable[..., PlainEvent], tuple[Field, ...]]] = {
    "quote": (
        _quote,
        (
            _SYMBOL,
            _MARKET,
            Field("bid", parse_price, 0),
            Field("bid_size", parse_size, None),
            Field("ask", parse_price, 0),
            Field("ask_size", parse_size, None),
            *MEMBER_FIELDS,
        ),
    ),
    "order": (
        events.Order,
        (
            _SYMBOL,
            _ID,
            Field("side", one_of(events.Side)),
            _QTY,
            Field("price", _limit_price, 0),
            Field("origin", one_of(events.Origin), "customer"),
            Field("tif", one_of(events.TimeInForce), "day"),
            Field("via", one_of(events.Via), "book"),
            Field("account", parse_name, ""),
            Field("facilitator", parse_name, ""),
        ),
    ),
    "cancel": (events.Cancel, (_SYMBOL, _ID)),
    "replace": (
        _replace,
        (_SYMBOL, _ID, Field("qty", parse_size, None), Field("price", _limit_price, None)),
    ),
    "improve": (events.Improve, (_SYMBOL, _ORDER, _MEMBER, Field("price", _limit_price), _QTY)),
    "resolve": (events.Resolve, (_SYMBOL, _ORDER, Field("action", one_of(events.Action)), _BY)),
    "sign_on": (events.SignOn, (_CLASS, _MEMBER)),
    "sign_off": (events.SignOff, (_CLASS, _MEMBER)),
    "reliability": (
        _reliability,
        (
            _ANY_CLASS,
            Field("symbol", parse_symbol, ""),
            _MARKET,
            Field("reliable", parse_flag),
            Field("reason", parse_name),
            _BY,
        ),
    ),
    "engage": (
        events.Engage,
        (
            _ANY_CLASS,
            Field("feature", one_of(events.Feature)),
            Field("on", parse_flag),
            Field("reason", parse_name, ""),
            _BY,
        ),
    ),
    "occ_volume": (
        events.OccVolume,
        (
            _CLASS,
            Field("date", parse_date),
            Field("volume", lambda value: parse_count(value, limits.VOLUME)),
        ),
    ),
    "clock": (lambda ts, seq: events.Clock(ts, seq, ""), ()),
    "end_of_day": (events.EndOfDay, ()),
}
_KNOWN = {
    kind: {"type", "ts", "seq", "source", *(field.name for field in fields)}
    for kind, (_, fields) in EVENT_TYPES.items()
}


def parse_event(fields: Fields, line: int) -> PlainEvent | Sent:
    """The event that these fields describe, or a `BadValueError` that names the field at fault."""
    kind = fields.get("type")
    if not isinstance(kind, str) or kind not in EVENT_TYPES:
        if kind is None:
            raise BadValueError("type is missing")
        if (kind := str(kind).strip().lower()) not in EVENT_TYPES:
            raise BadValueError(f"type {shown(kind)} is unknown: {nearest(kind, EVENT_TYPES)}?")
    if not fields.keys() <= _KNOWN[kind]:
        refuse_misspelling(fields, _KNOWN[kind])
    make, wanted = EVENT_TYPES[kind]
    seq, source = _SEQ.read(fields), _SOURCE.read(fields)
    values = [field.read(fields) for field in wanted]
    event = make(_TS.read(fields), line if seq is None else seq, *values)
    if seq is None:
        return event
    if isinstance(event, Quote):
        event.numbered = True
    return Sent(event.ts, seq, source, event) if source else event


def malformed(line: int, where: str, cause: object) -> Reject:
    return Reject(line, events.MALFORMED, f"{where} {line}: {cause}")
