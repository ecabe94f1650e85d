"""Between bytes and FIX messages. Text that is not UTF-8 survives the round trip."""

import re
from datetime import UTC, datetime
from functools import lru_cache
from typing import Final

from onparity_core.times import MILLISECOND, SECOND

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
_TIME: Final = re.compile(r"(\d{4})(\d\d)(\d\d)-(\d\d):(\d\d):([0-5]\d|60)", re.ASCII)


class TooLongError(Exception):
    pass


class Message:
    def __init__(self, version: str, pairs: Pairs) -> None:
        self.version, self.pairs = version, pairs
        self.tags = dict(pairs)
        self.kind = pairs[0][1]

    def number(self, tag: int) -> int:
        """-1 if it is missing, or is no count."""
        text = self.tags.get(tag, "")
        return int(text) if text.isascii() and text.isdigit() and len(text) <= 10 else -1


class Parser:
    """Takes a connection's bytes, cut anywhere. It drops and counts what is garbled."""

    def __init__(self) -> None:
        self._rest = b""
        self.garbled = 0

    def feed(self, data: bytes) -> list[Message]:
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
                messages.append(Message(head[1].decode(), pairs))
                at = end + _TRAILER_BYTES
            else:
                self.garbled += 1
                at = head.end()
        self._rest = data[at:]
        return messages


def _pairs(body: bytes) -> Pairs | None:
    if not (body.startswith(b"35=") and body.endswith(b"\x01")):
        return None
    pairs: Pairs = []
    data_tag = data_bytes = 0
    pieces = iter(body[:-1].split(b"\x01"))
    for piece in pieces:
        name, equals, value = piece.partition(b"=")
        if not (equals and name.isdigit() and len(name) < 10):
            return None
        tag = int(name)
        if data_tag and tag == data_tag:
            parts, size = [value], len(value)
            while size < data_bytes and (more := next(pieces, None)) is not None:
                parts.append(more)
                size += len(more) + 1
            if size != data_bytes:
                return None
            value = b"\x01".join(parts)
        data_tag = _DATA_AFTER.get(tag, 0)
        if data_tag:
            if not (value.isdigit() and len(value) < 10):
                return None
            data_bytes = int(value)
        pairs.append((tag, value.decode("utf-8", "surrogateescape")))
    return pairs


def _trailer(message: bytes) -> bytes:
    return b"10=%03d\x01" % (sum(message) % 256)


def encode(*pairs: tuple[int, object]) -> bytes:
    """Empty values are left out, and no value can end its field early."""
    fields = [f"{tag}={value}" for tag, value in pairs if value != ""]
    text = "\x01".join([*fields, ""])
    if text.count("\x01") != len(fields):
        text = "".join([field.replace("\x01", " ") + "\x01" for field in fields])
    return text.encode("utf-8", "surrogateescape")


def frame(version: str, body: bytes) -> bytes:
    message = b"8=%b\x019=%d\x01%b" % (version.encode(), len(body), body)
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
