"""Stream entries: a batch of messages as MessagePack or, on the input stream, one user's event."""

from collections.abc import Sequence
from typing import NamedTuple

import msgspec

from onparity_core import events, limits, messages, records
from onparity_core.errors import BadValueError, OnparityError
from onparity_core.events import Message
from onparity_core.json_lines import parse_json
from onparity_core.parsing import malformed, parse_event
from onparity_core.streams.layout import FORMAT

Entry = tuple[bytes, dict[bytes, bytes]]

_Fed = events.Input | events.EndOfInput | events.Configure
_Any = (
    _Fed
    | messages.DayChange
    | messages.AwayBest
    | messages.HomeFlag
    | messages.AutoFill
    | messages.CrowdFill
    | records.Nbbo
    | records.Bbo
    | records.OrderReport
    | records.Trade
    | records.Notice
    | records.Standing
)
_VERSION = str(FORMAT).encode()

encode_batch = msgspec.msgpack.Encoder().encode
_decode_fed = msgspec.msgpack.Decoder(list[_Fed]).decode
_decode_any = msgspec.msgpack.Decoder(list[_Any]).decode


class Batch(NamedTuple):
    messages: Sequence[Message]
    counted: int
    """How many events its writer added to the ledger for it."""
    entered_us: int
    """When its oldest cause entered the exchange, by the wall clock. For metrics alone."""
    fault: str = ""
    """Why the entry could not be decoded."""


def decode_entry(entry: Entry, stream: str, ordinal: int) -> Batch:
    entry_id, fields = entry
    if stream == "input" and b"batch" not in fields:
        return Batch([_one_event(fields, ordinal)], 0, int(entry_id.partition(b"-")[0]) * 1000)
    version = fields.get(b"v", b"")
    if stream != "input" and version.isdigit() and int(version) > FORMAT:
        raise OnparityError(f"{stream} holds format {int(version)}: upgrade onparity to read it")
    try:
        if version != _VERSION:
            raise BadValueError(f"its format is not {FORMAT}")
        batch = (_decode_fed if stream == "input" else _decode_any)(fields[b"batch"])
        return Batch(batch, len(batch), int(fields[b"at"]))
    except (ValueError, KeyError, RecursionError) as error:
        fault = f"entry {entry_id.decode()} of {stream} cannot be decoded: {error}"
        counted = fields.get(b"n", b"")[:9]
        reject = events.Reject(ordinal, "undecodable", fault)
        return Batch([reject], int(counted) if counted.isdigit() else 0, 0, fault)


def is_past(entry: Entry, stream: str, ordinal: int) -> bool:
    """Whether the entry's own number shows that some before it are missing."""
    number = entry[1].get(b"i", b"")
    return stream != "input" and number.isdigit() and int(number) > ordinal


def _one_event(fields: dict[bytes, bytes], ordinal: int) -> Message:
    """An entry with one field holds JSON. An entry with more holds the event's own fields."""
    if len(fields) == 1:
        return parse_json(next(iter(fields.values())), ordinal, "input entry")
    try:
        if sum(map(len, fields.values())) > limits.LINE_BYTES:
            raise BadValueError(f"is longer than {limits.LINE_BYTES:,} bytes")
        return parse_event({name.decode(): text.decode() for name, text in fields.items()}, ordinal)
    except ValueError as error:
        return malformed(ordinal, "input entry", error)
