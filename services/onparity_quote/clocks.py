"""Each class's own time, and what the checks need to know of the class."""

from datetime import date, time
from typing import final

from mypy_extensions import i64

from onparity_core.rules.settings import Rules
from onparity_core.values.ticks import LADDERS
from onparity_core.values.times import day_bounds, trading_date


@final
class ClassClock:
    def __init__(self, name: str, now: i64, rules: Rules, day_starts: time) -> None:
        self.name = name
        self.rules, self.ladder = rules, LADDERS[rules.ticks]
        self.day_starts = day_starts
        self.listed = False
        """Whether an event in the class has been admitted."""
        self.number = 0
        """Its place among the classes."""
        self.opener = ""
        """The member whose event that was."""
        self.now = now
        """Of its own latest event. It takes up the time of market-wide events at its next."""
        self.day = date.min
        self.day_ends: i64 = 0
        self.symbols: list[str] = []
        """Its series of the day."""
        self.signed_on: dict[str, None] = {}

    def start_day(self, day: date) -> None:
        self.day, self.day_ends, self.symbols = day, day_bounds(day, self.day_starts)[1], []

    def today(self) -> date:
        """The trading day of `now`, which may not have been started yet."""
        return max(self.day, trading_date(self.now, self.day_starts))

    def configure(self, rules: Rules, day_starts: time) -> None:
        self.rules, self.ladder, self.day_starts = rules, LADDERS[rules.ticks], day_starts
        if self.day_ends:
            self.day_ends = day_bounds(self.day, day_starts)[1]
