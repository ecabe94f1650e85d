"""What an event must satisfy by itself. Each check gives its reject, or None."""

from typing import Final

from mypy_extensions import i64

from onparity_core.protocol.events import (
    Committee,
    Cross,
    Engage,
    Event,
    Improve,
    LiftKill,
    Order,
    Reject,
    Reliability,
    Replace,
)
from onparity_core.protocol.packing.order_objects import price_in_row
from onparity_core.protocol.packing.order_rows import OrderRow
from onparity_core.protocol.packing.rows import QuoteRow
from onparity_core.protocol.words import Rejected
from onparity_core.rules.committee import has_authority, has_two_officials, lack_of_authority
from onparity_core.values.prices import NO_PRICE
from onparity_core.values.ticks import LADDERS, off_tick
from onparity_quote.clocks import ClassClock

# Phlx 1080(c)(i)(B), (D) and (E)
TO_DISENGAGE_STEP_UP: Final = ("systems", "fast_market", "opra_delay")
TO_EXCLUDE: Final = (*TO_DISENGAGE_STEP_UP, "advised")
TO_RESTORE: Final = ("phone", "surveillance", "message")


def check_order(order: OrderRow, clock: ClassClock) -> Reject | None:
    terms = order.terms
    if terms is None:
        return _check_tick(order.seq, order.price, clock, "order", order.id)
    if terms.facilitator and order.qty < (least := clock.rules.facilitation_min):
        detail = f"order {order.id} names a facilitator, which takes {least} contracts"
        return Reject(order.seq, Rejected.TOO_SMALL, detail)
    if fault := _nonsense_in(terms):
        return Reject(order.seq, Rejected.BAD_TERMS, f"order {order.id}: {fault}")
    return check_prices(terms, clock)


def _nonsense_in(order: Order) -> str:
    """The first of its terms that the others defeat."""
    if order.post_only or order.display:
        term = "post_only" if order.post_only else "display"
        if order.price is None:
            return f"{term} is for an order that rests, so it needs a limit"
        if order.tif in ("ioc", "fok"):
            return f"{term} is for an order that rests, which one that is {order.tif} never does"
    if order.post_only and (order.iso or order.facilitator):
        return f"post_only never takes, so it cannot {'sweep' if order.iso else 'be facilitated'}"
    if order.iso and order.price is None:
        return "an intermarket sweep needs a limit"
    if order.iso and order.stop is not None:
        return "an intermarket sweep is sent with its other legs, so it cannot wait for a stop"
    if order.directed_to and order.facilitator:
        return "it cannot be both directed and facilitated"
    return ""


def check_prices(order: Order | Replace, clock: ClassClock) -> Reject | None:
    limit, stop = price_in_row(order.price), price_in_row(order.stop)
    fault = _check_tick(order.seq, limit, clock, "order", order.id)
    return fault or _check_tick(order.seq, stop, clock, "the stop of order", order.id)


def check_cross(cross: Cross, clock: ClassClock) -> Reject | None:
    """An auction goes in pennies, whatever the class's ticks."""
    if cross.contra == cross.id:
        return Reject(cross.seq, Rejected.BAD_TERMS, f"cross {cross.id} is its own contra")
    if cross.contra_origin == "firm" and LADDERS["penny"].holds(cross.price):
        return None
    return _check_tick(cross.seq, cross.price, clock, "cross", cross.id)


def check_improve(offer: Improve, clock: ClassClock) -> Reject | None:
    """Only the allocation service knows whether the window is one that takes pennies."""
    if LADDERS["penny"].holds(offer.price):
        return None
    return _check_tick(offer.seq, offer.price, clock, "the improvement of", offer.member)


def check_member_quote(quote: QuoteRow, clock: ClassClock) -> Reject | None:
    bid_off_tick = _check_tick(quote.seq, quote.bid, clock, "the bid of", quote.member)
    return bid_off_tick or _check_tick(quote.seq, quote.ask, clock, "the offer of", quote.member)


def _check_tick(seq: i64, price: i64, clock: ClassClock, what: str, name: str) -> Reject | None:
    if price == NO_PRICE or clock.ladder.holds(price):
        return None
    return Reject(seq, Rejected.OFF_TICK, off_tick(f"{what} {name}", price, clock.rules.ticks))


def check_control(event: Event) -> Reject | None:
    """Whether an official's act has a reason that the rules accept, and the right officials."""
    if isinstance(event, Reliability):
        return _check_reliability(event)
    if isinstance(event, LiftKill):
        return _check_lift(event)
    if isinstance(event, Committee):
        return _check_authority(event, f"the committee's decision to {event.action}")
    return _check_engage(event) if isinstance(event, Engage) else None


def _check_lift(lift: LiftKill) -> Reject | None:
    if any(name.casefold() != lift.member.casefold() for name in lift.by):
        return None
    return Reject(lift.seq, Rejected.NOT_AUTHORISED, "lifting a kill switch takes an official")


def _check_reliability(flag: Reliability) -> Reject | None:
    what = f"{'restoring' if flag.reliable else 'excluding'} {flag.market}"
    reasons: tuple[str, ...] = TO_RESTORE if flag.reliable else TO_EXCLUDE
    return _check_reason(flag, reasons, what) or _check_authority(flag, what)


def _check_engage(engage: Engage) -> Reject | None:
    what = f"{'engaging' if engage.on else 'disengaging'} {engage.feature}"
    in_one_class = engage.option_class and not engage.symbol
    if engage.feature == "autox" and in_one_class and not has_two_officials(engage.by):
        # Phlx 1080(e)
        detail = f"{what} in one class takes two different floor officials"
        return Reject(engage.seq, Rejected.NOT_AUTHORISED, detail)
    if engage.feature == "step_up" and not engage.on and engage.effective is None:
        return _check_reason(engage, TO_DISENGAGE_STEP_UP, what) or _check_authority(engage, what)
    return _check_authority(engage, what)


def _check_reason(act: Reliability | Engage, valid: tuple[str, ...], what: str) -> Reject | None:
    if act.reason.lower() in valid:
        return None
    detail = f"{what} takes one of {', '.join(valid)}, not {act.reason!r}"
    return Reject(act.seq, Rejected.BAD_REASON, detail)


def _check_authority(act: Reliability | Engage | Committee, what: str) -> Reject | None:
    if has_authority(act.by):
        return None
    return Reject(act.seq, Rejected.NOT_AUTHORISED, lack_of_authority(what))
