"""Each class's own time, and what the checks need to know of the class."""

from datetime import date
from typing import final

from mypy_extensions import i64

from onparity_core.settings import Rules
from onparity_core.times import day_bounds


@final
class ClassClock:
    def __init__(self, name: str, now: i64, rules: Rules) -> None:
        self.name = name
        self.rules = rules
        self.listed = False
        """Whether an event in the class has been admitted."""
        self.now = now
        self.day = date.min
        self.day_ends: i64 = 0
        self.symbols: list[str] = []
        """Its series of the day."""
        self.signed_on: dict[str, None] = {}

    def start_day(self, day: date) -> None:
        self.day, self.day_ends, self.symbols = day, day_bounds(day)[1], []
