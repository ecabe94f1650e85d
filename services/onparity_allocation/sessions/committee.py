"""A decision of the committee, once the settings have it (Phlx 509 and 511(d)(3), PCX 6.82(d))."""

from onparity_allocation.book.class_state import ClassState
from onparity_allocation.book.listings import Listings
from onparity_allocation.execution import quotes
from onparity_core.protocol.events import Committee
from onparity_core.protocol.words import NoticeKind, Role
from onparity_core.rules.committee import by_whom


def announce(klass: ClassState, decision: Committee) -> None:
    if decision.percent is not None:
        what = f"the entitlement is cut to {decision.percent.normalize():f}%"
    elif decision.specialist:
        what = f"the class is reallocated to {decision.specialist}"
    else:
        what = f"the entitlement is {'ended' if decision.action == 'end' else 'reinstated'}"
    notice = klass.partition.notice_of(decision, NoticeKind.COMMITTEE, what)
    notice.ts, notice.member = klass.now, decision.specialist
    klass.partition.announce(notice.signed(decision.by, f", {by_whom(decision.by)}"))


def reseat(listings: Listings, klass: ClassState) -> None:
    """Brings the wheel, and the quotes that stand, into line with the class's settings."""
    if klass.modelled is not None:
        quotes.seat_modelled_traders(klass)
    seated = klass.rules.specialist
    if not seated:
        return
    klass.specialist = seated
    for series in listings.series_at(klass):
        for book in (series.bids, series.offers):
            for quote in book.quotes:
                if not quote.is_crowd:
                    quote.role = Role.SPECIALIST if quote.id == seated else Role.TRADER
                elif quote.members is not None:
                    first, *traders = quote.members
                    first.id = first.member = seated
                    quote.members = [first, *[who for who in traders if who.id != seated]]
