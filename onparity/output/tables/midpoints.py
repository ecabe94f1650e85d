"""Each series' last NBBO midpoint, in halves of a millionth of a dollar so that it is exact."""

from typing import final

from mypy_extensions import i64

from onparity_core.protocol.packing.rows import BestRow
from onparity_core.protocol.routing import partition_of
from onparity_core.values.prices import NO_PRICE
from onparity_core.values.symbols import class_of


@final
class Midpoint:
    def __init__(self) -> None:
        self.halves: i64 = NO_PRICE
        """`NO_PRICE` until the series has had one."""

    def note(self, change: BestRow) -> None:
        """Even if crossed: a stale bid that the market fell through must not hold the mark up."""
        nbbo = change.best
        if nbbo.bid_size and nbbo.ask_size and not change.ends_day:
            self.halves = nbbo.bid + nbbo.ask


@final
class Midpoints:
    def __init__(self) -> None:
        self._by_symbol: dict[str, Midpoint] = {}

    def of(self, symbol: str) -> Midpoint:
        """Always the same object, so that a row of the tape can lead straight to it."""
        midpoint = self._by_symbol.get(symbol)
        if midpoint is None:
            midpoint = self._by_symbol[symbol] = Midpoint()
        return midpoint

    def known(self) -> dict[str, int]:
        every = self._by_symbol.items()
        return {symbol: each.halves for symbol, each in every if each.halves != NO_PRICE}

    def forget(self, partition: int, partitions: int) -> None:
        """Rows of this partition's tape are missing, and any of them may have been a later one."""
        for symbol, midpoint in self._by_symbol.items():
            if partition_of(class_of(symbol), partitions) == partition:
                midpoint.halves = NO_PRICE
