"""The stored form of the allocation service's state. Price levels are built again from orders."""

from datetime import date

from msgspec import Struct, field

from onparity_core.protocol.events import (
    Cancel,
    Cross,
    Engage,
    MemberQuote,
    Quote,
    Replace,
    Resolve,
    Side,
    TimeInForce,
)
from onparity_core.protocol.messages import AwayBest
from onparity_core.protocol.words import OrderState, Role


class SavedInterest(Struct, array_like=True, gc=False):
    id: str
    role: Role
    size: int
    closing: bool
    first: bool
    place: int
    since: int


class SavedKind(Struct, array_like=True, gc=False):
    """What only some orders have."""

    turn: int
    stop: int
    display: int
    hidden: int
    post_only: bool
    iso: bool
    routes: bool
    directed_to: str
    directed_rank: int


class SavedOrder(SavedInterest):
    symbol: str
    side: Side
    qty: int
    price: int
    tif: TimeInForce
    account: str
    facilitator: str
    state: OrderState
    kind: SavedKind | None = None
    member: str = ""
    valued_at: int = 0


class SavedQuote(SavedInterest):
    rank: int
    shown: int
    members: list[SavedInterest] | None


class SavedWindow(Struct):
    order: str
    rank: int
    offers: dict[str, tuple[int, int]]
    waiting: list[tuple[int, str, Quote | MemberQuote | Cancel | Replace | Resolve | Cross | None]]
    """By sequence number: an order, by its key, or another event."""
    firm: str = ""
    firm_account: str = ""


class SavedSeries(Struct, array_like=True):
    away: AwayBest
    bids: dict[str, SavedQuote]
    offers: dict[str, SavedQuote]
    arrival: int
    bbo: tuple[int, int, int, int]
    nbbo: tuple[int, int, str, int, int, str]
    window: SavedWindow | None
    latest: int = 0
    last_price: int = 0
    pre_open: bool = False
    stops_due: tuple[str, ...] = ()


class SavedClass(Struct):
    name: str
    day: date
    now: int
    seq: int
    series: list[SavedSeries]
    orders: list[SavedOrder] = field(name="tickets")
    orders_today: int
    ids: dict[str, bytes]
    specialist: str
    modelled: list[str] | None
    windows: dict[str, int]
    recent: list[tuple[int, int]]
    paused_until: int
    id_marks: list[bytes] = []
    """The ids that are in none of the bit fields of `ids`."""
    pre_open: bool = False
    announced: list[Engage] = []
    turns: int = 0
    told_undirected: bool = False
    quote_fills: dict[str, list[tuple[int, int]]] = {}


class SavedAllocation(Struct):
    disengaged: dict[tuple[str, str], str]
    home_flags: list[tuple[str, str, str]]
    classes: list[SavedClass] = field(name="posts")
    reopened: list[str] = []
    pre_open: bool = False
    killed: list[str] = []
