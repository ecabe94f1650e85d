"""Watches one class, for a day, for markets that have stopped quoting."""

from typing import final

from mypy_extensions import i64

from onparity_core.rules.settings import Rules
from onparity_core.values.times import NEVER, SECOND


@final
class Silence:
    def __init__(self, heard: dict[str, int], stale: dict[str, bool]) -> None:
        self.heard = heard
        """The markets not yet stale, the longest silent first."""
        self.stale = stale
        """The stale ones, and whether each is left out for it."""

    def hear(self, market: str, ts: int) -> bool:
        """Notes a quote. True if that brings back a market that was left out."""
        self.heard.pop(market, None)
        self.heard[market] = ts
        return self.stale.pop(market, False)

    def next_stale(self, seconds: int) -> tuple[str, int]:
        """The first market to have been silent for so long, and when that will be."""
        for market, last in self.heard.items():
            return market, last + seconds * SECOND if seconds else NEVER
        return "", NEVER

    def mark(self, market: str, left_out: bool) -> None:
        del self.heard[market]
        self.stale[market] = left_out


@final
class Watch:
    def __init__(self, name: str, number: int, rules: Rules) -> None:
        self.name = name
        self.number = number
        """Its place among the classes."""
        self.rules = rules
        self.symbols: list[str] = []
        """The class's series of the day."""
        self.silence: Silence | None = None
        self.timed = False
        """Whether a timer runs in the class, here or in allocation, so that every event counts."""
        self.auctions_end: i64 = 0

    def configure(self, rules: Rules) -> None:
        self.rules = rules
        if rules.stale_after_seconds and self.silence is None:
            self.silence = Silence({}, {})
        has_windows = rules.eq_priority_ms > 0
        self.timed = self.silence is not None or has_windows or rules.autox_limit is not None

    def is_in_auction(self, ts: i64) -> bool:
        """True up to the first quote after the last auction's end, which must close it."""
        running = self.auctions_end != 0
        if ts >= self.auctions_end:
            self.auctions_end = 0
        return running

    def left_out(self) -> list[str]:
        stale = {} if self.silence is None else self.silence.stale
        return [market for market, left_out in stale.items() if left_out]
