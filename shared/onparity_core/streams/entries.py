"""Stream entries: a batch or, on the input stream, one user's event."""

import logging
from typing import NamedTuple

from onparity_core.parsing.json_lines import parse_json
from onparity_core.parsing.reading import malformed, parse_event
from onparity_core.parsing.unread import Unread
from onparity_core.protocol.events import Direct, Input, Reject
from onparity_core.protocol.packing import stored
from onparity_core.protocol.packing.layout import Batch
from onparity_core.protocol.packing.objects import pack
from onparity_core.protocol.words import Rejected
from onparity_core.streams.layout import FORMAT
from onparity_core.values import limits
from onparity_core.values.errors import BadValueError, OnparityError

Entry = tuple[bytes, dict[bytes, bytes]]

log = logging.getLogger("onparity")

_VERSIONS = {str(version).encode(): version for version in range(1, FORMAT + 1)}
_UNREAD = Unread()


class Decoded(NamedTuple):
    batch: Batch
    counted: int
    """How many events its writer added to the counters for it."""
    entered_us: int
    """When its oldest cause entered the exchange, by the wall clock."""
    fault: str = ""
    """Why the entry could not be decoded."""


def entries_of(reply: list[tuple[bytes, list[bytes]]]) -> list[Entry]:
    """From a stream's part of a reply that no client has reshaped."""
    return [(entry_id, dict(zip(flat[::2], flat[1::2]))) for entry_id, flat in reply]


def decode_entry(entry: Entry, stream: str, ordinal: int) -> Decoded:
    entry_id, fields = entry
    if stream == "input" and b"batch" not in fields:
        entered_us = int(entry_id.partition(b"-")[0]) * 1000
        event = _one_event(fields, ordinal)
        if names := _UNREAD.new_names():
            log.warning("fields of input entries not read: %s", names)
        direct = event if isinstance(event, Reject) else Direct(event)
        return Decoded(pack([direct]), counted=0, entered_us=entered_us)
    version = fields.get(b"v", b"")
    if stream != "input" and version.isdigit() and int(version) > FORMAT:
        raise OnparityError(f"{stream} holds format {int(version)}: upgrade onparity to read it")
    decoder = stored.INPUT if stream == "input" else stored.ANY
    try:
        if version not in _VERSIONS:
            raise BadValueError(f"its format is not 1 to {FORMAT}")
        batch = decoder.decode_as(fields[b"batch"], _VERSIONS[version])
        return Decoded(batch, len(batch), int(fields[b"at"]))
    except (ValueError, KeyError, RecursionError) as error:
        fault = f"entry {entry_id.decode()} of {stream} cannot be decoded: {error}"
        counted = fields.get(b"n", b"")[:9]
        reject = pack([Reject(ordinal, Rejected.UNDECODABLE, fault)])
        return Decoded(reject, int(counted) if counted.isdigit() else 0, entered_us=0, fault=fault)


def is_past(entry: Entry, stream: str, ordinal: int) -> bool:
    """Whether the entry's own number shows that some before it are missing."""
    number = entry[1].get(b"i", b"")
    return stream != "input" and number.isdigit() and int(number) > ordinal


def _one_event(fields: dict[bytes, bytes], ordinal: int) -> Input:
    """An entry with one field holds JSON. An entry with more holds the event's own fields."""
    if len(fields) == 1:
        return parse_json(next(iter(fields.values())), ordinal, "input entry", _UNREAD)
    try:
        if sum(map(len, fields.values())) > limits.LINE_BYTES:
            raise BadValueError(f"is longer than {limits.LINE_BYTES:,} bytes")
        given = {name.decode(): text.decode() for name, text in fields.items()}
        return parse_event(given, ordinal, _UNREAD)
    except ValueError as error:
        return malformed(ordinal, "input entry", error)
