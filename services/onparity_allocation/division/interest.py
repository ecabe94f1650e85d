"""Someone's willingness to trade at a price, and what a division gives them."""

from typing import final

from mypy_extensions import i32, i64, mypyc_attr

from onparity_core.protocol.packing.order_rows import Party
from onparity_core.protocol.words import Basis, PartyKind, Role


class Interest(Party):
    def __init__(
        self,
        id: str,
        role: Role,
        size: int,
        *,
        closing: bool = False,
        first: bool = False,
        place: i64 = 0,
        kind: PartyKind = PartyKind.QUOTE,
    ) -> None:
        super().__init__(kind, id, id, "", role)
        self.size = size
        self.closing = closing
        self.first = first
        """Whether it set the price alone, and has yet to use that turn."""
        self.slot: i32 = 0
        """Where a line's index by size has it. Compiled, it shares a word with the two flags."""
        self.place = place
        """Its arrival, which is its place in time."""
        self.turn: i64 = 0
        """Among those of one place: above 0 for a refill or a stop, which have no arrival."""
        self.hidden = 0
        """What a resting reserve order has besides its size."""
        self.since: i64 = 0
        """When it came to the price."""
        self.given = 0
        """By the division under way."""
        self.ahead: Interest | None = None
        self.behind: Interest | None = None
        """Its neighbours, while it stands in a line."""

    def wants(self) -> int:
        return self.size - self.given


@final
@mypyc_attr(acyclic=True)
class Award:
    def __init__(self, to: Interest, qty: int, basis: Basis) -> None:
        self.to, self.qty, self.basis = to, qty, basis


def precedes(one: Interest, other: Interest) -> bool:
    return one.place < other.place or (one.place == other.place and one.turn < other.turn)


def earlier(one: Interest | None, other: Interest | None) -> Interest | None:
    return one if other is None or (one is not None and not precedes(other, one)) else other


def in_time_order(some: list[Interest], others: list[Interest]) -> list[Interest]:
    """Merges two lists that are each in time order. Whoever is in both comes once."""
    if not (some and others):
        return some or others
    merged: list[Interest] = []
    taken = 0
    for who in some:
        while taken < len(others) and not precedes(who, others[taken]):
            if others[taken] is not who:
                merged.append(others[taken])
            taken += 1
        merged.append(who)
    return merged + others[taken:]


def by_place(who: Interest) -> tuple[int, int]:
    return who.place, who.turn
