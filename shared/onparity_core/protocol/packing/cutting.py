"""Batches, cut shorter or gathered into longer runs."""

from collections.abc import Iterable, Iterator
from typing import Final

from onparity_core.protocol.packing.layout import Batch
from onparity_core.protocol.packing.reader import Reader
from onparity_core.protocol.packing.rows import Names
from onparity_core.protocol.packing.writer import Writer

_ORDER_WEIGHT: Final = 4
"""Each order lists a word, its id, and its records fill the processor's cache as many quotes do."""


def gathered(batches: Iterable[Batch], run_events: int) -> Iterator[list[Batch]]:
    """Several at a time, so that whoever makes them and whoever takes them each has a long run.

    A failure of the maker comes after the batches that were made before it.
    """
    run: list[Batch] = []
    events = 0
    try:
        for batch in batches:
            run.append(batch)
            events += len(batch) + _ORDER_WEIGHT * len(batch.words)
            if events >= run_events:
                yield run
                run, events = [], 0
    except Exception:
        yield run
        raise
    yield run


class Cutter:
    """Goes through a batch that can be read alone, and makes such batches of its rows."""

    def __init__(self, batch: Batch) -> None:
        self._reader, self._writer, self._read = Reader(Names()), Writer(), 0
        self._reader.open(batch)

    def up_to(self, end: int) -> Batch:
        """The rows from the last cut on, and before this place."""
        while self._read < end and self._reader.next():
            self._writer.copy(self._reader)
            self._read += 1
        return self._writer.take()


def in_pieces(batch: Batch, events: int) -> list[Batch]:
    """Each of at most so many events."""
    return cut(batch, list(range(events, len(batch), events)))


def cut(batch: Batch, places: list[int]) -> list[Batch]:
    """The pieces that end before each of these rising places, and the piece after the last."""
    if not places:
        return [batch]
    cutter = Cutter(batch)
    return [cutter.up_to(end) for end in [*places, len(batch)]]
