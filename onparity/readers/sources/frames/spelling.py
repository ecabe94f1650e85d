"""A typed value as the cell that a careful CSV file would have, for the table layer to read."""

import json
import re
import struct
from collections.abc import Callable
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from decimal import Decimal
from enum import Enum
from functools import lru_cache
from typing import Any

from onparity.readers.options import ReadOptions
from onparity_core.parsing.synonyms import plain_name, plain_names_of
from onparity_core.values.errors import InputError, shown
from onparity_core.values.times import SECOND

Spell = Callable[[Any], str]

TICK_NS = {"s": SECOND, "ms": 1_000_000, "us": 1000, "ns": 1}
PERIOD_TICKS = {
    name: (unit, ticks)
    for names, unit, ticks in (
        ("D", "s", 86_400),
        ("h H", "s", 3600),
        ("min T", "s", 60),
        ("s S", "s", 1),
        ("ms L", "ms", 1),
        ("us U", "us", 1),
        ("ns N", "ns", 1),
    )
    for name in names.split()
}
"""The length of each of pandas' periods of a day or less, under its new and old names."""
_IDENTIFIERS = frozenset(
    name
    for field in "id seq account member contra contra_account facilitator directed_to".split()
    for name in plain_names_of(field)
)
_EXACT_DOUBLE, _EXACT_SINGLE = 2**53, 2**24
"""From here on, one float stands for several whole numbers."""
_SINGLE = struct.Struct("f")
_SINGLE_NOISE = 2**-22
_SIX_DIGITS_HOLD_CENTS = 10_000
_LIKE_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class Spelling:
    """Of one column. A value that is missing is an empty cell, and a NaN is `nan`."""

    def __init__(self, source: str, title: str, nan: str = "") -> None:
        self._source, self._title, self._nan = source, title, nan
        self._identifies = plain_name(title) in _IDENTIFIERS

    def of_any(self, value: Any) -> str:
        if type(value) is str:
            return value
        if value is None:
            return ""
        if type(value) is int:
            return str(value)
        if isinstance(value, float):
            return self._float(float(value), _EXACT_DOUBLE, _double)
        return self._object(value)

    def of_float32(self, value: float | None) -> str:
        return "" if value is None else self._float(value, _EXACT_SINGLE, _single)

    def _float(self, value: float, exact_below: int, spell: Callable[[float], str]) -> str:
        if value != value:
            return self._nan
        if abs(value) < exact_below:
            return str(int(value)) if value.is_integer() else spell(value)
        if self._identifies:
            raise InputError(
                f"{self._source}: column {shown(self._title)} holds {value!r} as a float, which "
                "has lost digits: keep it as text, or as integers (in pandas, Int64)"
            )
        # No time is read from a number with an exponent.
        return f"{value:.16e}"

    def _object(self, value: Any) -> str:
        kind = type(value).__name__
        if kind in ("NAType", "NaTType"):
            return ""
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, Enum):
            return value.value if isinstance(value.value, str) else value.name
        if isinstance(value, Decimal):
            return self._nan if value.is_nan() else decimal_cell(f"{value:f}")
        if isinstance(value, date | time):
            return value.isoformat()
        if isinstance(value, timedelta):
            return _clock(value // timedelta(microseconds=1) * 1000 + _nanoseconds(value))
        if isinstance(value, bytes):
            return value.decode(errors="replace")
        if _is_nested(value):
            # As JSON, the table layer can see a limit price inside it.
            return json.dumps(value, default=self.of_any, skipkeys=True)
        if isinstance(value, list | tuple | set | frozenset):
            items = map(self.of_any, value)
            return ", ".join(sorted(items) if isinstance(value, set | frozenset) else items)
        return self._numpy(value, kind) if hasattr(value, "tolist") else str(value)

    def _numpy(self, value: Any, kind: str) -> str:
        if kind == "float32":
            return self.of_float32(float(value))
        if kind == "longdouble":
            return self.of_any(float(value))
        if kind not in ("datetime64", "timedelta64"):
            return self.of_any(value.tolist())
        if value != value:
            return ""
        return str(value) if kind == "datetime64" else _clock(int(value.astype("m8[ns]")))


def _is_nested(value: object) -> bool:
    items = value if isinstance(value, list | tuple) else [value]
    return any(isinstance(item, dict) for item in items)


def decimal_cell(text: str | None) -> str:
    """A fourth place keeps 2.125 from being 2,125 where other input has decimal commas."""
    return f"{text}0" if text and _LIKE_THOUSANDS.fullmatch(text) else text or ""


@lru_cache(maxsize=1 << 16)
def _double(value: float) -> str:
    was_single = round(value, 6) != value and _as_single(value) == value
    return _single(value) if was_single else decimal_cell(repr(value))


@lru_cache(maxsize=1 << 16)
def _single(value: float) -> str:
    """The shortest decimal that gives this float32, or that is within the noise of a sum."""
    text = f"{value:.6g}"
    is_noise = abs(float(text) - value) <= abs(value) * _SINGLE_NOISE
    if not (is_noise and abs(value) < _SIX_DIGITS_HOLD_CENTS):
        texts = (f"{value:.{digits}g}" for digits in range(6, 10))
        text = next(each for each in texts if _as_single(float(each)) == value)
    return decimal_cell(text)


def _as_single(value: float) -> float:
    return float(_SINGLE.unpack(_SINGLE.pack(value))[0])


def _nanoseconds(span: timedelta) -> int:
    """Those that pandas keeps below the microsecond."""
    return getattr(span, "nanoseconds", 0)


def _clock(ns: int) -> str:
    seconds, fraction = divmod(ns, SECOND)
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{fraction:09}"


def of_times_of_day(unit: str) -> Spell:
    """For counts since midnight."""
    return lambda ticks: "" if ticks is None else _clock(ticks * TICK_NS[unit])


def of_times(unit: str, zone: tzinfo | str | None) -> Spell:
    """For counts since 1970. A zoned time is spelled as local, so that midnight is a date."""
    tick_ns, local = TICK_NS[unit], _zone_named(zone) if isinstance(zone, str) else zone

    @lru_cache(maxsize=4096)
    def around_fraction(second: int) -> tuple[str, str]:
        try:
            text = (_EPOCH + timedelta(0, second)).astimezone(local or UTC).isoformat()
        except OverflowError:
            return str(second), " seconds after 1970"
        return text[:19], text[19:] if local else ""

    def spell(ticks: int | None) -> str:
        if ticks is None:
            return ""
        second, fraction = divmod(ticks * tick_ns, SECOND)
        clock, offset = around_fraction(second)
        return f"{clock}.{fraction:09}{offset}"

    return spell


def _zone_named(name: str) -> tzinfo:
    """The instants are the same in any zone, so one that is unknown here does no harm."""
    try:
        return ReadOptions(timezone=name).zone()
    except InputError:
        return UTC
