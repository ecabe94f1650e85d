"""From a user's fields to an event. Every way in, file, HTTP or XADD, comes through here."""

from collections.abc import Callable
from typing import Final

from onparity_core.parsing import event_makers
from onparity_core.parsing.fields import (
    Field,
    Fields,
    above_zero,
    one_of,
    parse_count,
    parse_flag,
    parse_percent,
    parse_size,
)
from onparity_core.parsing.pricing import parse_order_price, parse_stop
from onparity_core.parsing.quote_fields import (
    ENVELOPE,
    MARKET,
    QUOTE_FIELDS,
    SEQ,
    SOURCE,
    SYMBOL,
    TS,
    QuoteParser,
)
from onparity_core.parsing.synonyms import EFFECTS, ORIGINS, SIDES, TIMES_IN_FORCE
from onparity_core.parsing.translation import Translator
from onparity_core.parsing.unread import Unread
from onparity_core.protocol import events
from onparity_core.protocol.events import PlainEvent, Reject, Sent
from onparity_core.protocol.packing.objects import quote_of
from onparity_core.protocol.packing.rows import Names, QuoteRow
from onparity_core.protocol.words import Rejected
from onparity_core.values import limits
from onparity_core.values.errors import BadValueError
from onparity_core.values.prices import parse_price
from onparity_core.values.symbols import parse_name, parse_symbol, parse_upper
from onparity_core.values.times import parse_date


def _listed(parse: Callable[[object], str], least: int, most: int) -> Callable[[object], object]:
    def parse_list(value: object) -> tuple[str, ...]:
        names = value.split(",") if isinstance(value, str) else value
        if not isinstance(names, list | tuple) or not least <= len(names) <= most:
            raise BadValueError(f"must list {least} to {most} names")
        return tuple([parse(parse_name(name)) for name in names])

    return parse_list


_CLASS, _ANY_CLASS = Field("class", parse_upper), Field("class", parse_upper, "")
_ID, _ORDER = Field("id", parse_name), Field("order", parse_name)
_MEMBER, _BY = Field("member", parse_name), Field("by", _listed(str, 1, limits.OFFICIALS))
_QTY = Field("qty", above_zero(parse_size), repeats=True)
_OWNER = Field("member", parse_name, "", repeats=True)
_ACCOUNT = Field("account", parse_name, "")
_SIDE = Field("side", one_of(events.Side, SIDES), repeats=True)
_ANY_SYMBOL, _STOP = Field("symbol", parse_symbol, ""), Field("stop", parse_stop, 0)
_limit_price = above_zero(parse_price)

# Each type's maker, which takes ts, seq and then these fields in this order.
# A quote has none, since it is read into a row.
EVENT_TYPES: Final[dict[str, tuple[Callable[..., PlainEvent] | None, tuple[Field, ...]]]] = {
    "quote": (None, QUOTE_FIELDS),
    "order": (
        event_makers.order,
        (
            SYMBOL,
            _ID,
            _SIDE,
            _QTY,
            Field("price", parse_order_price, 0, repeats=True),
            Field("origin", one_of(events.Origin, ORIGINS), "customer", repeats=True),
            Field("tif", one_of(events.TimeInForce, TIMES_IN_FORCE), "day", repeats=True),
            Field("via", one_of(events.Via), "book", repeats=True),
            _ACCOUNT,
            Field("facilitator", parse_name, ""),
            _STOP,
            Field("display", above_zero(parse_size), 0),
            Field("post_only", parse_flag, False),
            Field("iso", parse_flag, False),
            Field("route", parse_flag, True),
            Field("directed_to", parse_name, ""),
            Field("open_close", one_of(events.Effect, EFFECTS), "open", repeats=True),
            _OWNER,
        ),
    ),
    "cross": (
        event_makers.cross,
        (
            SYMBOL,
            _ID,
            _SIDE,
            _QTY,
            Field("price", _limit_price),
            Field("contra", parse_name),
            Field("contra_origin", one_of(events.Origin, ORIGINS)),
            _OWNER,
            _ACCOUNT,
            Field("contra_account", parse_name, ""),
        ),
    ),
    "cancel": (events.Cancel, (SYMBOL, _ID, _OWNER)),
    "replace": (
        event_makers.replace,
        (
            SYMBOL,
            _ID,
            Field("qty", parse_size, None),
            Field("price", _limit_price, None),
            _STOP,
            _OWNER,
        ),
    ),
    "mass_cancel": (
        event_makers.mass_cancel,
        (
            _ANY_CLASS,
            _ANY_SYMBOL,
            _MEMBER,
            Field("side", one_of(events.Side, SIDES), None),
            Field("what", one_of(events.Holdings), "all"),
        ),
    ),
    "kill": (event_makers.kill, (_MEMBER, Field("by", _BY.parse, ()))),
    "lift_kill": (event_makers.lift_kill, (_MEMBER, _BY)),
    "improve": (events.Improve, (SYMBOL, _ORDER, _MEMBER, Field("price", _limit_price), _QTY)),
    "resolve": (
        event_makers.resolve,
        (SYMBOL, _ORDER, Field("action", one_of(events.Action)), _BY, _OWNER),
    ),
    "sign_on": (events.SignOn, (_CLASS, _MEMBER)),
    "sign_off": (events.SignOff, (_CLASS, _MEMBER)),
    "reliability": (
        event_makers.reliability,
        (
            _ANY_CLASS,
            _ANY_SYMBOL,
            MARKET,
            Field("reliable", parse_flag),
            Field("reason", parse_name),
            _BY,
        ),
    ),
    "engage": (
        event_makers.engage,
        (
            _ANY_CLASS,
            _ANY_SYMBOL,
            Field("feature", one_of(events.Feature)),
            Field("on", parse_flag),
            Field("reason", parse_name, ""),
            _BY,
            Field("effective", parse_date, None),
        ),
    ),
    "pre_open": (event_makers.pre_open, (_ANY_CLASS,)),
    "open": (event_makers.opening, (_ANY_CLASS, _ANY_SYMBOL, Field("reference", _limit_price, 0))),
    "committee": (
        event_makers.committee,
        (
            _CLASS,
            Field("action", one_of(events.Decision)),
            Field("percent", parse_percent, None),
            Field("specialist", parse_name, ""),
            _BY,
        ),
    ),
    "occ_volume": (
        events.OccVolume,
        (
            _CLASS,
            Field("date", parse_date),
            Field("volume", lambda value: parse_count(value, limits.VOLUME)),
            Field("roots", _listed(parse_upper, 0, limits.ROOTS), ()),
        ),
    ),
    "clock": (lambda ts, seq: events.Clock(ts, seq, ""), ()),
    "end_of_day": (events.EndOfDay, ()),
}
FIELD_NAMES: Final = {
    kind: [field.name for field in (*ENVELOPE, *fields)]
    for kind, (_, fields) in EVENT_TYPES.items()
}
_KNOWN: Final = {kind: {"type", *names} for kind, names in FIELD_NAMES.items()}
_QUOTES: Final = QuoteParser(Names())
TRANSLATOR: Final = Translator(
    {kind: (*ENVELOPE, *fields) for kind, (_, fields) in EVENT_TYPES.items()}
)


def parse_event(fields: Fields, line: int, unread: Unread | None = None) -> PlainEvent | Sent:
    """The event that these fields describe, or a `BadValueError` that names the field at fault."""
    kind, given = type_and_given(fields, unread)
    return make_event(kind, given, line)


def type_and_given(fields: Fields, unread: Unread | None) -> tuple[str, tuple[object, ...]]:
    """The type, and what the fields give for each of its `FIELD_NAMES`, or None."""
    named = fields.get("type")
    if isinstance(named, str) and named in _KNOWN and _KNOWN[named].issuperset(fields):
        return named, tuple(map(fields.get, FIELD_NAMES[named]))
    kind = TRANSLATOR.kind_of(fields)
    ours = TRANSLATOR.translate(kind, fields, unread)
    return kind, tuple(map(ours.get, FIELD_NAMES[kind]))


def make_event(kind: str, given: tuple[object, ...], line: int) -> PlainEvent | Sent:
    """From what was given for each of the type's `FIELD_NAMES`."""
    make, wanted = EVENT_TYPES[kind]
    if make is None:
        row = QuoteRow()
        _QUOTES.read(row, given, line)
        return Sent(row.ts, row.seq, row.source, quote_of(row)) if row.source else quote_of(row)
    seq, source = SEQ.value_of(given[1]), SOURCE.value_of(given[2])
    values = [field.value_of(value) for field, value in zip(wanted, given[len(ENVELOPE) :])]
    event = make(TS.value_of(given[0]), line if seq is None else seq, *values)
    return Sent(event.ts, seq, source, event) if source and seq is not None else event


def malformed(line: int, where: str, cause: object) -> Reject:
    return Reject(line, Rejected.MALFORMED, f"{where} {line}: {cause}")
