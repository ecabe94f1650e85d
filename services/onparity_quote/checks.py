"""What an event must satisfy by itself. Each check gives a reason and a detail, or None."""

from onparity_core.events import Engage, Improve, MemberQuote, Order, Reliability, Replace
from onparity_core.prices import format_price
from onparity_core.settings import Rules
from onparity_core.ticks import LADDERS

Refusal = tuple[str, str] | None

# Phlx 1080(c)(i)(B), (D) and (E)
TO_DISENGAGE_STEP_UP = ("systems", "fast_market", "opra_delay")
TO_EXCLUDE = (*TO_DISENGAGE_STEP_UP, "advised")
TO_RESTORE = ("phone", "surveillance", "message")
COMMITTEE = {"chair", "designee"}


def check_order(order: Order, rules: Rules) -> Refusal:
    if order.facilitator and order.qty < rules.facilitation_min:
        return "too_small", (
            f"order {order.id} names a facilitator, which takes {rules.facilitation_min} contracts"
        )
    return _check_tick(order.price, rules, "order", order.id) if order.price else None


def check_replace(replace: Replace, rules: Rules) -> Refusal:
    return _check_tick(replace.price or 0, rules, "order", replace.id)


def check_improve(offer: Improve, rules: Rules) -> Refusal:
    return _check_tick(offer.price, rules, "the improvement of", offer.member)


def check_member_quote(quote: MemberQuote, rules: Rules) -> Refusal:
    return _check_tick(quote.bid, rules, "the bid of", quote.member) or _check_tick(
        quote.ask, rules, "the offer of", quote.member
    )


def _check_tick(price: int, rules: Rules, what: str, name: str) -> Refusal:
    if LADDERS[rules.ticks].holds(price):
        return None
    return "off_tick", f"{what} {name} at {format_price(price)} is not on a {rules.ticks} tick"


def check_reliability(flag: Reliability, _: Rules) -> Refusal:
    act, reasons = ("restoring", TO_RESTORE) if flag.reliable else ("excluding", TO_EXCLUDE)
    what = f"{act} {flag.market}"
    return _check_reason(flag.reason, reasons, what) or _check_authority(flag.by, what)


def check_engage(engage: Engage, _: Rules) -> Refusal:
    what = f"{'engaging' if engage.on else 'disengaging'} {engage.feature}"
    if engage.feature == "autox" and engage.option_class and not _two_officials(engage.by):
        # Phlx 1080(e)
        return "not_authorised", f"{what} in one class takes two different floor officials"
    if engage.feature == "step_up" and not engage.on:
        refusal = _check_reason(engage.reason, TO_DISENGAGE_STEP_UP, what)
        return refusal or _check_authority(engage.by, what)
    return _check_authority(engage.by, what)


def _check_reason(reason: str, valid: tuple[str, ...], what: str) -> Refusal:
    if reason.lower() in valid:
        return None
    return "bad_reason", f"{what} takes one of {', '.join(valid)}, not {reason!r}"


def _check_authority(by: tuple[str, ...], what: str) -> Refusal:
    if _two_officials(by) or any(name.casefold() in COMMITTEE for name in by):
        return None
    return "not_authorised", f"{what} takes the chair, the designee or two floor officials"


def _two_officials(by: tuple[str, ...]) -> bool:
    return len({name.casefold() for name in by} - COMMITTEE) >= 2
