"""A cache for a parser of times. No two times are alike, but most differ only in their seconds."""

import re
from collections.abc import Callable
from typing import Final, final

from mypy_extensions import i64

from onparity_core.values.spans import digits_at, stands_at

WITH_COLONS: Final = re.compile(r"[^:]*\d:\d\d:([0-5]\d)(?:[.,](\d{1,9}))?", re.ASCII)
"""Finds the seconds and their fraction in `9:30:00.25`, with or without a date and a zone."""
WITHOUT_COLONS: Final = re.compile(r"\d{3,4}([0-5]\d)(\d{9})\Z", re.ASCII)
"""Likewise in Daily TAQ's `093000250000000`."""

_SECOND: Final = 1_000_000_000
_ANOTHER_MINUTE: Final = -1
_LONGEST_TEXT: Final = 40
_MINUTES_REMEMBERED: Final = 4096


@final
class _Minute:
    """One minute as it is written: the text around the seconds and the fraction's digits."""

    def __init__(self, before: str, mark: str, places: int, after: str) -> None:
        self.start: i64 = 0
        self._before = before
        self._mark: i64 = ord(mark) if mark else 0
        self._after = after
        self._seconds_at: i64 = len(before)
        self._fraction_at: i64 = self._seconds_at + 2 + len(mark)
        self._fraction_end: i64 = self._fraction_at + places
        self._length: i64 = self._fraction_end + len(after)
        self._last_place_ns: i64 = 10 ** (9 - places)

    def time_of(self, text: str, start: i64, end: i64) -> i64:
        at = start + self._seconds_at
        if (
            end - start != self._length
            or not stands_at(text, start, self._before)
            or (self._mark and ord(text[at + 2]) != self._mark)
            or (self._after and not stands_at(text, start + self._fraction_end, self._after))
        ):
            return _ANOTHER_MINUTE
        seconds = digits_at(text, at, at + 2)
        fraction: i64 = 0
        if self._fraction_end > self._fraction_at:
            fraction = digits_at(text, start + self._fraction_at, start + self._fraction_end)
        if seconds < 0 or seconds > 59 or fraction < 0:
            return _ANOTHER_MINUTE
        return self.start + seconds * _SECOND + fraction * self._last_place_ns


@final
class Minutes:
    """Asks the parser about one time of each minute, and counts the others from that one."""

    def __init__(self, parse: Callable[[str], int], *forms: re.Pattern[str]) -> None:
        self._parse = parse
        self._forms = forms
        self._known: dict[tuple[str, str, int, str], _Minute] = {}
        self._latest: _Minute | None = None

    def read(self, text: str, start: i64, end: i64) -> i64:
        """The time that `text[start:end]` gives."""
        latest = self._latest
        if latest is not None:
            ts = latest.time_of(text, start, end)
            if ts != _ANOTHER_MINUTE:
                return ts
        return self._look_up(text[start:end])

    def _look_up(self, text: str) -> i64:
        if len(text) <= _LONGEST_TEXT:
            for form in self._forms:
                if parts := form.match(text):
                    minute = self._latest = self._minute_of(text, parts)
                    return minute.time_of(text, 0, len(text))
        return self._parse(text)

    def _minute_of(self, text: str, parts: re.Match[str]) -> _Minute:
        seconds_at, end = parts.start(1), parts.end()
        places = len(parts[2] or "")
        written = text[:seconds_at], text[seconds_at + 2 : end - places], places, text[end:]
        minute = self._known.get(written)
        if minute is None:
            minute = _Minute(*written)
            minute.start = self._parse(text) - minute.time_of(text, 0, len(text))
            if len(self._known) >= _MINUTES_REMEMBERED:
                self._known.clear()
            self._known[written] = minute
        return minute
