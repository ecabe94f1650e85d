"""Between bytes and FIX messages. Text that is not UTF-8 survives the round trip."""

import re
from datetime import UTC, datetime
from functools import lru_cache
from typing import Final, final
from zlib import adler32

from onparity_core.values.times import MILLISECOND, SECOND

FIX42: Final = "FIX.4.2"
FIX44: Final = "FIX.4.4"
BODY_BYTES: Final = 65_536

Pairs = list[tuple[int, str]]

_HEAD: Final = re.compile(rb"8=(FIX[!-~]{1,8})\x019=(\d{1,12})\x01")
_HEAD_BYTES: Final = 29
_TRAILER_BYTES: Final = 7
_DATA_AFTER: Final = {90: 91, 93: 89, 95: 96, 212: 213, 445: 446, 618: 619, 621: 622} | {
    length: length + 1 for length in range(348, 365, 2)
}
"""The tags that give a length, each with the tag whose value may then hold any byte."""
_FIRST_LENGTH: Final = min(_DATA_AFTER)
_TAGS: Final = {str(tag): tag for tag in range(1, 1000)}
_TRAILERS: Final = [b"10=%03d\x01" % checksum for checksum in range(256)]
_SUMMED_BYTES: Final = 256
"""Over no more than this, the low half of an Adler-32 is the plain sum of the bytes."""
_TIME: Final = re.compile(r"(\d{4})(\d\d)(\d\d)-(\d\d):(\d\d):([0-5]\d|60)", re.ASCII)


class TooLongError(Exception):
    pass


@final
class FixMessage:
    def __init__(self, version: str, pairs: Pairs) -> None:
        self.version, self.pairs = version, pairs
        self.tags: dict[int, str] = {}
        self.has_empty = False
        for tag, value in pairs:
            self.tags[tag] = value
            self.has_empty = self.has_empty or not value
        self.kind = pairs[0][1]
        self.seq = self.number(34)

    def number(self, tag: int) -> int:
        return _count(self.tags.get(tag, ""))


def _count(text: str) -> int:
    """-1 if it is none."""
    return int(text) if text.isdigit() and text.isascii() and len(text) <= 10 else -1


@final
class Parser:
    """Takes a connection's bytes, cut anywhere. It drops and counts what is garbled."""

    def __init__(self) -> None:
        self._rest = b""
        self.garbled = 0

    def feed(self, data: bytes) -> list[FixMessage]:
        data, at, messages = self._rest + data, 0, []
        while True:
            head = _HEAD.search(data, at)
            if head is None:
                if len(data) - at > _HEAD_BYTES:
                    self.garbled += 1
                    at = len(data) - _HEAD_BYTES
                break
            self.garbled += head.start() > at
            at, end = head.start(), head.end() + int(head[2])
            if end - head.end() > BODY_BYTES:
                raise TooLongError(f"a message is over {BODY_BYTES:,} bytes")
            if len(data) < end + _TRAILER_BYTES:
                break
            is_whole = data[end : end + _TRAILER_BYTES] == _trailer(data[at:end])
            if is_whole and (pairs := _pairs(data[head.end() : end])):
                messages.append(FixMessage(head[1].decode(), pairs))
                at = end + _TRAILER_BYTES
            else:
                self.garbled += 1
                at = head.end()
        self._rest = data[at:]
        return messages


def _pairs(body: bytes) -> Pairs | None:
    if not (body.startswith(b"35=") and body.endswith(b"\x01")):
        return None
    pieces = body.decode("utf-8", "surrogateescape").split("\x01")
    pairs: Pairs = []
    at = data_tag = data_bytes = 0
    while at < len(pieces) - 1:
        name, equals, value = pieces[at].partition("=")
        tag = _TAGS.get(name) or _count(name)
        at += 1
        if tag < 0 or not equals:
            return None
        if data_tag and tag == data_tag:
            first, size = at, len(to_bytes(value))
            while size < data_bytes and at < len(pieces) - 1:
                size += len(to_bytes(pieces[at])) + 1
                at += 1
            if size != data_bytes:
                return None
            value = "\x01".join([value, *pieces[first:at]])
        data_tag = _DATA_AFTER.get(tag, 0) if tag >= _FIRST_LENGTH else 0
        if data_tag and (data_bytes := _count(value)) < 0:
            return None
        pairs.append((tag, value))
    return pairs


def _trailer(message: bytes) -> bytes:
    total = 0
    for at in range(0, len(message), _SUMMED_BYTES):
        total += adler32(message[at : at + _SUMMED_BYTES], 0)
    return _TRAILERS[total % 256]


def to_bytes(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


def encode(*pairs: tuple[int, object]) -> bytes:
    """Empty values are left out, and no value can end its field early."""
    fields = [f"{tag}={value}" for tag, value in pairs if value != ""]
    text = "\x01".join([*fields, ""])
    if text.count("\x01") != len(fields):
        text = "".join([field.replace("\x01", " ") + "\x01" for field in fields])
    return to_bytes(text)


def frame(version: str, body: bytes) -> bytes:
    message = f"8={version}\x019={len(body)}\x01".encode() + body
    return message + _trailer(message)


@lru_cache(maxsize=64)
def format_time(ns: int) -> str:
    second = datetime.fromtimestamp(ns // SECOND, UTC)
    return f"{second:%Y%m%d-%H:%M:%S}.{ns % SECOND // MILLISECOND:03d}"


@lru_cache(maxsize=64)
def parse_time(text: str) -> int | None:
    """In nanoseconds, to the whole second."""
    parts = _TIME.fullmatch(text.partition(".")[0])
    if parts is None:
        return None
    year, month, day, hour, minute, second = map(int, parts.groups())
    try:
        return (
            int(datetime(year, month, day, hour, minute, tzinfo=UTC).timestamp()) + second
        ) * SECOND
    except ValueError:
        return None
