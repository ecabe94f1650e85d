"""Tells every login when trading stops and starts.

It does so as News, which clients take unasked. Each tells of an official's act and not of a state,
since a series may stay halted though its class opens.
"""

from collections.abc import Iterable
from typing import Final

from onparity_core.membership.viewer import Viewer
from onparity_core.protocol.records import DayEnded, Notice
from onparity_core.protocol.words import NoticeKind
from onparity_fix.codec import FIX42, encode
from onparity_fix.session import Session

_OF_OPENINGS: Final = {NoticeKind.PRE_OPEN: "pre_open", NoticeKind.OPENED: "opened"}
_OF_HALTS: Final = {NoticeKind.DISENGAGED: "halted", NoticeKind.ENGAGED: "halt_lifted"}


def news(session: Session, headline: str, text: str, symbol: str = "") -> bytes:
    symbol_tag = 46 if session.numbers.version == FIX42 else 55
    about = encode((146, 1), (symbol_tag, symbol)) if symbol else b""
    return encode((148, headline)) + about + encode((33, 1), (58, text))


def tell_act(sessions: Iterable[Session], notice: Notice, now: int) -> None:
    """If the notice is of a halt, its lifting, a pre-open or an opening."""
    words = _OF_HALTS if notice.feature == "trading" else {}
    word = _OF_OPENINGS.get(notice.kind) or words.get(notice.kind)
    if word is None:
        return
    scope = notice.symbol or notice.option_class
    headline = f"{notice.market} {word} in {scope or 'every class'}"
    for session in sessions:
        for seen in Viewer(session.numbers.login).records([notice]):
            session.send("B", news(session, headline, seen.detail, scope), now)


def tell_day_end(sessions: Iterable[Session], end: DayEnded, now: int) -> None:
    """Of each `end_of_day`, and of a date that passed without one when its first class moves on."""
    day = end.day.isoformat()
    for session in sessions:
        numbers = session.numbers
        if day > numbers.ended_day or not end.option_class:
            numbers.ended_day = max(numbers.ended_day, day)
            headline = f"{session.home} end_of_day in every class"
            session.send("B", news(session, headline, f"the trading day {day} has ended"), now)
