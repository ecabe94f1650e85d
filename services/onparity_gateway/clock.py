"""The wall clock's one way in: `clock` events, so that timers fire on a quiet market.

An exchange is *live* from the first time that its own time is the present while no recorded file is
being fed. Until then it gets no clock, which would run ahead of the recording and end its day.
"""

import time

from onparity_core.events import Clock
from onparity_core.settings import Settings
from onparity_core.streams import intake
from onparity_core.streams.exchange import Exchange
from onparity_core.times import MILLISECOND, SECOND

PRESENT_WITHIN_NS = 5 * SECOND
TRAILS_BY_NS = 200 * MILLISECOND
"""So that it does not overtake events that are on their way."""
TICK_S, TICK_WITH_TIMERS_S = 1.0, 0.1


class LiveClock:
    def __init__(self, exchange: Exchange) -> None:
        self._exchange, self.live = exchange, exchange.is_live()
        self._settings_read_at, self._tick_s = 0.0, TICK_S

    def latest(self) -> int:
        return max(tally.latest() for tally in self._exchange.tallies())

    def now(self) -> int:
        """The time for an event that brings none: the present, or else the recording's."""
        return (0 if self.live else self.latest()) or time.time_ns()

    def tick(self) -> float:
        """Sends a clock event if one is due. Gives the seconds until the next."""
        latest, now = self.latest(), time.time_ns()
        if not self.live and abs(now - latest) < PRESENT_WITHIN_NS:
            self.live = self._exchange.go_live()
        if self.live and now - TRAILS_BY_NS > latest:
            intake.send(self._exchange, [Clock(now - TRAILS_BY_NS, 0, "")])
        if time.monotonic() - self._settings_read_at > 5:
            self._settings_read_at = time.monotonic()
            self._exchange.touch()
            timed = _has_timers(self._exchange.settings() or Settings())
            self._tick_s = TICK_WITH_TIMERS_S if timed else TICK_S
        return self._tick_s


def _has_timers(settings: Settings) -> bool:
    return any(
        rules.eq_priority_ms or rules.autox_limit or rules.stale_after_seconds
        for rules in (settings.defaults, *settings.classes.values())
    )
