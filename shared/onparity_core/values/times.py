"""Times are whole nanoseconds since the epoch. Trading days go by New York's date."""

import re
from calendar import monthrange
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import lru_cache
from typing import Final
from zoneinfo import ZoneInfo

from onparity_core.values import limits
from onparity_core.values.errors import BadValueError, shown
from onparity_core.values.minutes import WITH_COLONS, Minutes

MILLISECOND: Final = 1_000_000
SECOND: Final = 1_000_000_000
DAY: Final = 86_400 * SECOND
NEVER: Final = 2**63 - 1
NEW_YORK = ZoneInfo("America/New_York")
MIDNIGHT: Final = time()

_EPOCH = datetime(1970, 1, 1)  # noqa: DTZ001
_EARLIEST: Final = int(datetime(limits.FIRST_YEAR, 1, 1, tzinfo=UTC).timestamp()) * SECOND
_LATEST: Final = int(datetime(limits.LAST_YEAR + 1, 1, 1, tzinfo=UTC).timestamp()) * SECOND
_ISO = re.compile(
    r"(\d{4}-\d\d-\d\d[Tt ]\d\d:\d\d(?::\d\d)?|\d{8}T\d{6})"
    r"(?:[.,](\d{1,9})\d{0,9})? ?([Zz]|[+-]\d\d(?::?\d\d)?|)",
    re.ASCII,
)
_FIX = re.compile(r"(\d{4})(\d\d)(\d\d)-(\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-][\d:]+)?", re.ASCII)
_RUN_TOGETHER = re.compile(
    r"((?:19|2[01])\d\d(?:0[1-9]|1[0-2])[0-3]\d)([0-2]\d[0-5]\d[0-5]\d)(?:\.(\d{1,9})|(\d{3}))?",
    re.ASCII,
)
"""As a count since the epoch, any such number would fall in 1970, which is out of range."""


def parse_time(value: object) -> int:
    """Nanoseconds from ISO 8601 text, which is New York time if it names no zone, or from such."""
    if isinstance(value, str):
        return _MINUTES.read(value, 0, len(value))
    if isinstance(value, bool):  # Compiled code would show it as 0 or 1 below.
        raise _out_of_range(value)
    if isinstance(value, int):
        return _parse_text(str(value)) if 0 < value < _EARLIEST else _in_range(value)
    if isinstance(value, datetime):
        return parse_time(value.isoformat())
    raise _no_time(value)


def _parse_text(text: str) -> int:
    if parts := _ISO.fullmatch(text):
        clock, fraction, zone = parts.groups("0")
        return _whole_second(clock, zone) + int(fraction.ljust(9, "0"))
    if text != text.strip():
        return _parse_text(text.strip())
    if not text:
        raise BadValueError("is missing")
    if fix := _FIX.fullmatch(text):
        # FIX's times are UTC unless they say otherwise.
        return _parse_text(f"{fix[1]}-{fix[2]}-{fix[3]}T{fix[4]}{fix[5] or 'Z'}")
    if spelled := iso_of_digits(text):
        return _parse_text(spelled)
    if text.isascii() and text.isdigit() and len(text) < 20:
        return _in_range(int(text))
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        raise BadValueError(f"{shown(text)} has no time of day")
    if re.fullmatch(r"\d\d?:\d\d[\d:.]*", text):
        raise BadValueError(f"{shown(text)} has no date")
    raise _no_time(text)


def iso_of_digits(text: str) -> str:
    """ISO 8601 for a date and time run together, as in `20260105100000`. Otherwise empty."""
    parts = _RUN_TOGETHER.fullmatch(text)
    return f"{parts[1]}T{parts[2]}.{parts[3] or parts[4] or '0'}" if parts else ""


def placed_in(zone: tzinfo, value: object) -> object:
    """Nanoseconds from ISO 8601 text that names no zone. Any other value is left as it is."""
    if not (isinstance(value, str) or (isinstance(value, int) and 0 < value < _EARLIEST)):
        return value
    text = str(value).strip()
    parts = _ISO.fullmatch(text) or _ISO.fullmatch(iso_of_digits(text))
    if parts is None or parts[3]:
        return value
    return _whole_second(parts[1], "", zone) + int((parts[2] or "").ljust(9, "0"))


_MINUTES: Final = Minutes(_parse_text, WITH_COLONS)


def _in_range(ts: int) -> int:
    if _EARLIEST <= ts < _LATEST:
        return ts
    raise _out_of_range(ts)


def _out_of_range(value: object) -> BadValueError:
    return BadValueError(
        f"{shown(value)} is not nanoseconds in the years {limits.FIRST_YEAR} to {limits.LAST_YEAR}"
    )


def _no_time(value: object) -> BadValueError:
    return BadValueError(f"{shown(value)} is neither ISO 8601 nor nanoseconds since the epoch")


@lru_cache(maxsize=4096)
def _whole_second(clock: str, zone: str, otherwise: tzinfo = NEW_YORK) -> int:
    try:
        moment = datetime.fromisoformat((clock + zone).upper())
    except ValueError as error:
        raise BadValueError(f"{shown(clock + zone)} is no time: {error}") from None
    return nanoseconds(moment, otherwise)


def since_epoch(count: int, billionths: int = 0) -> int:
    """Nanoseconds from a count, with its fraction, of seconds or of any thousandth of them.

    Between 1971 and 2199 no count of seconds is also one of milliseconds, and so on.
    """
    if count >= 8_000_000_000_000_000:
        return _in_range(count)
    unit = SECOND if count < 8_000_000_000 else MILLISECOND if count < 8_000_000_000_000 else 1000
    return _in_range(count * unit + billionths * unit // SECOND)


def nanoseconds(moment: datetime, zone: tzinfo = NEW_YORK) -> int:
    """A moment as nanoseconds. A local time that a change of clocks skips or repeats is refused."""
    _check_year(moment)
    if moment.tzinfo is None:
        local, moment = moment, moment.replace(tzinfo=zone)
        first, second = moment.timestamp(), moment.replace(fold=1).timestamp()
        if first != second:
            happens = "twice" if first < second else "never"
            raise BadValueError(
                f"{local.isoformat()} comes {happens} in {zone}, where the clocks change: "
                "write its UTC offset, or pass --timezone with a fixed one such as UTC-04:00"
            )
    return int(moment.replace(microsecond=0).timestamp()) * SECOND + moment.microsecond * 1000


def parse_date(value: object) -> date:
    if isinstance(value, date):
        day = date(value.year, value.month, value.day)
    else:
        try:
            day = date.fromisoformat(str(value).strip())
        except ValueError:
            raise BadValueError(f"{shown(value)} is not a date like 2026-01-05") from None
    _check_year(day)
    return day


def _check_year(day: date) -> None:
    if not limits.FIRST_YEAR <= day.year <= limits.LAST_YEAR:
        raise BadValueError(
            f"{day.isoformat()} is outside the years {limits.FIRST_YEAR} to {limits.LAST_YEAR}"
        )


def format_time(ts: int) -> str:
    """ISO 8601 in UTC, always to the nanosecond, so that text sorts as time does."""
    digits = str(ts)
    return f"{_format_second(digits[:-9])}.{digits[-9:]}Z"


@lru_cache(maxsize=1024)
def _format_second(second: str) -> str:
    return (_EPOCH + timedelta(0, int(second))).isoformat()


def trading_date(ts: int, starts: time = MIDNIGHT) -> date:
    """`starts` is when each trading day does, in New York."""
    day = datetime.fromtimestamp(ts // SECOND, NEW_YORK).date()
    first, after = day_bounds(day, starts)
    return day + timedelta(-1 if ts < first else 1 if ts >= after else 0)


@lru_cache(maxsize=1024)
def day_bounds(day: date, starts: time = MIDNIGHT) -> tuple[int, int]:
    """A trading day's first nanosecond, and the next's. A start from noon on is the day before."""
    start = datetime.combine(day - timedelta(starts.hour >= 12), starts, NEW_YORK)
    return int(start.timestamp()) * SECOND, int((start + timedelta(1)).timestamp()) * SECOND


def add_months(day: date, months: int) -> date:
    """The same day so many months on, or that month's last if it is shorter."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))
