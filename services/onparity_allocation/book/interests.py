"""The kinds of interest that the book knows: orders and quotes, standing or on their way in."""

from typing import Final, final

from msgspec.structs import replace
from mypy_extensions import i64

from onparity_allocation.book.depth import NOTHING
from onparity_allocation.division.interest import Interest
from onparity_core.protocol.events import Order, Side, TimeInForce
from onparity_core.protocol.packing.order_objects import price_in_row
from onparity_core.protocol.packing.order_rows import OrderRow
from onparity_core.protocol.words import OrderState, PartyKind, Role
from onparity_core.rules.settings import CrowdSettings
from onparity_core.values.prices import NO_PRICE

CROWD: Final = ""
"""The id of a feed quote, which stands for the whole modelled crowd."""


def key_of(member: str, name: str) -> str:
    """An id or an account, among all members'. No name holds a tab."""
    return f"{member}\t{name}" if member else name


class Incoming(Interest):
    """Whatever can trade against the book. Its `size` is what is left of its `qty`."""

    def __init__(
        self, kind: PartyKind, id: str, role: Role, *, buys: bool, qty: int, price: i64, place: i64
    ) -> None:
        super().__init__(id, role, qty, place=place, kind=kind)
        self.buys = buys
        self.is_directed = False
        """Until it rests."""
        self.qty = qty
        self.price = price
        """Its limit, or `NO_PRICE` at the market."""
        self.own = ""
        """Its account among all members', which never trades with itself."""
        self.terms: Order | None = None
        """The order as it came, if it has any of the terms that few do."""
        self.directed_rank = NOTHING
        """Where the member to whom it is directed quoted at the NBBO when it came, if they did."""

    def has_limit(self) -> bool:
        return self.price != NO_PRICE

    def is_sweep(self) -> bool:
        return self.terms is not None and self.terms.iso

    def facilitator(self) -> str:
        return "" if self.terms is None else self.terms.facilitator


@final
class LiveOrder(Incoming):
    def __init__(self, row: OrderRow, role: Role, symbol: str) -> None:
        super().__init__(
            PartyKind.ORDER,
            row.id,
            role,
            buys=row.buys,
            qty=row.qty,
            price=row.price,
            place=row.arrival,
        )
        self.member, self.account, self.key = row.member, row.account, key_of(row.member, row.id)
        self.own = row.account and key_of(row.member, row.account)
        self.closing = role is Role.TRADER
        self.symbol = symbol
        self.tif: TimeInForce = row.tif
        self.state = OrderState.WORKING
        self.valued_at: i64 = 0
        """The price at which its member's limits took it, if they did."""
        self.stop: i64 = NO_PRICE
        """Until it is set off."""
        if row.terms is not None:
            self.terms, self.stop = row.terms, price_in_row(row.terms.stop)
            self.is_directed = bool(row.terms.directed_to)

    def left(self) -> int:
        return self.size + self.hidden

    def side(self) -> Side:
        return "buy" if self.buys else "sell"

    def waits(self) -> bool:
        return self.tif == "day" or self.tif == "gtc"

    def has_stop(self) -> bool:
        return self.stop != NO_PRICE

    def drop_facilitator(self) -> None:
        if self.terms is not None:
            self.terms = replace(self.terms, facilitator="")

    def is_post_only(self) -> bool:
        return self.terms is not None and self.terms.post_only


@final
class ModelledCrowd:
    """Who stands behind a home quote that names no member."""

    def __init__(self, setting: CrowdSettings, seated: str) -> None:
        self.specialist = seated or setting.specialist
        self.traders = [name for name in setting.trader_names() if name != seated]
        self.min_size = setting.min_size


@final
class Quoted(Interest):
    """One side of a quote. Its `size` is what it shows, and has not yet traded."""

    def __init__(self, id: str, role: Role) -> None:
        super().__init__(id, role, 0)
        self.is_crowd = id == CROWD
        self.rank: i64 = NOTHING
        self.shown = 0
        self.members: list[Interest] | None = None
        """The modelled crowd behind a feed quote, once a trade has needed them one by one."""

    def stands_for(self, crowd: ModelledCrowd) -> list[Interest]:
        if not self.is_crowd:
            return [self]
        if self.members is None:
            size, alone = max(self.shown, crowd.min_size), self.first and not crowd.traders
            specialist = Interest(
                crowd.specialist, Role.SPECIALIST, size, first=alone, place=self.place
            )
            traders = [
                Interest(name, Role.TRADER, size, place=self.place) for name in crowd.traders
            ]
            self.members = [specialist, *traders]
        return self.members

    def whole_size(self, crowd: ModelledCrowd) -> int:
        """What all who stand behind it would trade."""
        if not self.is_crowd:
            return self.size
        if self.members is None:
            return max(self.shown, crowd.min_size) * (1 + len(crowd.traders))
        return sum([who.size for who in self.members])

    def would_grow(self, size: int, crowd: ModelledCrowd) -> bool:
        """Whether showing this size gives anyone behind the quote more than they have."""
        if not self.is_crowd:
            return size > self.size
        if self.members is None:
            return size > self.shown and size > crowd.min_size
        return max(size, crowd.min_size) > min([who.size for who in self.members])

    def lose_turn(self) -> None:
        self.first = False
        if self.members is not None:
            self.members[0].first = False
