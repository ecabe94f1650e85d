"""The kinds of interest that the book knows: orders and quotes, standing or on their way in."""

from typing import Final, final

from mypy_extensions import i64

from onparity_allocation.book.depth import NOTHING
from onparity_allocation.division.interest import Interest
from onparity_core.protocol.events import Side, TimeInForce
from onparity_core.protocol.words import OrderState, Role
from onparity_core.rules.settings import CrowdSettings

CROWD: Final = ""
"""The id of a feed quote, which stands for the whole modelled crowd."""


def key_of(member: str, name: str) -> str:
    """An id or an account, among all members'. No name holds a tab."""
    return f"{member}\t{name}" if member else name


class Incoming(Interest):
    """Whatever can trade against the book. Its `size` is what is left of its `qty`."""

    def __init__(
        self, id: str, role: Role, *, side: Side, qty: int, price: i64, place: i64
    ) -> None:
        super().__init__(id, role, qty, place=place)
        self.side: Side = side
        self.buys = side == "buy"
        self.qty = qty
        self.price = price
        """0 is at the market."""
        self.own = ""
        """Its account among all members', which never trades with itself."""
        self.facilitator = ""
        self.iso = False
        self.directed_to = ""
        self.directed_rank = NOTHING
        """Where that member quoted at the NBBO when it came, if they did."""


@final
class CrossingQuote(Incoming):
    """A member whose quote meets another's, and so trades as a limit order. It gets no reports."""


@final
class LiveOrder(Incoming):
    """A live order."""

    def __init__(
        self,
        id: str,
        role: Role,
        *,
        symbol: str,
        side: Side,
        qty: int,
        price: i64,
        tif: TimeInForce,
        place: i64,
    ) -> None:
        super().__init__(id, role, side=side, qty=qty, price=price, place=place)
        self.key, self.member = id, ""
        self.symbol = symbol
        self.tif: TimeInForce = tif
        self.state = OrderState.WORKING
        self.stop: i64 = 0
        self.valued_at: i64 = 0
        """The price at which its member's limits took it, if they did."""
        self.display = 0
        self.post_only = False
        self.routes = True

    def assign(self, member: str, account: str) -> None:
        self.member, self.account, self.key = member, account, key_of(member, self.id)
        self.own = account and key_of(member, account)

    def left(self) -> int:
        return self.size + self.hidden

    def waits(self) -> bool:
        return self.tif == "day" or self.tif == "gtc"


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
        self.rank: i64 = 0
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
