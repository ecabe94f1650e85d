"""Counts what a member's quotes trade in a class, and says when that has reached its limit."""

from onparity_allocation.book.post import Post
from onparity_allocation.book.quote_fills import QuoteFills
from onparity_core.values.times import SECOND


def count(post: Post, member: str, qty: int) -> None:
    """An automatic fill uses no quoted size up, and so does not come here."""
    limit = post.rules.of_member(member).quote_limit
    if limit is None or not (member and qty):
        return
    if member not in post.quote_fills:
        post.quote_fills[member] = QuoteFills([])
    recent = post.quote_fills[member]
    recent.add(post.now, qty, limit.seconds * SECOND)
    if recent.contracts >= limit.contracts:
        post.floor.pulls_due[post.name, member] = (
            f"{recent.contracts} contracts in {limit.seconds} s reach the limit of "
            f"{limit.contracts}"
        )
