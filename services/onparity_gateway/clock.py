"""The wall clock's one way in: `clock` events, so that timers fire on a quiet market.

An exchange is *live* from the first time that its own time is the present while no recorded file is
being fed. Until then it gets no clock, which would run ahead of the recording and end its day.
"""

import time
from collections.abc import Callable

from onparity_core.protocol.events import Clock
from onparity_core.protocol.records import OrderReport
from onparity_core.rules.settings import Settings
from onparity_core.streams import intake
from onparity_core.streams.exchange import PRESENT_WITHIN_NS, Exchange
from onparity_core.values.symbols import class_of
from onparity_core.values.times import MILLISECOND

TRAILS_BY_NS = 200 * MILLISECOND
"""So that it does not overtake events that are on their way."""
TICK_S, TICK_WITH_TIMERS_S = 1.0, 0.1
LOOK_EVERY_S = 0.025


class LiveClock:
    def __init__(self, exchange: Exchange, announced: Callable[[], list[OrderReport]]) -> None:
        self._exchange, self.live = exchange, exchange.is_live()
        self._announced = announced
        self._settings, self._settings_read_at = Settings(), 0.0
        self._tick_s, self._ticked_at = TICK_S, 0.0
        self._told = 0
        """The time in the latest clock event."""

    def latest(self) -> int:
        return max(tally.latest() for tally in self._exchange.tallies())

    def now(self) -> int:
        """The time for an event that brings none: the present, or else the recording's."""
        return (0 if self.live else self.latest()) or time.time_ns()

    def tick(self) -> float:
        """Sends a clock event if one is due. Gives the seconds until it should look again."""
        now = time.time_ns()
        closes_window = self._closes_window(now - TRAILS_BY_NS)
        if closes_window or time.monotonic() - self._ticked_at >= self._tick_s:
            self._ticked_at = time.monotonic()
            self._tell(now, closes_window)
            self._read_settings()
        return LOOK_EVERY_S

    def _tell(self, now: int, closes_window: bool) -> None:
        latest, ts = self.latest(), now - TRAILS_BY_NS
        if not self.live and abs(now - latest) < PRESENT_WITHIN_NS:
            self.live = self._exchange.go_live()
        # Each class has its own time, so events in a busy one close no window in a quiet one.
        if self.live and (ts > latest or closes_window):
            intake.send(self._exchange, [Clock(ts, 0, "")])
            self._told = ts

    def _closes_window(self, ts: int) -> bool:
        """A report does not say which kind of window it opens, so both lengths are tried."""
        since = self._told if self.live else ts - PRESENT_WITHIN_NS
        for report in self._announced():
            rules = self._settings.rules_for(class_of(report.symbol))
            for lasts_ms in filter(None, (rules.auction_ms, rules.eq_priority_ms)):
                if since < report.ts + lasts_ms * MILLISECOND <= ts:
                    return True
        return False

    def _read_settings(self) -> None:
        if time.monotonic() - self._settings_read_at > 5:
            self._settings_read_at = time.monotonic()
            self._exchange.touch()
            self._settings = self._exchange.settings() or Settings()
            self._tick_s = TICK_WITH_TIMERS_S if _has_timers(self._settings) else TICK_S


def _has_timers(settings: Settings) -> bool:
    return any(
        rules.eq_priority_ms or rules.autox_limit or rules.stale_after_seconds
        for rules in (settings.defaults, *settings.classes.values())
    )
