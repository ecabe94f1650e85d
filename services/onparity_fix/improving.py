"""An announced order goes out as a QuoteRequest, and a Quote in answer offers to improve it."""

from collections.abc import Iterable
from typing import Final

from onparity_core.membership.logins import Login
from onparity_core.protocol.packing.order_rows import ReportRow
from onparity_core.values.errors import BadValueError, shown
from onparity_core.values.prices import format_price
from onparity_fix import dialect, known_tags
from onparity_fix.codec import FIX42, FixMessage, encode, format_time
from onparity_fix.session import Session

TAG: Final = 9010
"""On a Logon. A client that has not asked may have no handler for a QuoteRequest."""
_OTHER_SIDE: Final = {"buy": (133, 135), "sell": (132, 134)}
"""By the order's side, the tags of the price and the size that meet it."""
_READ: Final = known_tags.SERIES | {117, 131, 537}


def logon_fault(login: Login, logon: FixMessage) -> str:
    given = [value for tag, value in logon.pairs if tag == TAG]
    if given not in ([], ["N"], ["Y"]):
        return f"{TAG} must be Y or N"
    return f"{TAG} takes the right quotes" if given == ["Y"] and not login.has("quotes") else ""


def announce(sessions: Iterable[Session], report: ReportRow, now: int) -> None:
    """With nothing of its owner, and only to those who are there to answer."""
    side, price = "buy" if report.buys else "sell", format_price(report.price)
    # The id carries the order's side, which says what tags the answer must have.
    head = (131, f"{side}:{report.order}"), (146, 1), (55, report.symbol)
    terms = (54, 1 if report.buys else 2), (38, report.qty), (60, format_time(report.ts))
    for session in sessions:
        if session.is_on and session.hears_announced and session.numbers.login.has("quotes"):
            # A QuoteRequest of FIX 4.2 has no other tag for a price.
            price_tag = 140 if session.numbers.version == FIX42 else 44
            session.send("R", encode(*head, *terms, (price_tag, price)), now)


def offer_of(quote: FixMessage) -> dict[str, object]:
    tags = quote.tags
    side, _, order = tags[131].partition(":")
    if side not in _OTHER_SIDE or not order:
        raise BadValueError(f"131={shown(tags[131])} is no QuoteReqID of an announced order")
    price, size = _OTHER_SIDE[side]
    if price not in tags or size not in tags:
        raise BadValueError(f"an order to {side} is improved with tags {price} and {size}")
    known_tags.refuse_others(quote, _READ | {price, size})
    if tags.get(537, "1") != "1":
        raise BadValueError("tag 537 can only be 1")
    offer = {"symbol": dialect.symbol_of(tags), "price": tags[price], "qty": tags[size]}
    return {"type": "improve", "order": order, "side": "sell" if side == "buy" else "buy", **offer}


def acknowledge(session: Session, quote: FixMessage, now: int) -> None:
    """That the exchange has it. In FIX 4.4 that is `pending`, which 4.2 cannot say."""
    ids = (131, quote.tags[131]), (117, quote.tags[117])
    if quote.version == FIX42:
        session.send("b", encode(*ids, (297, 0)), now)
    else:
        session.send("AI", encode(*ids, (55, dialect.symbol_of(quote.tags)), (297, 10)), now)
