"""How a table tells the time of its rows."""

import re
from functools import partial
from pathlib import PurePath
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from onparity.readers.rows.sheet import Sheet
from onparity.readers.sources.columns import Columns, Same, SpanReader, each
from onparity_core.values.errors import BadValueError, InputError
from onparity_core.values.minutes import WITH_COLONS, WITHOUT_COLONS, Minutes
from onparity_core.values.spans import NOT_DIGITS, digits_at
from onparity_core.values.times import iso_of_digits, since_epoch

_DAYS_REMEMBERED: Final = 64
_SHORTEST_COUNT: Final = 9
_LEAST_COUNT: Final = 100_000_000
_RUN_TOGETHER_FROM: Final = 19_000_000_000_000
_RUN_TOGETHER_TO: Final = 22_000_000_000_000
_SHORT_OF_SECONDS: Final = re.compile(
    r"(?:19[7-9]|2[01]\d)\d(?:0[1-9]|1[0-2])[0-3]\d(?:[0-2]\d[0-5]\d)?(?:\.0)?"
)
_DAY_IN_NAME: Final = re.compile(r"(?<!\d)(?:19|20)\d\d-?[01]\d-?[0-3]\d(?!\d)")


def _is_run_together(number: i64) -> bool:
    """Whether it has the size of `20260105100000`, with or without milliseconds."""
    return number < 1000 * _RUN_TOGETHER_TO and (
        number >= 1000 * _RUN_TOGETHER_FROM or _RUN_TOGETHER_FROM <= number < _RUN_TOGETHER_TO
    )


@final
class _Stamps(SpanReader):
    def __init__(self, minutes: Minutes) -> None:
        self._minutes = minutes

    def read(self, row: i64, text: str, start: i64, end: i64) -> i64:
        count = digits_at(text, start, end)
        if count == NOT_DIGITS or end - start < _SHORTEST_COUNT or _is_run_together(count):
            return self._minutes.read(text, start, end)
        return since_epoch(count)

    def read_number(self, row: i64, number: i64) -> i64:
        if number < _LEAST_COUNT or _is_run_together(number):
            return super().read_number(row, number)
        return since_epoch(number)


@final
class _Clocks(SpanReader):
    def __init__(self, days: list[Minutes]) -> None:
        self._days = days

    def read(self, row: i64, text: str, start: i64, end: i64) -> i64:
        return self._days[row].read(text, start, end)


@final
class Timer:
    """Reads one column of whole times, or times of day with a column of dates or the file's own."""

    def __init__(self, sheet: Sheet) -> None:
        fields = [field for field in ("ts", "time", "date") if field in sheet.places]
        if not fields:
            raise InputError(f"{sheet.name} has no column for the time, such as ts or timestamp")
        self._field = fields[0]
        sample = sheet.sample(fields[0])[:20]
        if sheet.layout.name != "taq":
            sample = [cell for cell in sample if not iso_of_digits(cell)]
            if fields[0] != "date" and not sheet.in_v2_units:
                _refuse_dates_as_times(sheet.name, sample)
        self._of_day = fields[0] != "date" and any(_is_time_of_day(cell) for cell in sample)
        if sheet.in_v2_units:
            self._of_day = True
        self._day = _day_of_file(sheet) if self._of_day and "date" not in fields else ""
        self._dates = sheet.dates
        self._stamps = _Stamps(Minutes(sheet.dates.stamp, WITH_COLONS))
        self._days: dict[str, Minutes] = {}

    def times(self, columns: Columns, count: int) -> vec[i64]:
        column = columns[self._field]
        try:
            if not self._of_day:
                return column.read_by(self._stamps)
            dates = Same(self._day, count) if self._day else columns["date"]
            return column.read_by(_Clocks(each("", self._minutes_of, dates)))
        except BadValueError as error:
            raise BadValueError(f"{'time' if self._of_day else self._field} {error}") from None

    def _minutes_of(self, day: str) -> Minutes:
        if day not in self._days:
            if len(self._days) >= _DAYS_REMEMBERED:
                self._days.clear()
            self._days[day] = Minutes(partial(self._dates.clock, day), WITH_COLONS, WITHOUT_COLONS)
        return self._days[day]


def _refuse_dates_as_times(name: str, sample: list[str]) -> None:
    """`202601051000` is also 20:26:01.051, which only other times of day beside it bear out."""
    dated = [cell for cell in sample if _SHORT_OF_SECONDS.fullmatch(cell)]
    if dated and not any(_is_time_of_day(cell) for cell in sample if cell not in dated):
        raise InputError(
            f"{name}: the time {dated[0]} may begin with a date or be a time of day: write a date "
            "with its time to the second, as 20260105100000, or a time of day with colons"
        )


def _day_of_file(sheet: Sheet) -> str:
    in_name = _DAY_IN_NAME.findall(PurePath(sheet.name).name)
    day = sheet.options.date or (in_name[-1] if in_name else None)
    if day is None:
        raise InputError(f"{sheet.name} gives times but no date, nor does its name: pass --date")
    try:
        return sheet.dates.day(day).isoformat()
    except BadValueError as error:
        raise InputError(f"{sheet.name}: --date {error}") from None


def _is_time_of_day(cell: str) -> bool:
    if cell.isdecimal():
        return len(cell) in (5, 6, 8, 9, 11, 12, 14, 15)
    return bool(re.match(r"(0 days )?\d{1,2}:\d\d|[\d.,]+E\+1[34]|\d{14,15}\.0", cell))
