"""Pulls the quotes of those who have reached their `quote_limit`."""

from onparity_allocation.book.floor import Floor
from onparity_allocation.book.register import Register
from onparity_allocation.trading import mass_cancel
from onparity_core.protocol.events import MassCancel
from onparity_core.protocol.words import Cancelled, NoticeKind


def pull(register: Register, floor: Floor) -> None:
    """Between events, since a quote is firm for the whole of the order that meets it."""
    while floor.pulls_due:
        name, member = next(iter(floor.pulls_due))
        post, why = register.posts[name], floor.pulls_due.pop((name, member))
        del post.quote_fills[member]
        post.notice(NoticeKind.QUOTES_PULLED, f"{member}: {why}")
        request = MassCancel(post.now, post.seq, name, member, what="quotes")
        mass_cancel.take_out(register, post, request, Cancelled.MASS_CANCEL)
