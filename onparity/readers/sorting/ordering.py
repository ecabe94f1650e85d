"""Streams of batches, and their merge by time."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Final, TypeVar, final

from mypy_extensions import i64

from onparity.readers.sorting.cursor import BatchCursor
from onparity_core.protocol.packing.layout import Batch
from onparity_core.protocol.packing.rows import Names
from onparity_core.protocol.packing.writer import Writer

T = TypeVar("T")
Batches = Iterator[Batch]

BATCH_EVENTS: Final = 2000


def batched(items: Iterable[T], size: int = BATCH_EVENTS) -> Iterator[list[T]]:
    rest = iter(items)
    while batch := list(islice(rest, size)):
        yield batch


def merge_by_time(streams: Sequence[Batches], by_number: bool = False) -> Batches:
    """Each stream keeps its own order, and a reject stays behind the event that it followed.

    At the same instant the earlier stream comes first, after the lower number if `by_number`.
    """
    return streams[0] if len(streams) == 1 else _merged(streams, by_number)


def _merged(streams: Sequence[Batches], by_number: bool) -> Batches:
    names, writer = Names(), Writer()
    heap: list[_Stream] = []
    for rank, batches in enumerate(streams):
        stream = _Stream(batches, rank, by_number, names)
        if stream.open_next():
            heap.append(stream)
    for place in reversed(range(len(heap))):
        _sink(heap, place)
    while heap:
        whole = _fill(writer, heap)
        if writer.count:
            yield writer.take()
        if whole is not None:
            yield whole
            _restore(heap, heap[0].open_next())


@final
class _Stream:
    """One of the streams, with its next event in hand."""

    def __init__(self, batches: Batches, rank: int, by_number: bool, names: Names) -> None:
        self.cursor = BatchCursor(names)
        self.untouched: Batch | None = None
        """The batch in hand, while none of it has been taken."""
        self._batches = batches
        self._rank: i64 = rank
        self._by_number = by_number

    def open_next(self) -> bool:
        for batch in self._batches:
            self.cursor.reader.open(batch)
            if self.cursor.advance():
                self.untouched = batch
                return True
        return False

    def all_before(self, ts: i64) -> bool:
        """Whether every event of the untouched batch is earlier than this."""
        cursor = self.cursor
        while cursor.ts < ts:
            if not cursor.skim():
                return True
        cursor.reader.seek(0)
        cursor.advance()
        return False

    def precedes(self, other: "_Stream") -> bool:
        ours, theirs = self.cursor, other.cursor
        if ours.ts != theirs.ts:
            return ours.ts < theirs.ts
        if self._by_number and ours.seq != theirs.seq:
            return ours.seq < theirs.seq
        return self._rank < other._rank


def _fill(writer: Writer, heap: list[_Stream]) -> Batch | None:
    """Copies a batch's worth of events, or stops at a batch that can be passed on as it is."""
    while heap and writer.count < BATCH_EVENTS:
        first = heap[0]
        if first.untouched is not None:
            runners_up = [other.cursor.ts for other in heap[1:3]]
            if not runners_up or first.all_before(min(runners_up)):
                return first.untouched
            first.untouched = None
        writer.copy(first.cursor.reader)
        _restore(heap, first.cursor.advance() or first.open_next())
    return None


def _restore(heap: list[_Stream], first_goes_on: bool) -> None:
    """Puts the heap in order again after its first stream has moved on, or has ended."""
    if not first_goes_on:
        heap[0] = heap[-1]
        heap.pop()
    if heap:
        _sink(heap, 0)


def _sink(heap: list[_Stream], place: i64) -> None:
    """`heapq` would need a tuple of boxed integers for each event."""
    stream = heap[place]
    size: i64 = len(heap)
    below = 2 * place + 1
    while below < size:
        if below + 1 < size and heap[below + 1].precedes(heap[below]):
            below += 1
        if stream.precedes(heap[below]):
            break
        heap[place] = heap[below]
        place, below = below, 2 * below + 1
    heap[place] = stream
