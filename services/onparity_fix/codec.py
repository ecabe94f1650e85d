"""Between bytes and FIX messages. Text that is not UTF-8 survives the round trip."""

import re
from datetime import UTC, datetime
from functools import lru_cache
from typing import Final, final
from zlib import adler32

from mypy_extensions import i64

from onparity_core.values.spans import NOT_DIGITS, digits_at, stands_at
from onparity_core.values.times import MILLISECOND, SECOND

FIX42: Final = "FIX.4.2"
FIX44: Final = "FIX.4.4"
BODY_BYTES: Final = 65_536
VALUE_LENGTH: Final = 256

Pairs = list[tuple[int, str]]

_HEAD: Final = re.compile(r"8=(FIX[!-~]{1,8})\x019=([0-9]{1,12})\x01")
_HEAD_BYTES: Final = 29
_TRAILER_BYTES: Final = 7
_DATA_AFTER: Final = {90: 91, 93: 89, 95: 96, 212: 213, 445: 446, 618: 619, 621: 622} | {
    length: length + 1 for length in range(348, 365, 2)
}
"""The tags that give a length, each with the tag whose value may then hold any byte."""
_FIRST_LENGTH: Final[i64] = min(_DATA_AFTER)
_MOST_DIGITS: Final = 10
_TRAILERS: Final = [b"10=%03d\x01" % checksum for checksum in range(256)]
_SUMMED_BYTES: Final = 256
"""Over no more than this, the low half of an Adler-32 is the plain sum of the bytes."""
_adler32: Final = adler32
_LATEST_NS: Final = 2**63 - 1
_TIME: Final = re.compile(r"(\d{4})(\d\d)(\d\d)-(\d\d):(\d\d):([0-5]\d|60)", re.ASCII)


class TooLongError(Exception):
    pass


@final
class FixMessage:
    def __init__(self, version: str) -> None:
        self.version, self.kind, self.seq = version, "", -1
        self.tags: dict[int, str] = {}
        """Of a tag that repeats, the last value."""
        self.has_empty = self.has_long = False
        """Whether any value is empty, and whether any is over `VALUE_LENGTH`."""
        self._with_repeats: Pairs | None = None

    def add(self, tag: int, value: str) -> None:
        if self._with_repeats is None and tag in self.tags:
            self._with_repeats = self.pairs
        if self._with_repeats is not None:
            self._with_repeats.append((tag, value))
        self.tags[tag] = value
        self.has_empty = self.has_empty or not value
        self.has_long = self.has_long or len(value) > VALUE_LENGTH

    def has_repeats(self) -> bool:
        return self._with_repeats is not None

    @property
    def pairs(self) -> Pairs:
        return self._with_repeats or list(self.tags.items())

    def number(self, tag: int) -> int:
        return _count(self.tags.get(tag, ""))


def _count(text: str) -> i64:
    """-1 if it is none."""
    return _count_at(text, 0, len(text))


def _count_at(text: str, start: i64, end: i64) -> i64:
    if end - start > _MOST_DIGITS:
        return NOT_DIGITS
    return digits_at(text, start, end)


@final
class Parser:
    """Takes a connection's bytes, cut anywhere. It drops and counts what is garbled."""

    def __init__(self) -> None:
        self._rest = b""
        self.garbled = 0

    def feed(self, data: bytes) -> list[FixMessage]:
        data, at, messages = self._rest + data, 0, []
        text, is_ascii = data.decode("latin-1"), data.isascii()
        while True:
            head = _HEAD.search(text, at)
            if head is None:
                if len(data) - at > _HEAD_BYTES:
                    self.garbled += 1
                    at = len(data) - _HEAD_BYTES
                break
            start, body = head.span()
            self.garbled += start > at
            at, end = start, body + int(head[2])
            if end - body > BODY_BYTES:
                raise TooLongError(f"a message is over {BODY_BYTES:,} bytes")
            if len(data) < end + _TRAILER_BYTES:
                break
            message = FixMessage(head[1])
            is_whole = data[end : end + _TRAILER_BYTES] == _trailer(data[at:end])
            if is_whole and _read_fields(message, text, body, end, is_ascii):
                messages.append(message)
                at = end + _TRAILER_BYTES
            else:
                self.garbled += 1
                at = body
        self._rest = data[at:]
        return messages


def _read_fields(message: FixMessage, text: str, at: i64, end: i64, is_ascii: bool) -> bool:
    """Gives whether the body is well formed. `text` has one character for each byte."""
    data_tag = data_bytes = i64(0)
    while at < end:
        equals = _find(text, "=", at, end)
        tag, start = _count_at(text, at, equals), equals + 1
        stop = (
            start + data_bytes if data_tag and tag == data_tag else _find(text, "\x01", start, end)
        )
        if tag < 0 or stop >= end or text[stop] != "\x01":
            return False
        value = text[start:stop]
        if not message.tags:
            if not stands_at(text, at, "35="):
                return False
            message.kind = value if is_ascii else _as_utf8(value)
        data_tag = _DATA_AFTER.get(tag, 0) if tag >= _FIRST_LENGTH else 0
        if data_tag and (data_bytes := _count(value)) < 0:
            return False
        message.add(tag, value if is_ascii else _as_utf8(value))
        at = stop + 1
    message.seq = message.number(34)
    return len(message.tags) > 0


def _find(text: str, mark: str, start: i64, end: i64) -> i64:
    """Where the mark next stands, or else `end`."""
    found: i64 = text.find(mark, start, end)
    if found < 0:
        return end
    return found


def _as_utf8(text: str) -> str:
    return text.encode("latin-1").decode("utf-8", "surrogateescape")


def _trailer(message: bytes) -> bytes:
    total = 0
    for at in range(0, len(message), _SUMMED_BYTES):
        total += _adler32(message[at : at + _SUMMED_BYTES], 0)
    return _TRAILERS[total % 256]


def to_bytes(text: str) -> bytes:
    return text.encode() if text.isascii() else text.encode("utf-8", "surrogateescape")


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
    """In nanoseconds, to the whole second. It is brought within 0 and the largest `i64`."""
    parts = _TIME.fullmatch(text.partition(".")[0])
    if parts is None:
        return None
    year, month, day, hour, minute, second = map(int, parts.groups())
    try:
        start = int(datetime(year, month, day, hour, minute, tzinfo=UTC).timestamp())
    except ValueError:
        return None
    return min(max((start + second) * SECOND, 0), _LATEST_NS)
