"""A decision of the committee, once the settings have it (Phlx 509 and 511(d)(3), PCX 6.82(d))."""

from onparity_allocation.book.post import Post
from onparity_allocation.book.register import Register
from onparity_allocation.execution import quotes
from onparity_core.protocol.events import Committee
from onparity_core.protocol.words import NoticeKind, Role
from onparity_core.rules.committee import by_whom


def announce(post: Post, decision: Committee) -> None:
    if decision.percent is not None:
        what = f"the entitlement is cut to {decision.percent.normalize():f}%"
    elif decision.specialist:
        what = f"the class is reallocated to {decision.specialist}"
    else:
        what = f"the entitlement is {'ended' if decision.action == 'end' else 'reinstated'}"
    post.notice(NoticeKind.COMMITTEE, f"{what}, {by_whom(decision.by)}")


def reseat(register: Register, post: Post) -> None:
    """Brings the wheel, and the quotes that stand, into line with the class's settings."""
    if post.modelled is not None:
        quotes.seat_modelled_traders(post)
    seated = post.rules.specialist
    if not seated:
        return
    post.specialist = seated
    for series in register.series_at(post):
        for book in (series.bids, series.offers):
            for quote in book.quotes:
                if not quote.is_crowd:
                    quote.role = Role.SPECIALIST if quote.id == seated else Role.TRADER
                elif quote.members is not None:
                    first, *traders = quote.members
                    first.id = first.member = seated
                    quote.members = [first, *[who for who in traders if who.id != seated]]
