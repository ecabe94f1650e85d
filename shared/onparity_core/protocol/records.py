"""What the exchange publishes. Each record but `DayEnded` is a row of an output file."""

from datetime import date
from typing import Literal

from msgspec import Struct, field

from onparity_core.protocol.events import Message, Side
from onparity_core.protocol.messages import Method
from onparity_core.protocol.words import Basis, NoticeKind, OrderState, PartyKind, Role

Step = Literal[
    "accepted",
    "announced",
    "manual",
    "traded",
    "rested",
    "routed",
    "held",
    "replaced",
    "cancelled",
    "waiting",
    "triggered",
]
Status = Literal["open", "met", "not_met", "incomplete"]


class Nbbo(Message, tag=50):
    ts: int
    seq: int
    symbol: str
    bid: int
    bid_size: int
    bid_market: str
    ask: int
    ask_size: int
    ask_market: str
    ends_day: bool = False
    """Whether it is only what the day's end has left, which is no price to mark a position at."""


class Bbo(Message, tag=51):
    ts: int
    symbol: str
    bid: int
    bid_size: int
    ask: int
    ask_size: int


class OrderReport(Message, tag=52):
    """A step in an order's life, and the order as that step leaves it."""

    ts: int
    order: str
    symbol: str
    side: Side
    event: Step
    qty: int
    price: int | None
    reason: str
    """A `Manual`, a `Cancelled` or a `Method`, as the step has it."""
    market: str
    nbbo_bid: int | None
    nbbo_ask: int | None
    member: str = ""
    account: str = ""
    state: OrderState | None = None
    """None if it was stored without the fields from here on. `earlier.with_states` gives them."""
    order_qty: int = 0
    filled: int = 0
    left: int = 0
    limit: int | None = None
    stop: int | None = None
    request: int | None = None
    """For `accepted`, `replaced` and `cancelled`: the `seq` of the event that asked for it."""
    execution: str = ""
    """For `traded`. At an opening, where an order may have several, the first."""


class Trade(Message, tag=53):
    """One contra party's part in an execution."""

    trade: str
    ts: int
    symbol: str
    side: Side
    price: int
    qty: int
    order: str
    contra: str
    role: Role
    method: Method
    basis: Basis
    nbbo_bid: int | None
    nbbo_ask: int | None
    quoted: int | None
    member: str = ""
    contra_member: str = ""
    account: str = ""
    contra_account: str = ""
    order_role: Role | None = None
    """Of the incoming side. Earlier releases wrote none."""
    fee: int = 0
    """What the incoming side pays for all of `qty`, in millionths of a dollar."""
    contra_fee: int = 0
    execution: str = ""
    """Empty if an earlier release made it."""
    order_kind: PartyKind | None = None
    contra_kind: PartyKind | None = None
    """None if it was stored without them. `earlier.with_kinds` gives them."""


class Notice(Message, tag=54):
    ts: int
    kind: NoticeKind
    market: str
    option_class: str
    detail: str
    """For people only."""
    symbol: str = ""
    member: str = ""
    """Whom it concerns. Of a reallocation, the new specialist."""
    source: str = ""
    """The sender, of a gap."""
    by: tuple[str, ...] = ()
    unsigned: str = ""
    """With `by`, the detail without the officials' names."""
    feature: str = ""
    """The one that officials switched."""

    def signed(self, by: tuple[str, ...], signature: str, note: str = "") -> "Notice":
        """Adds to the detail who decided it, and then any note."""
        note = note and f"; {note}"
        self.by, self.unsigned = by, self.detail + note if by else ""
        self.detail += signature + note
        return self


class Review(Struct, frozen=True):
    """One class in one review period. Shares are fractions of 1, over days with an OCC figure."""

    option_class: str = field(name="class")
    period_start: date
    review_date: date
    days: int
    missing_days: tuple[date, ...]
    exchange_volume: int
    occ_volume: int
    share: float | None
    mean_daily_share: float | None
    status: Status
    threshold: float
    program: str
    unmatched_volume: int
    """The part of `exchange_volume` that traded on days with no OCC figure."""
    days_left: int
    needed_share: float | None
    """What the days left must average, if OCC's daily volume stays as it was."""


class Standing(Message, tag=55):
    """A class's open reviews, and the closed ones that have just changed."""

    option_class: str
    reviews: list[Review]
    restated: bool
    """The periods themselves moved, so these replace all earlier reviews of the class."""


class DayEnded(Message, tag=56):
    """For those who tell members of it."""

    ts: int
    day: date
    option_class: str = ""
    """The class that has moved on to a later date. `end_of_day` names none, and holds in all."""


TRADE_MARK, EXECUTION_MARK = "-", "-E"
"""Between the class and the number, in an id."""


def trade_id(option_class: str, number: int) -> str:
    return f"{option_class}{TRADE_MARK}{number}"


def execution_id(option_class: str, number: int) -> str:
    return f"{option_class}{EXECUTION_MARK}{number}" if number else ""


def number_in(id: str) -> int:
    """Of a trade or an execution, within its class."""
    return int(id.rpartition("-")[2].removeprefix("E") or 0)
