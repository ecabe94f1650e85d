"""One table in time order, in bounded memory: ordered runs wait on disk, and are then merged."""

import tempfile
from collections.abc import Callable
from typing import Final, final

from mypy_extensions import i64

from onparity.readers.sorting.cursor import BatchCursor
from onparity.readers.sorting.ordering import BATCH_EVENTS, Batches, batched, merge_by_time
from onparity.readers.sorting.spool import Extent, Spool
from onparity_core.protocol.events import Reject
from onparity_core.protocol.packing.layout import Batch
from onparity_core.protocol.packing.objects import pack, unpack
from onparity_core.protocol.packing.rows import Names
from onparity_core.protocol.packing.writer import Writer
from onparity_core.values import mistyped_dates
from onparity_core.values.times import NEVER

RUN_EVENTS: Final = 100_000
FEW_RUNS: Final = 64
"""Up to so many, a batch that is out of turn just starts a run. The merge holds a batch of each."""

_When = tuple[int, int]
"""A time and a sequence or line number."""


def sort_by_time(
    batches: Batches, run_events: int = RUN_EVENTS, if_long: Callable[[Batches], Batches] = iter
) -> Batches:
    """By time, then by sequence or line number. Rejects have no time, and come first.

    Events that span over a month pass through `if_long`.
    """
    with tempfile.TemporaryFile() as file:
        runs = _Runs(Spool(file), run_events)
        for batch in batches:
            if rejects := [each for each in batch.messages if isinstance(each, Reject)]:
                yield pack(rejects)
                runs.add(pack([each for each in unpack(batch) if not isinstance(each, Reject)]))
            else:
                runs.add(batch)
        merged = merge_by_time(runs.finish(), by_number=True)
        is_long = mistyped_dates.is_month_ahead(runs.latest, runs.earliest)
        yield from if_long(merged) if is_long else merged


@final
class _Runs:
    def __init__(self, spool: Spool, run_events: int) -> None:
        self._spool = spool
        self._run_events = run_events
        self._runs: list[list[Extent]] = []
        self._last: _When = (0, 0)
        self.earliest, self.latest = NEVER, 0
        self._held: list[Batch] = []
        self._held_events = 0
        self._names = Names()

    def add(self, batch: Batch) -> None:
        if batch.count:
            self._held.append(batch)
            self._held_events += batch.count
            if len(self._runs) < FEW_RUNS or self._held_events >= self._run_events:
                self._spill()

    def finish(self) -> list[Batches]:
        if self._held:
            self._spill()
        return [self._spool.read(pages) for pages in self._runs]

    def _spill(self) -> None:
        batches, self._held, self._held_events = self._held, [], 0
        span = _span(batches, self._names)
        if span is None:
            batches = _sorted(batches, self._names)
            span = _span(batches, self._names)
            assert span is not None
        first, last = span
        self.earliest, self.latest = min(self.earliest, first[0]), max(self.latest, last[0])
        if not self._runs or first < self._last:
            self._runs.append([])
        self._runs[-1].extend([self._spool.put(batch) for batch in batches])
        self._last = last


def _span(batches: list[Batch], names: Names) -> tuple[_When, _When] | None:
    """The first event's time and the last's, or None if the events are out of order."""
    cursor = BatchCursor(names)
    cursor.reader.open(batches[0])
    cursor.skim()
    ts, seq = cursor.ts, cursor.seq
    first: _When = (ts, seq)
    for batch in batches:
        cursor.reader.open(batch)
        while cursor.skim():
            if cursor.ts < ts or (cursor.ts == ts and cursor.seq < seq):
                return None
            ts, seq = cursor.ts, cursor.seq
    return first, (ts, seq)


def _sorted(batches: list[Batch], names: Names) -> list[Batch]:
    times: list[int] = []
    numbers: list[int] = []
    cursors: list[BatchCursor] = []
    places: list[int] = []
    for batch in batches:
        cursor = BatchCursor(names)
        cursor.reader.open(batch)
        place: i64 = 0
        while cursor.skim():
            times.append(cursor.ts)
            numbers.append(cursor.seq)
            cursors.append(cursor)
            places.append(place)
            place = cursor.reader.tell()
    # Two stable sorts by plain integers are quicker than one by pairs.
    order = list(range(len(times)))
    order.sort(key=numbers.__getitem__)
    order.sort(key=times.__getitem__)
    writer, ordered = Writer(), []
    for page in batched(order, BATCH_EVENTS):
        for index in page:
            cursor = cursors[index]
            cursor.reader.seek(places[index])
            cursor.advance()
            writer.copy(cursor.reader)
        ordered.append(writer.take())
    return ordered
