"""The room that a class has for orders, and each member's share of it."""

from onparity_allocation.book.class_state import ClassState
from onparity_core.values import limits


def lack(klass: ClassState, member: str) -> str:
    """Why the class cannot take one more of this member's orders. Empty if it can."""
    live, today = len(klass.orders), klass.ids.count
    if live >= limits.LIVE_ORDERS or today >= limits.ORDERS_A_DAY:
        return f"{klass.name} has too many orders"
    if _is_within_shares(klass, live, today):  # Even if all were the member's.
        return ""
    state = klass.members.states.get(member)
    if state is None or _is_within_shares(klass, state.live, state.today):
        return ""
    return f"{member} has its share of the orders that {klass.name} can take"


def _is_within_shares(klass: ClassState, live: int, today: int) -> bool:
    has_room = limits.is_within_share(limits.LIVE_ORDERS, len(klass.orders), live)
    return has_room and limits.is_within_share(limits.ORDERS_A_DAY, klass.ids.count, today)
