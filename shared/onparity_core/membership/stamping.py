"""What a login may send, and what the exchange writes on it whatever the sender wrote."""

from typing import Any, Final

from onparity_core.membership.logins import ForbiddenError, Login, source_of
from onparity_core.parsing.fields import Fields
from onparity_core.parsing.reading import FIELD_NAMES, LOGGED_DOUBTS, make_event, type_and_given
from onparity_core.parsing.unread import Unread
from onparity_core.protocol import events
from onparity_core.protocol.declaring import Declared
from onparity_core.protocol.events import DECLARED, EVENT_TYPES, PlainEvent, Reject, Sent
from onparity_core.values.errors import BadValueError
from onparity_core.values.symbols import parse_name

SENDING: Final = tuple({right for declared in DECLARED.values() for right in declared.rights})

_UNDECLARED: Final = Declared("this", ())
_MEMBER_AT: Final = {
    k: names.index("member") for k, names in FIELD_NAMES.items() if "member" in names
}
_BY_AT: Final = {k: names.index("by") for k, names in FIELD_NAMES.items() if "by" in names}


def read_event(login: Login, fields: Fields, line: int, unread: Unread) -> PlainEvent | Sent:
    """As `parse_event`, for one who need not say who they are. It is yet to be stamped."""
    kind, given = type_and_given(fields, unread)
    must_name = login.has("official") and _is_for_another(login, kind)
    if not (must_name or kind == "resolve" or (kind == "quote" and login.has("feed"))):
        given = _or_else(given, _MEMBER_AT.get(kind), login.member)
    event = make_event(kind, _or_else(given, _BY_AT.get(kind), login.name), line)
    LOGGED_DOUBTS.look_at(event)
    return event


def _is_for_another(official: Login, kind: str) -> bool:
    """An official who forgets the member must not act on a firm of their own, and think it done."""
    if kind in ("kill", "lift_kill"):
        return True
    rights = EVENT_TYPES[kind].declared.rights
    return "official" in rights and not official.has(*[r for r in rights if r != "official"])


def _or_else(given: tuple[object, ...], at: int | None, value: str) -> tuple[object, ...]:
    if at is None or given[at] not in (None, "", []):
        return given
    return (*given[:at], value, *given[at + 1 :])


def stamp(login: Login, sent: PlainEvent | Sent, home: str, now: int) -> None:
    """Makes the event the login's own, or raises `ForbiddenError`."""
    # `isinstance` is slow to say no of a struct, and this is on the way of each FIX order.
    event = sent.event if type(sent) is Sent else sent
    declared = DECLARED.get(type(event or sent), _UNDECLARED)
    what, rights = declared.title or declared.name, declared.rights
    # Before the rights: such a login's quote is read as its member's, whichever market it names.
    if type(event) is events.Quote or type(event) is events.MemberQuote:
        _check_market(login, event, home)
    if not login.has(*rights):
        raise ForbiddenError(f"{what} takes the right {' or '.join(rights)}")
    if hasattr(event, "by"):
        _sign(login, event)
    if type(event) is events.LiftKill and event.member == login.member:
        raise ForbiddenError(f"{login.name} acts for {login.member}, so cannot lift its kill")
    if type(event) is events.MemberQuote:
        if event.market != home:
            raise ForbiddenError(f"a member quotes at {home}, and not for {event.market}")
        # The class's `specialist` setting, or the committee, says who that is.
        event.role = "trader"
    # What an official may send, an official sends for any member.
    if hasattr(event, "member") and not ("official" in rights and login.has("official")):
        _own(login, event, now)
        if type(event) is events.MassCancel:
            _confine(login, event)
    if (type(event) is events.Order or type(event) is events.Cross) and event.id == login.member:
        raise BadValueError(f"id cannot be {login.member}, by which the fills of its quotes go")
    if type(sent) is Sent and event is not None:
        # The sender's own time tells a resend from a new day's count, and moves no clock.
        sent.source, sent.ts = source_of(login.member, sent.source), min(sent.ts, event.ts)


def _check_market(login: Login, quote: events.Quote, home: str) -> None:
    if quote.market != home and not login.has("feed"):
        raise ForbiddenError(f"a quote for another market, {quote.market}, takes the right feed")


def _sign(login: Login, event: Any) -> None:
    if others := [name for name in event.by if name != login.name]:
        raise ForbiddenError(f"{login.name} cannot decide for {others[0]}")
    event.by = (login.name,)


def _own(login: Login, event: Any, now: int) -> None:
    if event.member not in ("", login.member):
        raise ForbiddenError(f"{login.name} acts for {login.member}, and not for {event.member}")
    # A later time would close others' auctions, and an earlier one slip into a parity window.
    event.member, event.ts = login.member, now


def _confine(login: Login, request: events.MassCancel) -> None:
    """`all` is all that the login could have sent."""
    if request.what == "all":
        if not (login.has("orders") and login.has("quotes")):
            request.what = "orders" if login.has("orders") else "quotes"
    elif not login.has(request.what):
        raise ForbiddenError(f"a mass_cancel of {request.what} takes the right {request.what}")


def stamp_reject(login: Login, reject: Reject, fields: Fields, now: int) -> None:
    """Of an event that could not be read, with what fields it had."""
    reject.member, reject.ts = login.member, now
    try:
        reject.order = parse_name(fields.get("id", fields.get("order")))
    except BadValueError:
        reject.order = ""
