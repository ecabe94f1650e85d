"""The terms in which `events.py` declares an event, and how a declaration is read back."""

from datetime import date
from types import NoneType
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin

from msgspec import NODEFAULT, Struct, structs

Right = Literal["orders", "quotes", "feed", "official", "drop_copy"]
PriceKind = Literal["price", "limit", "limit_or_market", "stop"]
Kind = Literal[
    "name",
    "member",
    "upper",
    "symbol",
    "word",
    "flag",
    "date",
    "size",
    "qty",
    "volume",
    "percent",
    "officials",
    "roots",
    PriceKind,
    "stamped",
]
"""What a field holds. `parsing/kinds.py` reads each, except `stamped`, which no user gives."""

_KIND_OF_TYPE: dict[object, Kind] = {str: "name", bool: "flag", date: "date"}


class Declared(NamedTuple):
    """What holds for an event as a whole."""

    name: str
    """Its `type`, as users write it."""
    rights: tuple[Right, ...]
    """A login needs one of these to send it."""
    title: str = ""
    """What a refusal calls it, if not by its name."""
    trades: bool = False
    """Whether it is refused beside an order's term, such as `stop`, that it does not read."""
    narrowed_by: tuple[str, ...] = ()
    """Fields that a sender could expect to narrow its scope. It is refused if one is not read."""


class Given(NamedTuple):
    """How users give a field. A `str`, `bool`, `date` or `Literal` can go without one."""

    kind: Kind | None = None
    name: str = ""
    """If that is not the attribute's."""
    also: str = ""
    """Its other names, the surest first. They hold in every event with a field of this name."""
    default: Any = NODEFAULT
    """For a field that users may leave out, though the stored form has no default."""
    restricts: bool = False
    """Whether it changes how an order trades, so that an event which `trades` cannot ignore it."""


class DeclaredField(NamedTuple):
    """A field's `Given`, completed from its attribute, its type and its stored default."""

    attribute: str
    type: Any
    """Without `None`."""
    kind: Kind
    name: str
    also: str
    default: Any
    restricts: bool


def stored_fields(event: type[Struct]) -> list[DeclaredField]:
    """Those after `ts` and `seq`, in their stored order."""
    return [_completed(field) for field in structs.fields(event)[2:]]


def given_fields(event: type[Struct]) -> list[DeclaredField]:
    """In the order in which they are read, and so faulted: the class and the series first."""
    given = [field for field in stored_fields(event) if field.kind != "stamped"]
    return sorted(given, key=lambda field: field.name not in ("class", "symbol"))


def _completed(field: structs.FieldInfo) -> DeclaredField:
    held, given = field.type, Given()
    if get_origin(held) is Annotated:
        held, given = get_args(held)
    if NoneType in get_args(held):
        held = get_args(held)[0]
    kind = given.kind or ("word" if get_origin(held) is Literal else _KIND_OF_TYPE.get(held))
    if kind is None:
        raise TypeError(f"{field.name} needs a Given that says what kind of value it is")
    name = given.name or field.name
    default = field.default if given.default is NODEFAULT else given.default
    return DeclaredField(field.name, held, kind, name, given.also, default, given.restricts)
