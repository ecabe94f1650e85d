"""What the table layer asks of a typed column, whichever library holds it."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

from onparity.readers.sources.frames.spelling import Spell

STRETCH_ROWS = 32_000
"""A call into a library costs as much as many rows do, so each call takes this many."""

Numbers = Any
"""A list of whole numbers, or a buffer of 64-bit ones."""


class Values:
    """A stretch of one column. Nothing is worked out until it is asked for."""

    spell: Spell
    is_text = False
    """Whether `listed` gives the cells themselves."""
    tick_ns = 0
    """Of a column of times, which are listed as counts of this unit."""

    def listed(self, rows: slice) -> list[Any]:
        raise NotImplementedError

    def factorized(self) -> tuple[list[Any], Numbers] | None:
        """The different values and which each row has, if the library can tell them apart."""
        raise NotImplementedError

    def as_wholes(self) -> Numbers | None:
        """Of a column of integers or times that has no gaps."""
        raise NotImplementedError

    def cells(self, rows: slice) -> list[str]:
        values = self.listed(rows)
        return values if self.is_text else list(map(self.spell, values))

    @cached_property
    def coded(self) -> tuple[list[str], Numbers]:
        if found := self.factorized():
            values, codes = found
            return values if self.is_text else list(map(self.spell, values)), codes
        texts: dict[str, int] = {}
        codes = [texts.setdefault(cell, len(texts)) for cell in self.cells(slice(0, None))]
        return list(texts), codes

    @cached_property
    def wholes(self) -> Numbers | None:
        return self.as_wholes()


class Stretch(NamedTuple):
    length: int
    columns: list[Values]


Content = tuple[list[str], Iterator[Stretch]]
"""A frame's titles, and its rows."""


def stretches_of(length: int) -> Iterator[tuple[int, int]]:
    """The first row and the length of each."""
    return ((at, min(STRETCH_ROWS, length - at)) for at in range(0, length, STRETCH_ROWS))
