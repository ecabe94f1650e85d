"""Runs one service on one partition, so that every event takes effect exactly once.

Output and checkpoint move in one script. A restart loads the last snapshot and replays from
there. Of several copies the newest to take the lease commits, and the others stand by.
"""

import asyncio
import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice
from typing import Any

import msgspec

from onparity_core.machine.base import ALL_ROWS, Machine
from onparity_core.protocol.events import Reject
from onparity_core.protocol.packing.objects import pack
from onparity_core.streams import courier, scripts
from onparity_core.streams.connection import DirectConnection
from onparity_core.streams.deaths import SET_ASIDE_KEPT
from onparity_core.streams.entries import Decoded, Entry, is_past
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.keeper import Lease
from onparity_core.streams.layout import READS
from onparity_core.streams.metrics import Meter, Status
from onparity_core.streams.replica import Replica
from onparity_core.streams.scripts import Script
from onparity_core.streams.step import Step
from onparity_core.streams.subscription import READ_ENTRIES, read_on, subscribed
from onparity_core.streams.watch import Watch
from onparity_core.values.errors import DataLostError, OnparityError

log = logging.getLogger("onparity")

HEARTBEAT_S = 0.5
LEASE_MS = 4000
STEP_EVENTS = 20_000
"""Reached only behind a backlog, where long steps keep the state in the processor's cache."""
STEP_BYTES = 1 << 22
"""Of output. A step also ends once its machine is full, even in the midst of an entry."""
SNAPSHOT_EVENTS = 250_000
SNAPSHOT_S = 10
SNAPSHOT_COST = 0.02
"""A large state makes snapshots rarer, so that they take no more than this part of the time."""
SET_ASIDE_FIELDS = 100


class _FencedError(OnparityError):
    """Another copy of the service has taken over."""


class _TakenBackError(OnparityError):
    """A failover took back entries that it had read before any replica had them."""


def _position(entry_id: bytes) -> list[int]:
    return [int(part) for part in entry_id.split(b"-")]


class Runner:
    def __init__(
        self,
        exchange: Exchange,
        service: type[Machine],
        partition: int,
        instance: str,
        tape_rows: int,
    ) -> None:
        self._exchange, self._server = exchange, exchange.server
        self._service, self._partition = service, partition
        self._instance, self._tape_rows = instance, tape_rows
        self._title = f"{service.name} (partition {partition})"
        self._keys = keys = exchange.keys(partition)
        self._input = keys(service.reads)
        self._own_keys = [keys("ledger"), self._input]
        self._line = DirectConnection(self._server, self._input)
        self._lease_keys = [keys("lease", service.name), keys("status", service.name)]
        self._output_keys = {stream: keys(stream) for stream in service.writes}
        self.lease = Lease(partition, self._lease_keys, instance, LEASE_MS)
        self._epoch = self._entries = self._rows = self._lag_entries = self._unsaved = 0
        self._rows_to_replay = 0
        self._cursor = self._in_hand = b"0-0"
        self._beat_at = self._saved_at = self._snapshot_s = 0.0
        self._meter = Meter(service.name, partition)
        self.status = Status(service.name, partition)
        self._standing_by = self._snapshot_error = ""
        self.running = False
        self.alone = False
        """With no other runner to yield to, it stays on a busy stream until that falls quiet."""

    async def run(self) -> None:
        while True:
            while not self.start():
                await asyncio.sleep(HEARTBEAT_S / 2)
            with self._until_displaced():
                while True:
                    await self._follow()
                    self._read_unprompted()

    def start(self) -> bool:
        """Takes the lease and recovers, unless it has to stand by."""
        self.running = False
        self.lease.renewed()
        if alarm := self._exchange.alarm():
            self.status = self._meter.standing_by("alarm")
            return self._stand_by(f"until `onparity status --clear-alarms`, after: {alarm}")
        keys = [self._own_keys[0], self._lease_keys[0]]
        args = self._service.name, self._instance, LEASE_MS
        if not (epoch := self._server.run(scripts.ACQUIRE, keys, *args)):
            self.status = self._meter.standing_by("copy")
            return self._stand_by("as another copy is running")
        self._epoch, self._standing_by, self.running = epoch, "", True
        with self._until_displaced():
            self._recover()
        return self.running

    def poll(self, entries: int = READ_ENTRIES) -> None:
        """One turn with no subscriber and no waiting, for a caller who drives it."""
        with self._until_displaced():
            self._read_unprompted(entries)
            self._housekeep()

    def _stand_by(self, why: str) -> bool:
        if why != self._standing_by:
            log.warning("%s: standing by, %s", self._title, why)
        self._standing_by = why
        return False

    @contextmanager
    def _until_displaced(self) -> Iterator[None]:
        """Its state is then of no more use, and it has to `start` again."""
        try:
            yield
        except (_FencedError, _TakenBackError) as error:
            log.warning("%s: %s", self._title, error)
            self.running, self.status = False, Status(self._service.name, self._partition)

    def release(self) -> None:
        """Lets a standby take over at once, without waiting for the lease to run out."""
        self._run(scripts.RELEASE, self._lease_keys, checked=False)

    def _recover(self) -> None:
        name = self._service.name
        checkpoints = self._exchange.checkpoints(self._partition, confirmed=True)
        self._entries = checkpoints.count(f"{name}.entries")
        self._cursor = (checkpoints.text(f"{name}.cursor") or "0-0").encode()
        self._rows = self._rows_to_replay = checkpoints.count(f"{name}.rows")
        self._beat(is_restoring=True)
        self._watch = Watch(self._exchange, name, self._partition, self._service.reads)
        reads_input = self._service.reads == "input"
        added = self._exchange.entries_added(self._partition) if reads_input else 0
        self._watch.look(checkpoints, added)
        replica = Replica(self._exchange, self._service, self._partition, self._watch)
        self._machine, self._unsaved = replica.machine, 0
        self._beat()
        for events in replica.catch_up(self._cursor):
            self._unsaved += events
            self._beat()
        if replica.entries != self._entries:
            self._beat()
            raise self._lost("its snapshot, or the entries since, are missing")
        if replica.owed:
            courier.carry(self._exchange, f"owed-{self._partition}", 1, pack(replica.owed))
        if "mail" in self._output_keys:
            courier.deliver(self._exchange, self._partition)
        # The copy that committed what was just replayed may have numbered its series otherwise.
        self._machine.renumber()
        self._watch.note_first_rows()
        self._saved_at = time.monotonic()
        log.info("%s: running from entry %d", self._title, self._entries)

    async def _follow(self) -> None:
        """Handles entries as they come. Returns if some wait and none come, to subscribe afresh."""
        failure: asyncio.Future[None] = asyncio.get_running_loop().create_future()

        def handle(entries: list[Entry]) -> bytes:
            try:
                while entries and not failure.done():
                    self._handle(entries)
                    entries = read_on(self._line, self._input, entries[-1]) if self.alone else []
            except Exception as error:
                failure.set_exception(error)
            return self._cursor

        async with subscribed(self._server, self._input, self._cursor, handle):
            stuck_at = None
            while True:
                await asyncio.wait([failure], timeout=HEARTBEAT_S)
                if failure.done():
                    failure.result()
                self._housekeep()
                if stuck_at == self._entries:
                    failure.cancel()
                    return
                stuck_at = self._entries if self._lag_entries else None

    def _read_unprompted(self, count: int = READ_ENTRIES) -> None:
        if entries := self._server.call("xrange", self._input, b"(" + self._cursor, "+", count):
            self._handle(entries)

    def _handle(self, entries: list[Entry]) -> None:
        assert _position(entries[0][0]) > _position(self._cursor), "the subscriber went back"
        self._step = Step(self._entries, self._cursor)
        for entry in entries:
            number = self._step.entries + 1
            if is_past(entry, self._service.reads, number):
                self._watch.rest(0)
                self._beat()  # A copy that has taken over may have read and trimmed them.
                raise self._lost(
                    f"entries of {self._service.reads} were removed before it read them"
                )
            decoded = self._watch.go_through(number, entry, self)
            step, self._rows_to_replay = self._step, 0
            step.note(entry, decoded)
            is_due = time.monotonic() - self._beat_at > HEARTBEAT_S
            is_large = step.events >= STEP_EVENTS or step.size >= STEP_BYTES
            # After a death each entry is committed alone, which shows whose output is at fault.
            if entry is entries[-1] or is_due or is_large or self._watch.death:
                try:
                    step.add_output(self._machine.give())
                except Exception as error:
                    raise self._watch.failure(error) from None
                self._watch.rest(number)
                self._commit(rows=0)
                if self._unsaved >= SNAPSHOT_EVENTS:
                    self._snapshot()
                if time.monotonic() - self._beat_at > HEARTBEAT_S:
                    self._housekeep()

    def open(self, entry: Entry, decoded: Decoded) -> int:
        if decoded.fault:
            self._put_aside(entry, decoded.fault)
        self._in_hand = entry[0]
        self._step.entered_us = self._step.entered_us or decoded.entered_us
        return self._machine.open(decoded.batch, decoded.entered_us * 1000)

    def take(self, end: int) -> None:
        machine = self._machine
        if machine.rows_taken < self._rows_to_replay:
            while not machine.work(min(end, self._rows_to_replay)):
                machine.give()
            self._drop_output()
        while not machine.work(end):
            self._commit_part()
        self._step.add_output(machine.give(only_ended=self._watch.death is None))
        if end != ALL_ROWS and self._step.size >= STEP_BYTES:
            self._commit_part()
        self.lease.advanced()

    def pass_over(self, reject: Reject) -> None:
        self._machine.set_aside(reject)
        if self._machine.rows_taken <= self._rows_to_replay:
            self._drop_output()

    def _drop_output(self) -> None:
        """Of rows that an earlier copy committed, with series numbered in its own way."""
        self._machine.give()
        self._machine.renumber()

    def _commit_part(self) -> None:
        """In the midst of an entry, where no snapshot can be taken."""
        entered_us = self._step.entered_us
        self._step.add_output(self._machine.give())
        self._commit(self._machine.rows_taken)
        self._step.entered_us = entered_us
        if time.monotonic() - self._beat_at > HEARTBEAT_S:
            self._beat()

    def _commit(self, rows: int) -> None:
        step = self._step
        keys, began = [self._output_keys[stream] for stream in step.streams], time.time()
        place = step.entries, step.cursor, rows, self._in_hand
        counts = step.counted, step.entered_us, self._machine.tally()
        # All else follows from the input, so no record shows before its cause is safe.
        if self._server.replicas and self._service.reads == "input":
            self._check_kept(self._server.run(scripts.HOLDS, [self._input], self._in_hand))
        self._run(scripts.COMMIT, keys, *place, *counts, *step.output)
        self._meter.committed(step.events, began, step.entered_us, "trades" in step.streams)
        self._entries, self._cursor, self._rows = step.entries, step.cursor, rows
        self._step = Step(step.entries, step.cursor)
        self._unsaved += step.events or 1
        if "mail" in step.streams:
            courier.deliver(self._exchange, self._partition)

    def _check_kept(self, kept: bool) -> None:
        if not kept and self._server.replicas:
            raise _TakenBackError("a failover took back what it had just read, so it reads again")
        if not kept:
            raise self._lost(f"entries of {self._service.reads} vanished after it read them")

    def _put_aside(self, entry: Entry, fault: str) -> None:
        log.error("%s: %s", self._title, fault)
        self._meter.set_aside += 1
        kept = {b"service": self._service.name, b"fault": fault, **entry[1]}
        fields = islice(chain.from_iterable(kept.items()), SET_ASIDE_FIELDS * 2)
        self._server.write("XADD", self._keys("set-aside"), "MAXLEN", SET_ASIDE_KEPT, "*", *fields)
        if self._service.reads != "input":
            self._exchange.raise_alarm(self._partition, f"{self._title}: {fault}")

    def _housekeep(self) -> None:
        self._beat()
        if self._unsaved and time.monotonic() - self._saved_at >= SNAPSHOT_S:
            self._snapshot()
        if "tape" in self._output_keys:
            keys = [self._own_keys[0], self._output_keys["tape"]]
            self._server.run(scripts.SHORTEN_TAPE, keys, self._tape_rows)

    def _snapshot(self) -> None:
        """Saves the state, and trims the input below the oldest snapshot of its readers."""
        began = time.monotonic()
        if began - self._saved_at < self._snapshot_s / SNAPSHOT_COST:
            return
        readers = [name for name, stream in READS.items() if stream == self._service.reads]
        key = self._keys("snapshot", self._service.name)
        cpu_before = time.process_time()
        if state := self._state():
            self._run(scripts.SNAPSHOT, [key], state, *readers)
            # A reader that had to set an entry aside knows the series again from here on.
            self._machine.renumber()
            self._unsaved = 0
        self._snapshot_s, self._saved_at = time.process_time() - cpu_before, time.monotonic()

    def _state(self) -> bytes:
        """Empty if it cannot be stored. Its cause is committed, so a restart would mend nothing."""
        try:
            state, self._snapshot_error = self._machine.snapshot(), ""
        except Exception as error:
            if not self._snapshot_error:
                log.exception("%s: cannot save a snapshot", self._title)
            state, self._snapshot_error = b"", type(error).__name__
        return state

    def _beat(self, is_restoring: bool = False) -> None:
        """Renews the lease, reports, and has the server confirm that it has lost nothing."""
        measures = [] if is_restoring else self._machine.measures()
        status = self._meter.status(self._epoch, self.status.lag_events, measures)
        status.snapshot_error = self._snapshot_error
        args = self._instance, LEASE_MS, msgspec.msgpack.encode(status)
        self._lag_entries, lag_events = self._run(scripts.HEARTBEAT, self._lease_keys, *args)
        status.lag_events = max(self._lag_entries, lag_events) if self._lag_entries else 0
        self.status, self._beat_at = status, time.monotonic()
        self.lease.renewed()

    def _run(self, script: Script, keys: list[str], *args: Any, checked: bool = True) -> Any:
        keys = self._own_keys + keys
        args = (
            self._service.name,
            self._service.reads,
            self._epoch,
            self._entries,
            self._cursor,
            self._rows,
            *args,
        )
        answer = (self._line if script is scripts.COMMIT else self._server).run(script, keys, *args)
        if checked and isinstance(answer, bytes) and answer != b"ok":
            self._check_kept(answer != b"vanished")
            if answer == b"fenced":
                raise _FencedError("another copy has taken over")
            raise self._lost(answer.decode())
        return answer

    def _lost(self, what: str) -> DataLostError:
        alarm = f"Redis has lost data of {self._title}: {what}"
        self._exchange.raise_alarm(self._partition, alarm)
        return DataLostError(alarm)
