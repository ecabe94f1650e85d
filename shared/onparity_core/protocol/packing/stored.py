"""A batch as bytes, for a stream entry or a file: MessagePack after its XXH3 checksum."""

from typing import Any
from zlib import crc32

import msgspec
from xxhash import xxh3_64_digest

from onparity_core.protocol import events, messages, records
from onparity_core.protocol.packing import earlier
from onparity_core.protocol.packing.layout import Batch
from onparity_core.values.errors import BadValueError
from onparity_core.values.wide_integers import encode_wide

_Fed = events.Input | events.EndOfInput | events.Configure | messages.Mail
_Any = (
    _Fed
    | messages.DayChange
    | messages.AwayBest
    | messages.HomeFlag
    | earlier.AutoFill
    | earlier.CrowdFill
    | records.Nbbo
    | records.Bbo
    | records.OrderReport
    | records.Trade
    | records.Notice
    | records.Standing
    | records.DayEnded
)


def encode_batch(batch: Batch) -> bytes:
    body = encode_wide(
        (batch.count, batch.rows, batch.messages, batch.first_number, batch.symbols, batch.words)
    )
    return xxh3_64_digest(body) + body


class Decoder:
    """Raises `ValueError` for bytes that are no batch, or that hold other kinds of message."""

    def __init__(self, kinds: Any, strict: bool = True) -> None:
        self._parts = msgspec.msgpack.Decoder(
            tuple[int, bytes, list[kinds], int, list[str], list[str]], strict=strict
        )
        self._list = msgspec.msgpack.Decoder(list[kinds])

    def decode(self, stored: bytes) -> Batch:
        body = memoryview(stored)[8:]
        return self._checked(body, xxh3_64_digest(body) == stored[:8])

    def _checked(self, body: memoryview, is_whole: bool) -> Batch:
        """Rows are read with no check of their own, so the checksum vouches for them."""
        if not is_whole:
            raise BadValueError("its checksum is wrong")
        return Batch(*self._parts.decode(body))

    def decode_as(self, stored: bytes, version: int) -> Batch:
        """Format 1 is a list of messages, quotes and all. Format 2 has CRC-32 as its checksum."""
        if version > 2:
            return self.decode(stored)
        try:
            if version == 1:
                return earlier.repacked(self._list.decode(stored))
            body = memoryview(stored)[4:]
            return earlier.upgraded(self._checked(body, crc32(body).to_bytes(4) == stored[:4]))
        except OverflowError as error:
            raise BadValueError(str(error)) from None


INPUT, ANY = Decoder(_Fed), Decoder(_Any, strict=False)
