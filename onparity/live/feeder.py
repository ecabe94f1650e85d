"""Sends a stream of events to a running exchange, each exactly once, at a pace that it can take."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator

from onparity_core.protocol.events import Event
from onparity_core.protocol.packing.cutting import cut
from onparity_core.protocol.packing.layout import Batch
from onparity_core.protocol.packing.objects import pack, unpack
from onparity_core.protocol.routing import figures_apart, split
from onparity_core.streams import intake
from onparity_core.streams.exchange import Exchange
from onparity_core.values import mistyped_dates
from onparity_core.values.errors import DataLostError, OnparityError
from onparity_core.values.times import SECOND

log = logging.getLogger("onparity")

CHECK_EVERY_EVENTS = 10_000
UNARCHIVED_EVENTS = 1_000_000
"""Records stay in Redis until they are archived, so a feed waits rather than fill it."""
PATIENCE_BEFORE_NOTICE_S = 3


class Feeder:
    """Redis holds how far the named feed has come in each partition. Each batch moves that on.

    The same events under the same name therefore go on where they stopped, whatever stopped them.
    """

    def __init__(
        self,
        exchange: Exchange,
        name: str,
        while_waiting: Callable[[], object] = lambda: None,
        backlog: int = intake.BACKLOG_EVENTS,
    ) -> None:
        self._exchange, self._name = exchange, name
        self._while_waiting, self._backlog = while_waiting, backlog
        self._positions = [
            intake.position(exchange, partition, name) for partition in range(exchange.partitions)
        ]
        self.resumed_at = max(self._positions)
        self.position = 0
        self._unchecked = CHECK_EVERY_EVENTS

    def send(self, batch: Batch) -> None:
        for run in figures_apart(batch, len(self._positions)):
            self._send(run)

    def _send(self, batch: Batch) -> None:
        start, self.position = self.position, self.position + len(batch)
        if self.position <= min(self._positions):
            return
        if self._unchecked >= CHECK_EVERY_EVENTS:
            self._wait_for_room()
        self._unchecked += len(batch)
        shares = split(batch, len(self._positions))
        for partition, sent in enumerate(self._positions):
            if sent >= self.position:
                continue
            unsent = shares if sent <= start else split(cut(batch, [sent - start])[1], len(shares))
            if len(unsent[partition]):
                self._append(partition, unsent[partition])

    def _append(self, partition: int, events: Batch) -> None:
        span = self._positions[partition], self.position
        stored = intake.append(self._exchange, partition, events, self._name, span)
        if stored < span[0]:
            raise DataLostError(
                f"Redis has lost events that it had taken: it has {stored:,} of {span[0]:,}. "
                "The same feed again sends the rest"
            )
        if stored != self.position:
            raise OnparityError("the same feed is running twice, so this copy stops")
        self._positions[partition] = stored

    def _wait_for_room(self) -> None:
        self._unchecked, notice_at = 0, time.monotonic() + PATIENCE_BEFORE_NOTICE_S
        while behind := self._who_is_behind():
            if time.monotonic() > notice_at:
                notice_at = float("inf")
                log.warning("waiting for %s", behind)
            self._while_waiting()
            time.sleep(0.01)

    def _who_is_behind(self) -> str:
        if intake.is_overloaded(self._exchange, self._backlog):
            return f"the services, which are {self._backlog} events behind"
        if self._exchange.unarchived() >= UNARCHIVED_EVENTS:
            return f"the archive, which is {UNARCHIVED_EVENTS} events behind"
        return ""


def paced(batches: Iterable[Batch], speed: float, skip: int = 0) -> Iterator[Batch]:
    """Lets each event go when it is due, at `speed` times life, after the first `skip`.

    It does not wait out a year, which may well be mistyped.
    """
    origin: tuple[int, float] | None = None
    last = 0
    for events in map(unpack, batches):
        start = 0
        for index, event in enumerate(events):
            if index < skip or not isinstance(event, Event):
                continue
            earlier, later = sorted((last, event.ts))
            if origin is None or mistyped_dates.is_year_ahead(later, earlier):
                origin = event.ts, time.monotonic()
            last = event.ts
            due = origin[1] + (event.ts - origin[0]) / SECOND / speed
            if due - time.monotonic() > 0.001:
                yield pack(events[start:index])
                start = index
                time.sleep(max(due - time.monotonic(), 0))
        skip -= len(events)
        yield pack(events[start:])
