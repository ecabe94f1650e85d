"""What comes into the exchange, once text has become numbers.

These are also the stored form, each an array of its tag and fields, except that a batch holds its
quotes as packed rows. A tag is never reused, and a new field goes last with a default.
"""

from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from onparity_core.protocol.words import Rejected
from onparity_core.values.symbols import class_of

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


class Message(Struct, array_like=True, gc=False):
    """Anything that travels on a stream."""


class Event(Message):
    ts: int
    seq: int
    """The sender's or the feed's sequence number, or else the line number."""


class SeriesEvent(Event):
    symbol: str


class ClassEvent(Event):
    option_class: str


class Quote(SeriesEvent, tag=1):
    """A market's bid and offer. A side with no quote has price and size 0."""

    market: str
    bid: int
    bid_size: int
    ask: int
    ask_size: int
    numbered: bool = False
    """Whether `seq` is a sequence number, which orders quotes of the same instant."""
    arrival: int = 0
    """Here and on orders: the event's place in line, stamped by the nbbo service."""


class MemberQuote(Quote, tag=2):
    """One member's own quote at home."""

    member: str = ""
    role: MemberRole = "trader"
    closing: bool = False


class Order(SeriesEvent, tag=3):
    id: str
    side: Side
    qty: int
    price: int | None = None
    """None is at the market."""
    origin: Origin = "customer"
    tif: TimeInForce = "day"
    via: Via = "book"
    account: str = ""
    facilitator: str = ""
    arrival: int = 0
    stop: int | None = None
    display: int = 0
    """0 shows it all."""
    post_only: bool = False
    iso: bool = False
    route: bool = True
    directed_to: str = ""
    open_close: Effect = "open"
    member: str = ""
    """Here and on what changes an order: whose it is. Ids and accounts are each member's own."""


class Cancel(SeriesEvent, tag=4):
    id: str
    member: str = ""


class Replace(SeriesEvent, tag=5):
    id: str
    qty: int | None = None
    price: int | None = None
    arrival: int = 0
    stop: int | None = None
    member: str = ""


class Improve(SeriesEvent, tag=6):
    order: str
    member: str
    price: int
    qty: int


class Resolve(SeriesEvent, tag=7):
    order: str
    action: Action
    by: tuple[str, ...]
    arrival: int = 0
    member: str = ""


class SignOn(ClassEvent, tag=8):
    member: str


class SignOff(ClassEvent, tag=9):
    member: str


class Reliability(ClassEvent, tag=10):
    """An official's flag on a market. With no class it holds everywhere."""

    symbol: str
    market: str
    reliable: bool
    reason: str
    by: tuple[str, ...]


class Engage(ClassEvent, tag=11):
    """A feature is turned on or off. With no class it holds everywhere."""

    feature: Feature
    on: bool
    reason: str
    by: tuple[str, ...]
    symbol: str = ""
    effective: date | None = None
    """The trading day for which a change of the step-up is announced."""


class OccVolume(ClassEvent, tag=12):
    day: date
    volume: int
    roots: tuple[str, ...] = ()
    """Those that OCC lists under this underlying."""


class Clock(ClassEvent, tag=13):
    """Time passes: in every class, unless a service names one."""


class EndOfDay(Event, tag=14):
    pass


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
    """These three are the event's, as far as they are known."""


class PreOpen(ClassEvent, tag=19):
    """Trading stops, and orders gather for an opening. With no class it holds everywhere."""


class Open(ClassEvent, tag=20):
    symbol: str
    reference: int


class Cross(SeriesEvent, tag=21):
    """A customer's order, with its other side arranged."""

    id: str
    side: Side
    qty: int
    price: int
    contra: str
    contra_origin: Origin
    arrival: int = 0
    member: str = ""
    account: str = ""
    contra_account: str = ""


class Committee(ClassEvent, tag=22):
    action: Decision
    percent: Decimal | None
    specialist: str
    by: tuple[str, ...]
    day: date | None = None
    """Its trading day, stamped by the quote service."""


class MassCancel(ClassEvent, tag=23):
    """Takes out what a member has. With no class it holds everywhere."""

    member: str
    symbol: str = ""
    side: Side | None = None
    what: Holdings = "all"


class Kill(ClassEvent, tag=24):
    """A member's kill switch is pulled. It holds everywhere, so it has no class."""

    member: str
    by: tuple[str, ...] = ()


class LiftKill(ClassEvent, tag=25):
    member: str
    by: tuple[str, ...]


PlainEvent = (
    Quote
    | MemberQuote
    | Order
    | Cancel
    | Replace
    | Improve
    | Resolve
    | SignOn
    | SignOff
    | Reliability
    | Engage
    | OccVolume
    | Clock
    | EndOfDay
    | PreOpen
    | Open
    | Cross
    | Committee
    | MassCancel
    | Kill
    | LiftKill
)


class Sent(Event, tag=18):
    """An event from a sender who numbers them.

    Partition 0 watches for gaps, so it also gets an empty one for each event that went elsewhere.
    """

    source: str
    event: PlainEvent | None


Input = PlainEvent | Sent | Reject


def class_named(event: Message) -> str:
    """The class that an event concerns. It is empty for one that is market-wide."""
    if isinstance(event, SeriesEvent):
        return class_of(event.symbol)
    return event.option_class if isinstance(event, ClassEvent) else ""


def about(event: Event, reject: Reject) -> Reject:
    """The reject, with the event's time, sender and order. Officials send a `resolve`."""
    if isinstance(event, Sent) and event.event is not None:
        event = event.event
    reject.ts = event.ts
    if isinstance(event, Order | Cancel | Replace | Cross):
        reject.member, reject.order = event.member, event.id
    elif isinstance(event, MemberQuote | Improve | SignOn | SignOff | MassCancel | Kill):
        reject.member = event.member
    if isinstance(event, Improve | Resolve):
        reject.order = event.order
    return reject
