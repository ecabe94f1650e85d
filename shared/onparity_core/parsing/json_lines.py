"""Events from JSON text."""

from collections.abc import Callable
from datetime import tzinfo
from functools import reduce
from operator import or_
from typing import Any, Final, final

import msgspec
from mypy_extensions import i64

from onparity_core.parsing.quote_fields import QuoteParser
from onparity_core.parsing.reading import (
    FIELD_NAMES,
    LOGGED_DOUBTS,
    make_event,
    malformed,
    parse_event,
    type_and_given,
)
from onparity_core.parsing.series import DoubtfulSymbols
from onparity_core.parsing.unread import Unread
from onparity_core.protocol.events import Input
from onparity_core.protocol.packing.objects import Packer
from onparity_core.protocol.packing.rows import Names, QuoteRow
from onparity_core.protocol.packing.writer import Writer
from onparity_core.values import limits
from onparity_core.values.errors import BadValueError
from onparity_core.values.times import placed_in


def _holder(kind: str) -> type:
    """Holds what a line gives for each field of its type, more cheaply than a dict does."""
    fields = [(name, Any, None) for name in FIELD_NAMES[kind]]
    return msgspec.defstruct(kind, fields, tag=kind, forbid_unknown_fields=True, gc=False)


_TYPE_HELD: Final = {_holder(kind): kind for kind in FIELD_NAMES}
_LINE_BYTES: Final[int] = limits.LINE_BYTES
_astuple: Final = msgspec.structs.astuple
# Numbers with a point stay text, so that no float comes between the file and the price.
_decode_json: Final = msgspec.json.Decoder(float_hook=str).decode
_decode_held: Final[Callable[[str], Any]] = msgspec.json.Decoder(
    reduce(or_, _TYPE_HELD), float_hook=str
).decode


def parse_json(text: bytes | str, line: int, where: str, unread: Unread | None = None) -> Input:
    """One line of JSON as an event, or as the reject that says `where` and why."""
    try:
        return parse_event(json_object(text), line, unread)
    except BadValueError as error:
        return malformed(line, where, error)


def json_object(text: bytes | str) -> dict[str, Any]:
    if len(text) > _LINE_BYTES:
        raise BadValueError(f"is longer than {_LINE_BYTES:,} bytes")
    try:
        fields = _decode_json(text)
    except (ValueError, RecursionError) as error:
        raise BadValueError(f"is not JSON ({str(error).split(': ')[-1]})") from None
    if not isinstance(fields, dict):
        raise BadValueError("is not a JSON object")
    return fields


@final
class LinePacker:
    """Writes each line of one file as its event, or as the reject that says `where` and why."""

    def __init__(
        self,
        writer: Writer,
        where: str,
        unread: Unread | None = None,
        zone: tzinfo | None = None,
        doubts: DoubtfulSymbols = LOGGED_DOUBTS,
    ) -> None:
        self._zone = zone
        """Of times that name none, if that is not New York."""
        self._writer = writer
        self._packer = Packer(writer, Names())
        self._where = where
        self._unread = unread
        self._doubts = doubts
        self._quotes = QuoteParser(Names(), doubts)
        self._row = QuoteRow()
        self._line: i64 = 0
        self.blank = 0
        self.rejected = 0

    @property
    def lines(self) -> int:
        return int(self._line)

    def add(self, lines: str) -> None:
        """Each ends with a line feed. A list of them all would crowd the processor's cache."""
        start = 0
        while end := lines.find("\n", start) + 1:
            text, start = lines[start : end - 1], end
            self._line += 1
            try:
                self._add_line(text)
            except BadValueError as error:
                if text.strip():
                    self.rejected += 1
                    self._writer.send(malformed(self._line, self._where, error))
                else:
                    self.blank += 1

    def _add_line(self, text: str) -> None:
        held = _held(text)
        if held is not None:
            kind, given = _TYPE_HELD[type(held)], _astuple(held)
        else:
            kind, given = type_and_given(json_object(text), self._unread)
        if self._zone is not None:
            given = (placed_in(self._zone, given[0]), *given[1:])
        if kind == "quote":
            self._quotes.read(self._row, given, self._line)
            self._writer.quote(self._row)
        else:
            event = make_event(kind, given, self._line)
            self._doubts.look_at(event)
            self._packer.add(event)


def _held(text: str) -> Any:
    """None for a line that no holder takes, such as one with an extra field."""
    if len(text) > _LINE_BYTES:
        return None
    try:
        return _decode_held(text)
    except (ValueError, RecursionError):
        return None
