"""Feeds an exchange as fast as its services take events, and waits for what follows."""

import time

from onparity.live.draining import wait_until_processed
from onparity.live.feeder import Feeder
from onparity.live.session import BACKLOG_EVENTS, PATIENCE_S

WARM_UP_EVENTS = 20_000
WAIT_AT_MOST_S = 600


class Driver:
    def __init__(self, exchange, supervisor):
        self._exchange, self._check = exchange, supervisor.check
        self._feeder = Feeder(exchange, "benchmark", supervisor.check, BACKLOG_EVENTS)

    def feed(self, batches):
        """Gives the seconds until the last event is through every service."""
        began = time.perf_counter()
        for batch in batches:
            self._feeder.send(batch)
        wait_until_processed(self._exchange, PATIENCE_S, self._check)
        seconds = time.perf_counter() - began
        [tally] = self._exchange.tallies()
        assert tally.events == self._feeder.position, f"the services took {tally.events:,} events"
        return seconds

    def wait_for(self, what, has_happened):
        """Gives the seconds that it took."""
        began = time.perf_counter()
        while not has_happened():
            assert time.perf_counter() - began < WAIT_AT_MOST_S, f"gave up waiting for {what}"
            self._check()
            time.sleep(0.05)
        return time.perf_counter() - began
