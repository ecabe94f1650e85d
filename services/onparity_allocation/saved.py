"""The stored form of the allocation service's state. Price levels are built again from orders."""

from datetime import date

from msgspec import Struct, field

from onparity_core.protocol.events import (
    Cancel,
    Cross,
    Engage,
    MemberQuote,
    Order,
    Quote,
    Replace,
    Resolve,
    Side,
    TimeInForce,
)
from onparity_core.protocol.messages import AwayBest
from onparity_core.protocol.packing import earlier
from onparity_core.protocol.words import OrderState, Role

_NOT_DIRECTED = 1 << 60


class SavedInterest(Struct, array_like=True, gc=False):
    id: str
    role: Role
    size: int
    closing: bool
    first: bool
    place: int
    since: int


class SavedKind(Struct, array_like=True, gc=False):
    """How formats 1 and 2 kept what only some orders have."""

    turn: int
    stop: int
    display: int
    hidden: int
    post_only: bool
    iso: bool
    routes: bool
    directed_to: str
    directed_rank: int


class SavedTerms(Struct, array_like=True, gc=False):
    """What only some orders have."""

    entered: Order | None
    turn: int
    stop: int | None
    hidden: int
    is_directed: bool
    directed_rank: int


class SavedOrder(SavedInterest):
    symbol: str
    side: Side
    qty: int
    price: int | None
    tif: TimeInForce
    account: str
    facilitator: str
    """With `kind`, only of formats 1 and 2."""
    state: OrderState
    kind: SavedKind | None = None
    member: str = ""
    valued_at: int = 0
    terms: SavedTerms | None = None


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
    last_price: int | None = None
    pre_open: bool = False
    stops_due: tuple[str, ...] = ()
    is_left_over: bool = False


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
    executions: int = 0
    orders_by_member: dict[str, int] = {}
    """Today's."""


class SavedAllocation(Struct):
    disengaged: dict[tuple[str, str], str]
    home_flags: list[tuple[str, str, str]]
    classes: list[SavedClass] = field(name="posts")
    reopened: list[str] = []
    pre_open: bool = False
    killed: list[str] = []
    roots: dict[str, tuple[str, ...]] = {}
    """As OCC lists them, by underlying."""


def upgrade(state: SavedAllocation) -> None:
    """From format 1 or 2."""
    for klass in state.classes:
        for order in klass.orders:
            order.price = order.price or None
            if order.kind or order.facilitator:
                order.terms = _terms_of(order)
        for series in klass.series:
            series.last_price = series.last_price or None
            for _, _, waiter in series.window.waiting if series.window else ():
                earlier.upgrade(waiter)


def _terms_of(order: SavedOrder) -> SavedTerms:
    kind = order.kind or SavedKind(0, 0, 0, 0, False, False, True, "", _NOT_DIRECTED)
    entered = Order(0, 0, order.symbol, order.id, order.side, order.qty, order.price)
    entered.facilitator, entered.directed_to = order.facilitator, kind.directed_to
    entered.display, entered.post_only = kind.display, kind.post_only
    entered.iso, entered.route = kind.iso, kind.routes
    stop, is_directed = kind.stop or None, bool(kind.directed_to)
    return SavedTerms(entered, kind.turn, stop, kind.hidden, is_directed, kind.directed_rank)
