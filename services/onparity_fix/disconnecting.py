"""Cancel on disconnect: what a Logon may ask for, and the events that carry it out."""

from collections.abc import Iterable
from typing import Final

from onparity_core.membership.logins import Login
from onparity_core.protocol.events import MassCancel
from onparity_fix.codec import FixMessage
from onparity_fix.orders import FixOrder
from onparity_fix.saved import SavedSession

TAG: Final = 8013
ORDERS, ORDERS_BUT_GTC, QUOTES = "Y", "D", "Q"
CHOICES: Final = ("N", ORDERS, ORDERS_BUT_GTC, QUOTES, ORDERS + QUOTES, ORDERS_BUT_GTC + QUOTES)
IDS_AT_ONCE: Final = 1000


def fault_of(logon: FixMessage) -> str:
    given = [value for tag, value in logon.pairs if tag == TAG]
    if len(given) > 1 or (given and given[0] not in CHOICES):
        return f"{TAG} must be one of {', '.join(CHOICES)}"
    return ""


def lacking_right(login: Login, logon: FixMessage) -> str:
    """Quotes are the member's, so a login that could not cancel them cannot have them pulled."""
    if QUOTES in logon.tags.get(TAG, "") and not login.has("quotes"):
        return f"{QUOTES} in {TAG} takes the right quotes"
    return ""


def covers_orders(logon: FixMessage) -> bool:
    return logon.tags.get(TAG, "").startswith((ORDERS, ORDERS_BUT_GTC))


def arm(session: SavedSession, logon: FixMessage) -> None:
    asked = logon.tags.get(TAG, "")
    session.spares_gtc, session.pulls_on_disconnect = ORDERS_BUT_GTC in asked, QUOTES in asked
    session.cancels_on_disconnect = covers_orders(logon)


def is_armed(session: SavedSession) -> bool:
    return session.cancels_on_disconnect or session.pulls_on_disconnect


def cancels(session: SavedSession, live: Iterable[FixOrder], ts: int, seq: int) -> list[MassCancel]:
    """Once for a Logon. They are the exchange's own, since the login may have lost its rights."""
    member, events = session.login.member, list[MassCancel]()
    if session.pulls_on_disconnect:
        events.append(MassCancel(ts, seq, "", member, what="quotes", disconnect=True))
    by_class: dict[str, list[str]] = {}
    for order in live if session.cancels_on_disconnect else ():
        if not (session.spares_gtc and order.terms.get("tif") == "gtc"):
            by_class.setdefault(order.option_class, []).append(order.id)
    for name, ids in by_class.items():
        for at in range(0, len(ids), IDS_AT_ONCE):
            piece = tuple(ids[at : at + IDS_AT_ONCE])
            events.append(
                MassCancel(ts, seq, name, member, what="orders", disconnect=True, ids=piece)
            )
    session.cancels_on_disconnect = session.spares_gtc = session.pulls_on_disconnect = False
    return events
