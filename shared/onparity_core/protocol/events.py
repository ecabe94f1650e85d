"""What comes into the exchange, once text has become numbers.

These are also the stored form, each an array of its tag and fields, except that a batch holds its
quotes and orders as packed rows. A tag is never reused, and a new field goes last with a default.

Each struct is its event's one declaration, in the terms of `declaring.py`. Parsing, rights, OpenAPI
and the tables' columns are derived from those that `PlainEvent` lists.
"""

from datetime import date
from decimal import Decimal
from typing import Annotated, ClassVar, Literal, TypeVar, get_args

from msgspec import Struct

from onparity_core.protocol.declaring import Declared, Given, given_fields
from onparity_core.protocol.words import Rejected
from onparity_core.values.errors import BadValueError
from onparity_core.values.symbols import class_of, is_option

Side = Literal["buy", "sell"]
MemberRole = Literal["specialist", "trader"]
Origin = Literal["customer", "firm"]
TimeInForce = Literal["day", "ioc", "fok", "gtc"]
Via = Literal["book", "crowd"]
Feature = Literal["autox", "step_up", "trading"]
Action = Literal["trade", "route", "cancel"]
Effect = Literal["open", "close"]
Decision = Literal["cut", "end", "reinstate", "reallocate"]
Holdings = Literal["all", "orders", "quotes"]

NO_SIZE = -1
"""Stands for a quote's size that was left out, until the quote is checked."""

_T = TypeVar("_T")
_Stamped = Annotated[_T, Given("stamped")]
_AnyClass = Annotated[str, Given("upper", name="class", default="")]
"""With no class, the event holds everywhere."""
_NoClass = Annotated[str, Given("stamped", default="")]
"""The event always holds everywhere."""
_AnySymbol = Annotated[str, Given("symbol", default="")]
_Member = Annotated[str, Given("member")]
_Qty = Annotated[int, Given("qty", also="quantity order_qty size contracts")]
_Limit = Annotated[int, Given("limit")]
_Officials = Annotated[tuple[str, ...], Given("officials")]

SERIES_PARTS = ("expiry", "strike", "right")
_SCOPE = ("symbol", "class", "effective", *SERIES_PARTS)


class Message(Struct, array_like=True, gc=False):
    """Anything that travels on a stream."""


class Event(Message):
    declared: ClassVar[Declared]

    ts: int
    seq: int
    """The sender's or the feed's sequence number, or else the line number."""

    def validate(self) -> None:
        """Once a user's fields are read: checks that they fit each other, and settles the scope."""


class SeriesEvent(Event):
    symbol: Annotated[
        str, Given("symbol", also="option_symbol osi ticker series instrument sym root underlying")
    ]


class ClassEvent(Event):
    option_class: Annotated[str, Given("upper", name="class", also="option_class")]


class Quote(SeriesEvent, tag=1):
    """A market's bid and offer. A side with no quote has price and size 0."""

    declared = Declared("quote", ("feed",), title="a market's quote", trades=True)

    market: Annotated[str, Given("upper", also="exchange venue ex exch participant")]
    bid: Annotated[int, Given("price", also="bid_price bid_px best_bid", default=0)]
    bid_size: Annotated[
        int, Given("size", also="bidsiz bid_sz bid_qty bid_quantity", default=NO_SIZE)
    ]
    ask: Annotated[
        int, Given("price", also="ask_price ask_px offer offer_price ofr best_ask", default=0)
    ]
    ask_size: Annotated[
        int,
        Given("size", also="asksiz ask_sz ask_qty ask_quantity offer_size ofrsiz", default=NO_SIZE),
    ]
    numbered: _Stamped[bool] = False
    """Whether `seq` is a sequence number, which orders quotes of the same instant."""
    arrival: _Stamped[int] = 0
    """Here and on orders: the event's place in line, stamped by the nbbo service."""


class MemberQuote(Quote, tag=2):
    """One member's own quote at home."""

    declared = Declared("quote", ("quotes",), title="a member's quote", trades=True)

    member: _Member = ""
    role: MemberRole = "trader"
    closing: bool = False


class Order(SeriesEvent, tag=3):
    declared = Declared("order", ("orders",), trades=True)

    id: Annotated[str, Given(also="order_id cl_ord_id client_order_id order")]
    side: Annotated[Side, Given(also="buy_sell direction action")]
    qty: _Qty
    price: Annotated[
        int | None,
        Given(
            "limit_or_market", also="limit limit_price px order_price limit_px lmt lmt_price lmt_px"
        ),
    ] = None
    """None is at the market."""
    origin: Annotated[Origin, Given(also="capacity")] = "customer"
    tif: Annotated[TimeInForce, Given(also="time_in_force")] = "day"
    via: Via = "book"
    account: str = ""
    facilitator: str = ""
    arrival: _Stamped[int] = 0
    stop: Annotated[
        int | None, Given("stop", also="stop_price stop_px trigger_price", restricts=True)
    ] = None
    display: Annotated[
        int,
        Given("qty", also="display_qty display_size display_quantity max_floor", restricts=True),
    ] = 0
    """0 shows it all."""
    post_only: Annotated[bool, Given(restricts=True)] = False
    iso: Annotated[bool, Given(also="intermarket_sweep", restricts=True)] = False
    route: Annotated[bool, Given(restricts=True)] = True
    directed_to: str = ""
    open_close: Annotated[Effect, Given(also="position_effect")] = "open"
    member: _Member = ""
    """Here and on what changes an order: whose it is. Ids and accounts are each member's own."""


class Cancel(SeriesEvent, tag=4):
    declared = Declared("cancel", ("orders",))

    id: str
    member: _Member = ""


class Replace(SeriesEvent, tag=5):
    declared = Declared("replace", ("orders",), trades=True)

    id: str
    qty: Annotated[int | None, Given("size")] = None
    price: Annotated[int | None, Given("limit")] = None
    arrival: _Stamped[int] = 0
    stop: Annotated[int | None, Given("stop")] = None
    member: _Member = ""
    must_lower: _Stamped[bool] = False
    """Whether it was let past a limit on the promise that it raises no quantity."""
    side: Side | None = None
    origin: Origin | None = None
    tif: TimeInForce | None = None
    via: Via | None = None
    account: str = ""
    facilitator: str = ""
    directed_to: str = ""
    open_close: Effect | None = None
    """It may restate these terms of its order, and cannot change them."""

    def validate(self) -> None:
        if self.qty is None and self.price is None and self.stop is None:
            raise BadValueError("a replace needs a new qty, price or stop")


class Improve(SeriesEvent, tag=6):
    declared = Declared("improve", ("quotes",), trades=True)

    order: str
    member: _Member
    price: _Limit
    qty: _Qty
    side: Side | None = None
    """The improver's own, which must be the one that meets the order."""


class Resolve(SeriesEvent, tag=7):
    declared = Declared("resolve", ("official",))

    order: str
    action: Action
    by: _Officials
    arrival: _Stamped[int] = 0
    member: _Member = ""


class SignOn(ClassEvent, tag=8):
    declared = Declared("sign_on", ("quotes", "official"))

    member: _Member


class SignOff(ClassEvent, tag=9):
    declared = Declared("sign_off", ("quotes", "official"))

    member: _Member


class Reliability(ClassEvent, tag=10):
    """An official's flag on a market."""

    declared = Declared("reliability", ("official",), narrowed_by=SERIES_PARTS)

    option_class: _AnyClass
    symbol: _AnySymbol
    market: Annotated[str, Given("upper")]
    reliable: bool
    reason: str
    by: _Officials

    def validate(self) -> None:
        self.option_class = _class_for(self.option_class, self.symbol)


class Engage(ClassEvent, tag=11):
    """A feature is turned on or off."""

    declared = Declared("engage", ("official",), narrowed_by=_SCOPE)

    option_class: _AnyClass
    feature: Feature
    on: bool
    reason: Annotated[str, Given(default="")]
    by: _Officials
    symbol: _AnySymbol = ""
    effective: Annotated[date | None, Given(also="effective_date")] = None
    """The trading day for which a change of the step-up is announced."""

    def validate(self) -> None:
        self.option_class, self.symbol = _scope(self.option_class, self.symbol)
        if self.effective is not None and not (self.option_class and self.feature == "step_up"):
            raise BadValueError("effective is for step_up, in a class or a series")


class OccVolume(ClassEvent, tag=12):
    declared = Declared("occ_volume", ("feed",))

    day: Annotated[date, Given(name="date", also="trade_date day")]
    volume: Annotated[int, Given("volume")]
    roots: Annotated[tuple[str, ...], Given("roots")] = ()
    """Those that OCC lists under this underlying."""


class Clock(ClassEvent, tag=13):
    """Time passes: in every class, unless a service names one."""

    declared = Declared("clock", ("official",))

    option_class: _NoClass


class EndOfDay(Event, tag=14):
    declared = Declared("end_of_day", ("official",))


class EndOfInput(Message, tag=15):
    """A recording ran out. It closes open eQPriority windows, and ends no day."""


class Configure(Message, tag=16):
    """New settings, as JSON, that hold from this point of the stream on."""

    settings: bytes


class Reject(Message, tag=17):
    """An event that was not used. It takes the event's place in line."""

    seq: int
    reason: Rejected
    detail: str
    ts: int = 0
    member: str = ""
    order: str = ""
    market: str = ""
    """These four are the event's, as far as they are known."""
    source: str = ""
    """The sender, if it is its number that is refused."""


class PreOpen(ClassEvent, tag=19):
    """Trading stops, and orders gather for an opening."""

    declared = Declared("pre_open", ("official",), narrowed_by=_SCOPE)

    option_class: _AnyClass
    by: _Officials = ()

    def validate(self) -> None:
        _refuse_series(self.option_class)


class Open(ClassEvent, tag=20):
    declared = Declared("open", ("official",), narrowed_by=_SCOPE)

    option_class: _AnyClass
    symbol: _AnySymbol
    reference: Annotated[int | None, Given("limit", default=None)]
    by: _Officials = ()

    def validate(self) -> None:
        self.option_class, self.symbol = _scope(self.option_class, self.symbol)


class Cross(SeriesEvent, tag=21):
    """A customer's order, with its other side arranged."""

    declared = Declared("cross", ("orders",), trades=True)

    id: str
    side: Side
    qty: _Qty
    price: _Limit
    contra: str
    contra_origin: Origin
    arrival: _Stamped[int] = 0
    member: _Member = ""
    account: str = ""
    contra_account: str = ""


class Committee(ClassEvent, tag=22):
    declared = Declared("committee", ("official",), narrowed_by=_SCOPE)

    action: Decision
    percent: Annotated[Decimal | None, Given("percent", default=None)]
    specialist: Annotated[str, Given(default="")]
    by: _Officials
    day: _Stamped[date | None] = None
    """Its trading day, stamped by the quote service."""

    def validate(self) -> None:
        if (self.action == "cut") != (self.percent is not None):
            raise BadValueError("a cut needs a percent, and no other action takes one")
        if (self.action == "reallocate") != bool(self.specialist):
            raise BadValueError("reallocate needs a specialist, and no other action takes one")
        _refuse_series(self.option_class)


class MassCancel(ClassEvent, tag=23):
    """Takes out what a member has."""

    declared = Declared(
        "mass_cancel",
        ("orders", "quotes", "official"),
        narrowed_by=(*"id ids order account price tif origin effective".split(), *SERIES_PARTS),
    )

    option_class: _AnyClass
    member: _Member
    symbol: _AnySymbol = ""
    side: Side | None = None
    what: Holdings = "all"
    underlying: Annotated[str, Given("symbol")] = ""
    """Every class that is a root of this one. They may be in any partition."""
    disconnect: _Stamped[bool] = False
    """Whether the exchange sent it, as the member asked, when a connection or a login ended."""
    ids: _Stamped[tuple[str, ...] | None] = None
    """If given, the only orders that it takes."""

    def validate(self) -> None:
        # `underlying` is also a name for `symbol`, so it may have been read as both.
        if is_option(self.underlying):
            self.symbol = self.symbol or self.underlying
        elif self.symbol == self.underlying:
            self.symbol = ""
        self.option_class, self.symbol = _scope(self.option_class, self.symbol)
        if self.option_class:
            self.underlying = ""


class Kill(ClassEvent, tag=24):
    """A member's kill switch is pulled."""

    declared = Declared("kill", ("orders", "quotes", "official"), narrowed_by=_SCOPE)

    option_class: _NoClass
    member: _Member
    by: _Officials = ()


class LiftKill(ClassEvent, tag=25):
    declared = Declared("lift_kill", ("official",), narrowed_by=_SCOPE)

    option_class: _NoClass
    member: _Member
    by: _Officials


# In the order in which OpenAPI lists them.
PlainEvent = (
    Quote
    | MemberQuote
    | Order
    | Cross
    | Cancel
    | Replace
    | MassCancel
    | Kill
    | LiftKill
    | Improve
    | Resolve
    | SignOn
    | SignOff
    | Reliability
    | Engage
    | PreOpen
    | Open
    | Committee
    | OccVolume
    | Clock
    | EndOfDay
)
DECLARED: dict[type[Message], Declared] = {
    event: vars(event)["declared"] for event in get_args(PlainEvent)
}
"""Nobody may send an event that is not here."""
EVENT_TYPES: dict[str, type[PlainEvent]] = {
    event.declared.name: event for event in get_args(PlainEvent)
}
"""By name. Of the two quotes it has the member's, whose fields include the other's."""
GIVEN_FIELDS = {name: given_fields(event) for name, event in EVENT_TYPES.items()}


class Sent(Event, tag=18):
    """An event from a sender who numbers them.

    Partition 0 watches for gaps, so it also gets an empty one for each event that went elsewhere.
    """

    source: str
    event: PlainEvent | None


Input = PlainEvent | Sent | Reject


class Direct(Message, tag=38):
    """An event that a client wrote straight to the input, so that nothing has judged its date.

    It is made as the entry is read, and is never stored.
    """

    event: PlainEvent | Sent


def class_named(event: Message) -> str:
    """The class that an event concerns. It is empty for one that is market-wide."""
    if isinstance(event, SeriesEvent):
        return class_of(event.symbol)
    return event.option_class if isinstance(event, ClassEvent) else ""


def needs_official(event: Event) -> bool:
    """Whether no other right is enough to send it."""
    declared = DECLARED.get(type(event))
    return declared is None or declared.rights == ("official",)


def about(event: Event, reject: Reject) -> Reject:
    """The reject, with the event's time, sender and order. An official's `member` is no sender."""
    if isinstance(event, Sent) and event.event is not None:
        event = event.event
    reject.ts = event.ts
    if not needs_official(event):
        reject.member = getattr(event, "member", reject.member)
    reject.order = getattr(event, "id", getattr(event, "order", reject.order))
    reject.market = getattr(event, "market", "")
    return reject


def _scope(option_class: str, symbol: str) -> tuple[str, str]:
    """A symbol that is no option's is a stock's or a root, and so names its whole class."""
    _refuse_series(option_class)
    return _class_for(option_class, symbol), symbol if is_option(symbol) else ""


def _refuse_series(option_class: str) -> None:
    if is_option(option_class):
        raise BadValueError(f"class {option_class} is one series of {class_of(option_class)}")


def _class_for(option_class: str, symbol: str) -> str:
    if symbol and option_class not in ("", class_of(symbol)):
        raise BadValueError(f"symbol {symbol} is not in class {option_class}")
    return class_of(symbol) if symbol else option_class
