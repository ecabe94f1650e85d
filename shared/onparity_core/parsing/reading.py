"""From a user's fields to an event. Every way in, file, HTTP or XADD, comes through here."""

import logging
from typing import Any, Final, final

from onparity_core.parsing.fields import Fields
from onparity_core.parsing.kinds import parser_of
from onparity_core.parsing.quote_fields import ENVELOPE, SEQ, SOURCE, TS, QuoteParser
from onparity_core.parsing.series import DoubtfulSymbols
from onparity_core.parsing.translation import Translator
from onparity_core.parsing.unread import Unread
from onparity_core.protocol.declaring import stored_fields
from onparity_core.protocol.events import EVENT_TYPES, GIVEN_FIELDS, Event, PlainEvent, Reject, Sent
from onparity_core.protocol.packing.objects import quote_of
from onparity_core.protocol.packing.rows import Names, QuoteRow
from onparity_core.protocol.words import Rejected


@final
class _Maker:
    """Makes one type of event. Fields are read in the users' order, and kept in the stored one."""

    def __init__(self, kind: str) -> None:
        event = EVENT_TYPES[kind]
        self._event: Any = event
        self._validates = event.validate is not Event.validate
        self._defaults: list[object] = [0, 0, *(field.default for field in stored_fields(event))]
        self._places = [
            (at, event.__struct_fields__.index(field.attribute), parser_of(field))
            for at, field in enumerate(GIVEN_FIELDS[kind], len(ENVELOPE))
        ]

    def make(self, given: tuple[object, ...], seq: object) -> PlainEvent:
        values = self._defaults.copy()
        for at, stored_at, field in self._places:
            value = given[at]
            if value is not None or field.required:
                values[stored_at] = field.value_of(value)
        values[0], values[1] = TS.value_of(given[0]), seq
        event: PlainEvent = self._event(*values)
        if self._validates:
            event.validate()
        return event


_MAKERS: Final = {kind: _Maker(kind) for kind in EVENT_TYPES}
_FIELDS: Final = {
    kind: [*ENVELOPE, *map(parser_of, fields)] for kind, fields in GIVEN_FIELDS.items()
}
FIELD_NAMES: Final = {kind: [field.name for field in fields] for kind, fields in _FIELDS.items()}
_PLACES: Final = {
    kind: {name: at for at, name in enumerate(names)} for kind, names in FIELD_NAMES.items()
}
_QUOTES: Final = QuoteParser(Names())
TRANSLATOR: Final = Translator(_FIELDS)
LOGGED_DOUBTS: Final = DoubtfulSymbols(logging.getLogger("onparity").warning)
"""For events that come one at a time. Each file has its own."""


def parse_event(fields: Fields, line: int, unread: Unread | None = None) -> PlainEvent | Sent:
    """The event that these fields describe, or a `BadValueError` that names the field at fault."""
    kind, given = type_and_given(fields, unread)
    event = make_event(kind, given, line)
    LOGGED_DOUBTS.look_at(event)
    return event


def type_and_given(fields: Fields, unread: Unread | None) -> tuple[str, tuple[object, ...]]:
    """The type, and what the fields give for each of its `FIELD_NAMES`, or None."""
    named = fields.get("type")
    if isinstance(named, str) and named in _PLACES:
        given, others = given_in(fields, named)
        if others == 1:  # The type itself
            return named, given
    kind = TRANSLATOR.kind_of(fields)
    return kind, given_in(TRANSLATOR.translate(kind, fields, unread), kind)[0]


def given_in(fields: Fields, kind: str) -> tuple[tuple[object, ...], int]:
    """What they give for each of the type's `FIELD_NAMES`, and how many have other names."""
    places, others = _PLACES[kind], 0
    given: list[object] = [None] * len(places)
    for name, value in (fields if isinstance(fields, dict) else dict(fields)).items():
        at = places.get(name)
        if at is None:
            others += 1
        else:
            given[at] = value
    return tuple(given), others


def make_event(kind: str, given: tuple[object, ...], line: int) -> PlainEvent | Sent:
    """From what was given for each of the type's `FIELD_NAMES`."""
    if kind == "quote":
        row = QuoteRow()
        _QUOTES.read(row, given, line)
        return Sent(row.ts, row.seq, row.source, quote_of(row)) if row.source else quote_of(row)
    seq, source = SEQ.value_of(given[1]), SOURCE.value_of(given[2])
    event = _MAKERS[kind].make(given, line if seq is None else seq)
    return Sent(event.ts, seq, source, event) if source and seq is not None else event


def malformed(line: int, where: str, cause: object) -> Reject:
    return Reject(line, Rejected.MALFORMED, f"{where} {line}: {cause}")
