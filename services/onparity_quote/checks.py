"""What an event must satisfy by itself. Each check gives its reject, or None."""

from typing import Final

from onparity_core.events import Engage, Event, Improve, Order, Reject, Reliability, Replace
from onparity_core.packing.rows import QuoteRow
from onparity_core.prices import format_price
from onparity_core.settings import Rules
from onparity_core.ticks import LADDERS
from onparity_core.words import Rejected

# Phlx 1080(c)(i)(B), (D) and (E)
TO_DISENGAGE_STEP_UP: Final = ("systems", "fast_market", "opra_delay")
TO_EXCLUDE: Final = (*TO_DISENGAGE_STEP_UP, "advised")
TO_RESTORE: Final = ("phone", "surveillance", "message")
COMMITTEE: Final = {"chair", "designee"}


def check_order(order: Order, rules: Rules) -> Reject | None:
    if order.facilitator and order.qty < rules.facilitation_min:
        least = rules.facilitation_min
        detail = f"order {order.id} names a facilitator, which takes {least} contracts"
        return Reject(order.seq, Rejected.TOO_SMALL, detail)
    return _check_tick(order.seq, order.price, rules, "order", order.id)


def check_replace(replace: Replace, rules: Rules) -> Reject | None:
    return _check_tick(replace.seq, replace.price or 0, rules, "order", replace.id)


def check_improve(offer: Improve, rules: Rules) -> Reject | None:
    return _check_tick(offer.seq, offer.price, rules, "the improvement of", offer.member)


def check_member_quote(quote: QuoteRow, rules: Rules) -> Reject | None:
    bid_off_tick = _check_tick(quote.seq, quote.bid, rules, "the bid of", quote.member)
    return bid_off_tick or _check_tick(quote.seq, quote.ask, rules, "the offer of", quote.member)


def _check_tick(seq: int, price: int, rules: Rules, what: str, name: str) -> Reject | None:
    if LADDERS[rules.ticks].holds(price):
        return None
    detail = f"{what} {name} at {format_price(price)} is not on a {rules.ticks} tick"
    return Reject(seq, Rejected.OFF_TICK, detail)


def check_control(event: Event) -> Reject | None:
    """Whether an official's act has a reason that the rules accept, and the right officials."""
    if isinstance(event, Reliability):
        return _check_reliability(event)
    return _check_engage(event) if isinstance(event, Engage) else None


def _check_reliability(flag: Reliability) -> Reject | None:
    what = f"{'restoring' if flag.reliable else 'excluding'} {flag.market}"
    reasons: tuple[str, ...] = TO_RESTORE if flag.reliable else TO_EXCLUDE
    return _check_reason(flag, reasons, what) or _check_authority(flag, what)


def _check_engage(engage: Engage) -> Reject | None:
    what = f"{'engaging' if engage.on else 'disengaging'} {engage.feature}"
    if engage.feature == "autox" and engage.option_class and not _two_officials(engage.by):
        # Phlx 1080(e)
        detail = f"{what} in one class takes two different floor officials"
        return Reject(engage.seq, Rejected.NOT_AUTHORISED, detail)
    if engage.feature == "step_up" and not engage.on:
        return _check_reason(engage, TO_DISENGAGE_STEP_UP, what) or _check_authority(engage, what)
    return _check_authority(engage, what)


def _check_reason(act: Reliability | Engage, valid: tuple[str, ...], what: str) -> Reject | None:
    if act.reason.lower() in valid:
        return None
    detail = f"{what} takes one of {', '.join(valid)}, not {act.reason!r}"
    return Reject(act.seq, Rejected.BAD_REASON, detail)


def _check_authority(act: Reliability | Engage, what: str) -> Reject | None:
    if _two_officials(act.by) or any(name.casefold() in COMMITTEE for name in act.by):
        return None
    detail = f"{what} takes the chair, the designee or two floor officials"
    return Reject(act.seq, Rejected.NOT_AUTHORISED, detail)


def _two_officials(by: tuple[str, ...]) -> bool:
    return len({name.casefold() for name in by} - COMMITTEE) >= 2
