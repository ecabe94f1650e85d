"""Counts what a member's quotes trade in a class, and says when that has reached its limit."""

from onparity_allocation.book.class_state import ClassState
from onparity_allocation.book.quote_fills import QuoteFills
from onparity_core.values.times import SECOND


def count(klass: ClassState, member: str, qty: int) -> None:
    """An automatic fill uses no quoted size up, and so does not come here."""
    limit = klass.rules.of_member(member).quote_limit
    if limit is None or not (member and qty):
        return
    if member not in klass.quote_fills:
        klass.quote_fills[member] = QuoteFills([])
    recent = klass.quote_fills[member]
    recent.add(klass.now, qty, limit.seconds * SECOND)
    if recent.contracts >= limit.contracts:
        klass.partition.pulls_due[klass.name, member] = (
            f"{recent.contracts} contracts in {limit.seconds} s reach the limit of "
            f"{limit.contracts}"
        )
