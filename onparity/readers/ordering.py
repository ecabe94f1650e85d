"""Time order, in bounded memory: within one file by a sort on disk, across files by a merge."""

import heapq
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, pairwise
from operator import attrgetter, itemgetter
from typing import IO, NamedTuple, TypeVar, cast

import msgspec

from onparity_core.events import Input, PlainEvent, Reject, Sent

T = TypeVar("T")
Batches = Iterator[Sequence[Input]]
Timed = PlainEvent | Sent

RUN_EVENTS = 40_000
PAGE_EVENTS = 500
BATCH_EVENTS = 2000
_when = attrgetter("ts", "seq")
_decode = msgspec.msgpack.Decoder(list[Timed]).decode


class _Run(NamedTuple):
    first: tuple[int, int]
    last: tuple[int, int]
    pages: list[tuple[int, int]]


def batched(items: Iterable[T], size: int = BATCH_EVENTS) -> Iterator[list[T]]:
    items = iter(items)
    while batch := list(islice(items, size)):
        yield batch


def sort_by_time(batches: Batches) -> Batches:
    """By time, then by sequence or line number. Rejects have no time, and come first."""
    with tempfile.TemporaryFile() as disk:
        runs: list[_Run] = []
        held: list[Timed] = []
        for batch in batches:
            if Reject in set(map(type, batch)):
                yield [event for event in batch if isinstance(event, Reject)]
                held += [event for event in batch if not isinstance(event, Reject)]
            else:
                held += cast(Sequence[Timed], batch)
            if len(held) >= RUN_EVENTS:
                runs.append(_spill(disk, held))
                held = []
        if not runs:
            yield from batched(sorted(held, key=_when))
            return
        if held:
            runs.append(_spill(disk, held))
        del held
        readers = [_read(disk, run) for run in runs]
        in_order = all(before.last <= after.first for before, after in pairwise(runs))
        yield from batched(chain(*readers) if in_order else heapq.merge(*readers, key=_when))


def _spill(disk: IO[bytes], events: list[Timed]) -> _Run:
    events.sort(key=_when)
    pages = [
        (disk.tell(), disk.write(msgspec.msgpack.encode(page)))
        for page in batched(events, PAGE_EVENTS)
    ]
    return _Run(_when(events[0]), _when(events[-1]), pages)


def _read(disk: IO[bytes], run: _Run) -> Iterator[Timed]:
    def page_at(place: tuple[int, int]) -> list[Timed]:
        disk.seek(place[0])
        return list(_decode(disk.read(place[1])))

    return chain.from_iterable(map(page_at, run.pages))


def merge_by_time(files: Sequence[Batches]) -> Batches:
    """Each file keeps its own order. At the same instant, the earlier file comes first."""
    if len(files) == 1:
        return files[0]
    merged = heapq.merge(*map(_stamped, files), key=itemgetter(0))
    return batched(map(itemgetter(1), merged))


def _stamped(batches: Batches) -> Iterator[tuple[int, Input]]:
    ts = 0
    for event in chain.from_iterable(batches):
        ts = ts if isinstance(event, Reject) else event.ts
        yield ts, event
