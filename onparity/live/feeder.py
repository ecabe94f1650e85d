"""Sends a stream of events to a running exchange, each exactly once, at a pace that it can take."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator

from onparity_core.protocol.events import (
    EndOfInput,
    Event,
    Kill,
    MassCancel,
    Message,
    Reject,
    Sent,
)
from onparity_core.protocol.packing.cutting import cut
from onparity_core.protocol.packing.layout import Batch
from onparity_core.protocol.packing.objects import message_in, pack, unpack
from onparity_core.protocol.packing.reader import Reader
from onparity_core.protocol.packing.rows import Names
from onparity_core.protocol.reducing import only_reduces_risk
from onparity_core.protocol.routing import figures_apart, split
from onparity_core.streams import intake, scripts
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.scripts import Script
from onparity_core.values import mistyped_dates
from onparity_core.values.errors import DataLostError, OnparityError
from onparity_core.values.times import SECOND

log = logging.getLogger("onparity")

CHECK_EVERY_EVENTS = 10_000
UNARCHIVED_EVENTS = 1_000_000
"""Records stay in Redis until they are archived, so a feed waits rather than fill it."""
PATIENCE_BEFORE_NOTICE_S = 3
REDUCING_EVENTS = 100_000
"""So many in a row that only reduce risk go on past a backlog and a full server."""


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
        self._reducing = 0

    def send(self, batch: Batch) -> None:
        for run in figures_apart(batch, len(self._positions)):
            reducing = _reducing_start(run) if self._reducing < REDUCING_EVENTS else []
            if len(reducing) == len(run):
                self._send(run, reduces=True)
            elif any(isinstance(event, Kill | MassCancel) for event in reducing):
                # Lines of a pipe that come together are one batch, and the rest may have to wait.
                start, rest = cut(run, [len(reducing)])
                self._send(start, reduces=True)
                self._send(rest, reduces=False)
            else:
                self._send(run, reduces=False)

    def _send(self, batch: Batch, reduces: bool) -> None:
        start, self.position = self.position, self.position + len(batch)
        if self.position <= min(self._positions):
            return
        if reduces:
            self._reducing, script = self._reducing + len(batch), scripts.APPEND_WHEN_FULL
        else:
            self._reducing, script = 0, scripts.APPEND
            if self._unchecked >= CHECK_EVERY_EVENTS:
                self._wait_for_room()
        self._unchecked += len(batch)
        shares = split(batch, len(self._positions))
        for partition, sent in enumerate(self._positions):
            if sent >= self.position:
                continue
            unsent = shares if sent <= start else split(cut(batch, [sent - start])[1], len(shares))
            if len(unsent[partition]):
                self._append(partition, unsent[partition], script)

    def _append(self, partition: int, events: Batch, script: Script) -> None:
        span = self._positions[partition], self.position
        stored = intake.append(self._exchange, partition, events, self._name, span, script)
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


def _reducing_start(batch: Batch) -> list[Message]:
    """Its events up to the first that could add risk.

    A `replace` counts as one: held to lowering its order, it could differ from a replay.
    """
    reader, found = Reader(Names()), list[Message]()
    reader.open(batch)
    while reader.next():
        sent = message_in(reader)
        event = sent.event if isinstance(sent, Sent) and sent.event else sent
        if not (only_reduces_risk(event) or isinstance(event, EndOfInput | Reject)):
            break
        found.append(event)
    return found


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
