"""Numbers, dates and times as tables spell them. What is truly ambiguous is asked, not guessed."""

import re
from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from functools import cache, lru_cache
from typing import TypeVar

from onparity.readers.options import ReadOptions
from onparity_core.parsing.synonyms import NO_VALUE
from onparity_core.values.errors import BadValueError, InputError, shown
from onparity_core.values.times import (
    iso_of_digits,
    nanoseconds,
    parse_date,
    parse_time,
    since_epoch,
)

T = TypeVar("T")

_GROUPED = re.compile(r"[1-9]\d{0,2}([,. '\u00a0\u202f\u2019])\d{3}(?:\1\d{3})*(?:([.,])\d*)?")
_TWO_WAYS = re.compile(r"[1-9]\d{0,2}[,.]\d{3}")
_NUMERIC_DATE = re.compile(r"(\d{1,2})([/.-])(\d{1,2})\2(\d{4}|\d\d)(?!\d)")
_YEAR_FIRST = re.compile(r"(\d{4})([/.-])(\d{1,2})\2(\d{1,2})")
_NAMED_MONTH = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
_CLOCK = r"(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9})\d*)?)? ?([AP]M)?"
_TIME = re.compile(rf"(?:0 DAYS )?{_CLOCK} ?(Z|UTC|[+-]\d\d:?(?:\d\d)?)?")
_TO_THE_NANOSECOND = re.compile(r"(\d?\d:\d\d):([0-5]\d)\.(\d{9})", re.ASCII)
_NO_COLONS = re.compile(r"(\d?\d)(\d\d)(\d\d)((?:\d{3}){0,3})(?:\.0)?")
_STAMP = re.compile(r"(.+?),?[T ]\s*(\d{1,2}:\d\d.*)")
_NO_TIME_OF_DAY = re.compile(r"(\.0|[T ]0?0:00(:00(\.0+)?)?(Z|[+-]\d\d:?\d\d)?)$")
_SPREADSHEET_EPOCH = date(1899, 12, 30)


class AmbiguousError(InputError):
    """A cell has two readings. The message names the flag that settles it."""


class Numbers:
    """One file's way with decimal marks and thousands."""

    def __init__(self, sample: Sequence[str], delimiter: str, options: ReadOptions) -> None:
        marks = {_decimal_mark(cell) for cell in set(sample)} - {""}
        assumed = "" if delimiter in ";\t" else "."
        told = {"point": ".", "comma": ",", None: ""}[options.decimal]
        self._mark = told or (marks.pop() if len(marks) == 1 else assumed)
        self.met_no_value = False
        """Whether some cell said `n/a` or the like."""

    def plain(self, cell: str) -> str:
        """The number with a decimal point and no grouping. No value is empty."""
        text = cell.strip().strip("$").strip()
        if text.lower() in NO_VALUE:
            self.met_no_value |= bool(text)
            return ""
        if _TWO_WAYS.fullmatch(text):
            if not self._mark:
                raise AmbiguousError(
                    f"{text} may hold decimals or thousands: "
                    "pass --decimal point or --decimal comma"
                )
            return text.replace(",", ".") if self._mark in text else re.sub("[,.]", "", text)
        if (grouped := _GROUPED.fullmatch(text)) and grouped[1] != grouped[2]:
            text = text.replace(grouped[1], "")
        return text.replace(",", ".")

    def parser(self, parse: Callable[[str], T], blank: T) -> Callable[[str], T]:
        @lru_cache(maxsize=1 << 14)
        def parse_cell(cell: str) -> T:
            if text := self.plain(cell):
                return parse(text)
            return blank

        return parse_cell


def _decimal_mark(cell: str) -> str:
    """The mark that this cell shows beyond doubt to be the decimal one, if any."""
    text = cell.strip("$ ")
    if _TWO_WAYS.fullmatch(text):
        return ""
    if grouped := _GROUPED.fullmatch(text):
        return grouped[2] or {",": ".", ".": ","}.get(grouped[1], "")
    plain = re.fullmatch(r"\d*([.,])\d+", text)
    return plain[1] if plain else ""


class Dates:
    """One file's way with dates and times."""

    def __init__(self, sample: Sequence[str], options: ReadOptions, usual_order: str = "") -> None:
        orders = {_date_order(cell) for cell in set(sample)} - {""}
        self._order = options.date_order or (orders.pop() if len(orders) == 1 else usual_order)
        self.day_first = self._order == "dmy"
        self._zone = options.zone()
        self.day = lru_cache(maxsize=4096)(self._day)
        self._second = lru_cache(maxsize=4096)(self._moment)

    def _day(self, cell: str) -> date:
        text = _NO_TIME_OF_DAY.sub("", cell.strip())
        try:
            return parse_date(self._spelled_date(text) or text)
        except ValueError:
            raise BadValueError(f"{shown(cell)} is not a date") from None

    def _spelled_date(self, text: str) -> date | None:
        if parts := _YEAR_FIRST.fullmatch(text):
            return date(int(parts[1]), int(parts[3]), int(parts[4]))
        if parts := _NUMERIC_DATE.fullmatch(text):
            first, second, year = int(parts[1]), int(parts[3]), int(parts[4])
            order = _date_order(text) or self._order or ("dmy" if parts[2] == "." else "")
            if not order and first != second:
                raise AmbiguousError(
                    f"{text} may have the month or the day first: "
                    "pass --date-order mdy or --date-order dmy"
                )
            year += 0 if year > 99 else 1900 if year >= 71 else 2000
            return date(year, *((second, first) if order == "dmy" else (first, second)))
        if re.fullmatch(r"\d{5}", text):
            return _SPREADSHEET_EPOCH + timedelta(int(text))
        return _with_month_name(" ".join(re.findall(r"\d+|[A-Za-z]+", text[:40])))

    def clock(self, day: str, cell: str) -> int:
        """As `at`, for a column of times. A fault in one to the nanosecond names its minute."""
        if parts := _TO_THE_NANOSECOND.fullmatch(cell):
            return self.at(day, parts[1]) + int(parts[2] + parts[3])
        return self.at(day, cell)

    def at(self, day: str, clock: str) -> int:
        """Nanoseconds from a date cell and a time cell."""
        whole, _, fraction = clock.partition(".")
        if len(fraction) <= 9 and fraction.isdecimal() and whole[-6:-5] == ":":
            return self._second(day, whole) + int(fraction.ljust(9, "0"))
        if len(clock) in (14, 15) and clock.isdecimal():
            return self._second(day, clock[:-9]) + int(clock[-9:])
        return self._second(day, clock)

    def _moment(self, day: str, clock: str) -> int:
        text = clock.strip().upper()
        if packed := _NO_COLONS.fullmatch(text):
            text = f"{packed[1]}:{packed[2]}:{packed[3]}.{packed[4] or 0}"
        parts = _TIME.fullmatch(text)
        if not parts:
            rounded = re.fullmatch(r"[\d.,]+E\+\d+|\d\d:\d\d[.,]\d", text)
            raise BadValueError(f"{shown(clock)} {_ROUNDED if rounded else 'is not a time of day'}")
        hour = int(parts[1]) % 12 + 12 * (parts[5] == "PM") if parts[5] else int(parts[1])
        try:
            zone = _offset(parts[6]) if parts[6] else None
            of_day = time(
                hour, int(parts[2]), int(parts[3] or 0), tzinfo=zone.tzinfo if zone else None
            )
        except ValueError:
            raise BadValueError(f"{shown(clock)} is not a time of day") from None
        whole = nanoseconds(datetime.combine(self.day(day), of_day), self._zone)
        return whole + int((parts[4] or "").ljust(9, "0"))

    def stamp(self, cell: str) -> int:
        """Nanoseconds from a date with its time, or from a count since the epoch."""
        text = cell.strip()
        if (grouped := _GROUPED.fullmatch(text)) and not grouped[2] and len(text) > 10:
            text = text.replace(grouped[1], "")
        if spelled := iso_of_digits(text):
            day, clock = spelled.split("T")
            return self.at(day, f"{clock[:2]}:{clock[2:4]}:{clock[4:]}")
        if count := re.fullmatch(r"(\d{9,19})(?:\.(\d{1,9}))?", text):
            return since_epoch(int(count[1]), int((count[2] or "").ljust(9, "0")))
        if serial := re.fullmatch(r"(\d{5})[.,](\d{8,17})", text):
            # A spreadsheet's days, whose fraction is good to the millisecond.
            ms = round(Fraction(f"0.{serial[2]}") * 86_400_000)
            return self.at(serial[1], f"{timedelta(seconds=ms // 1000)}.{ms % 1000:03d}")
        if parts := _STAMP.fullmatch(text[:80]):
            return self.at(parts[1], parts[2])
        if re.fullmatch(r"[\d.,]+[Ee]\+\d+", text):
            raise BadValueError(f"{shown(cell)} {_ROUNDED}")
        if self._is_date(text):
            raise BadValueError(
                f"{shown(cell)} has no time of day: add it there, or in a column named time"
            )
        return parse_time(text)

    def _is_date(self, text: str) -> bool:
        try:
            self.day(text)
        except BadValueError:
            return False
        except AmbiguousError:
            pass
        return True


_ROUNDED = (
    "has lost digits in a spreadsheet or as a float: "
    "import that column as text, or use the original file"
)


@cache
def _offset(text: str) -> time:
    return time.fromisoformat("00:00" + text.replace("UTC", "Z"))


def _date_order(cell: str) -> str:
    parts = _NUMERIC_DATE.match(cell)
    if not parts or (int(parts[1]) > 12) == (int(parts[3]) > 12):
        return ""
    return "dmy" if int(parts[1]) > 12 else "mdy"


def _with_month_name(words: str) -> date | None:
    for form in _NAMED_MONTH:
        try:
            return datetime.strptime(words, form).date()  # noqa: DTZ007
        except ValueError:
            continue
    return None
