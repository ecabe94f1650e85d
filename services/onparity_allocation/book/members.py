"""The members who have, or today have had, anything in one class."""

from collections.abc import Iterable
from typing import final

from onparity_allocation.book.interests import LiveOrder
from onparity_allocation.book.member_state import MemberState


@final
class Members:
    """Each index of orders is built when it is first needed, and until then costs nothing."""

    def __init__(self, option_class: str, classes_of: dict[str, dict[str, None]]) -> None:
        self._option_class, self._classes_of = option_class, classes_of
        self.states: dict[str, MemberState] = {}
        self._is_indexed = False
        self._turns = 0
        self._by_id: dict[str, dict[str, LiveOrder]] | None = None
        """And then by member."""

    def of(self, member: str) -> MemberState:
        """For one who is about to have something in the class."""
        state = self.states.get(member)
        if state is None:
            state = self.states[member] = MemberState()
        if not state.is_listed:
            state.is_listed = True
            self._classes_of.setdefault(member, {})[self._option_class] = None
        return state

    def keep(self, order: LiveOrder) -> None:
        state = self.of(order.member)
        state.live += 1
        state.today += 1
        if self._is_indexed:
            self._index(order)
        if self._by_id is not None:
            self._by_id.setdefault(order.id, {})[order.member] = order

    def forget(self, order: LiveOrder) -> None:
        state = self.states[order.member]
        state.live -= 1
        if self._is_indexed:
            state.unindex(order)
        if self._by_id is not None:
            del self._by_id[order.id][order.member]
            if not self._by_id[order.id]:
                del self._by_id[order.id]

    def index(self, orders: Iterable[LiveOrder]) -> None:
        """`orders` are all the class's live ones, the oldest first."""
        if not self._is_indexed:
            self._is_indexed = True
            for order in orders:
                if order.member:
                    self._index(order)

    def _index(self, order: LiveOrder) -> None:
        self._turns += 1
        self.states[order.member].index(order, self._turns)

    def only_order_named(self, order_id: str, orders: Iterable[LiveOrder]) -> LiveOrder | None:
        """None if several members have that id."""
        if self._by_id is None:
            self._by_id = {}
            for order in orders:
                if order.member:
                    self._by_id.setdefault(order.id, {})[order.member] = order
        named = self._by_id.get(order_id, {})
        return next(iter(named.values())) if len(named) == 1 else None

    def unlist_if_empty(self, member: str) -> None:
        state = self.states[member]
        if state.is_listed and state.is_empty():
            state.is_listed = False
            del self._classes_of[member][self._option_class]
            if not self._classes_of[member]:
                del self._classes_of[member]

    def end_day(self, starts_another: bool) -> None:
        """Once every quote is down and every window closed."""
        for member, state in list(self.states.items()):
            state.clear_holdings()
            self.unlist_if_empty(member)
            if starts_another:
                state.today = 0
            if not (state.live or state.today):
                del self.states[member]
