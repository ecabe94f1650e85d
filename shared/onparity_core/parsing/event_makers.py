"""From parsed fields to an event, wherever the fields have to fit each other."""

from datetime import date
from decimal import Decimal
from typing import Any

from onparity_core.protocol import events
from onparity_core.values.errors import BadValueError
from onparity_core.values.symbols import class_of, is_option


def order(
    ts: int,
    seq: int,
    symbol: str,
    id: str,
    side: events.Side,
    qty: int,
    price: int,
    origin: events.Origin,
    tif: events.TimeInForce,
    via: events.Via,
    account: str,
    facilitator: str,
    *kind: Any,
) -> events.Order:
    """No user gives the `arrival`, which is stored between the usual terms and the kind's."""
    return events.Order(
        ts, seq, symbol, id, side, qty, price, origin, tif, via, account, facilitator, 0, *kind
    )


def replace(
    ts: int, seq: int, symbol: str, id: str, qty: Any, price: Any, stop: Any, member: str
) -> events.Replace:
    if qty is None and price is None and not stop:
        raise BadValueError("a replace needs a new qty, price or stop")
    return events.Replace(ts, seq, symbol, id, qty, price, stop=stop, member=member)


def resolve(
    ts: int,
    seq: int,
    symbol: str,
    order: str,
    action: events.Action,
    by: tuple[str, ...],
    member: str,
) -> events.Resolve:
    return events.Resolve(ts, seq, symbol, order, action, by, member=member)


def cross(*values: Any) -> events.Cross:
    event = events.Cross(*values[:-3])
    event.member, event.account, event.contra_account = values[-3:]
    return event


def reliability(
    ts: int, seq: int, option_class: str, symbol: str, *more: Any
) -> events.Reliability:
    return events.Reliability(ts, seq, _class_for(option_class, symbol), symbol, *more)


def engage(
    ts: int,
    seq: int,
    option_class: str,
    symbol: str,
    feature: events.Feature,
    on: bool,
    reason: str,
    by: tuple[str, ...],
    effective: date | None,
) -> events.Engage:
    name, symbol = _scope(option_class, symbol)
    if effective is not None and not (name and feature == "step_up"):
        raise BadValueError("effective is for step_up, in a class or a series")
    return events.Engage(ts, seq, name, feature, on, reason, by, symbol, effective)


def mass_cancel(
    ts: int,
    seq: int,
    option_class: str,
    symbol: str,
    member: str,
    side: events.Side | None,
    what: events.Holdings,
) -> events.MassCancel:
    name, symbol = _scope(option_class, symbol)
    return events.MassCancel(ts, seq, name, member, symbol, side, what)


def kill(ts: int, seq: int, member: str, by: tuple[str, ...]) -> events.Kill:
    return events.Kill(ts, seq, "", member, by)


def lift_kill(ts: int, seq: int, member: str, by: tuple[str, ...]) -> events.LiftKill:
    return events.LiftKill(ts, seq, "", member, by)


def pre_open(ts: int, seq: int, option_class: str) -> events.PreOpen:
    return events.PreOpen(ts, seq, _scope(option_class, "")[0])


def opening(ts: int, seq: int, option_class: str, symbol: str, reference: int) -> events.Open:
    return events.Open(ts, seq, *_scope(option_class, symbol), reference)


def committee(
    ts: int,
    seq: int,
    option_class: str,
    action: events.Decision,
    percent: Decimal | None,
    specialist: str,
    by: tuple[str, ...],
) -> events.Committee:
    if (action == "cut") != (percent is not None):
        raise BadValueError("a cut needs a percent, and no other action takes one")
    if (action == "reallocate") != bool(specialist):
        raise BadValueError("reallocate needs a specialist, and no other action takes one")
    return events.Committee(ts, seq, _scope(option_class, "")[0], action, percent, specialist, by)


def _scope(option_class: str, symbol: str) -> tuple[str, str]:
    """A symbol that is no option's is a stock's or a root, and so names its whole class."""
    if is_option(option_class):
        raise BadValueError(f"class {option_class} is one series of {class_of(option_class)}")
    return _class_for(option_class, symbol), symbol if is_option(symbol) else ""


def _class_for(option_class: str, symbol: str) -> str:
    if symbol and option_class not in ("", class_of(symbol)):
        raise BadValueError(f"symbol {symbol} is not in class {option_class}")
    return class_of(symbol) if symbol else option_class
