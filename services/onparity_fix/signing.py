"""Signing on to a class's wheel, and off. FIX has no message for it, so a member sends News."""

from typing import Final

from onparity_core.membership.logins import ForbiddenError, Login
from onparity_core.values.errors import BadValueError, shown
from onparity_core.values.symbols import is_option, parse_symbol
from onparity_fix import known_tags
from onparity_fix.codec import FixMessage
from onparity_fix.session import Session
from onparity_fix.trading_news import news

_READ: Final = frozenset((148,))


def sign_of(login: Login, message: FixMessage) -> dict[str, object]:
    known_tags.refuse_others(message, _READ)
    headline = message.tags[148]
    kind, _, named = headline.partition(" ")
    if kind not in ("sign_on", "sign_off") or not named:
        raise BadValueError(f"148={shown(headline)} is not sign_on CLASS or sign_off CLASS")
    # An official signs others on, and this message cannot name them.
    if not login.has("quotes"):
        raise ForbiddenError(f"{kind} takes the right quotes")
    if is_option(option_class := parse_symbol(named)):
        raise BadValueError(f"{option_class} is one series, and a wheel is a class's")
    return {"type": kind, "class": option_class}


def acknowledge(session: Session, message: FixMessage, now: int) -> None:
    text = f"the exchange has message {message.seq}"
    session.send("B", news(session, f"{message.tags[148]} received", text), now)
