"""The files and frames that a job reads, and the synthetic orders that it adds to them."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path

from onparity.readers.events import read_events
from onparity.readers.options import ReadOptions
from onparity.readers.sources.account import RowAccount
from onparity.readers.sources.frames.frame import Frame, is_frame
from onparity.readers.sources.source import STAND_INS
from onparity.simulation.flow import QUOTES_PER_ORDER, Flow
from onparity_core.protocol.packing.layout import Batch
from onparity_core.rules.settings import Settings
from onparity_core.values.errors import InputError

__all__ = ["QUOTES_PER_ORDER", "STAND_INS", "Batches", "Frame", "Inputs", "is_frame"]

Batches = Iterable[Batch]


@dataclass(frozen=True)
class Inputs:
    files: Sequence[Path | Frame]
    options: ReadOptions
    home: str | None
    """As the caller gave it, if at all."""
    quotes_per_order: float | None
    """None for no synthetic orders."""
    watch: Callable[[Batches], Batches] = iter
    account: RowAccount = field(default_factory=RowAccount)
    """What became of the files' rows, once they have all been read."""

    def read(self, settings: Settings, stack: ExitStack, out: Path | None = None) -> Batches:
        """The files' own events. A consolidated feed takes home's name if somebody chose one."""
        if not self.files:
            raise InputError("there is no input")
        chosen = self.home or settings.home != Settings().home
        options = replace(
            self.options, home=settings.home if chosen else None, day_starts=settings.day_starts
        )
        return read_events(self.files, options, stack, out, self.account)

    def with_flow(self, batches: Batches, settings: Settings) -> Batches:
        if self.quotes_per_order is None:
            return batches
        return Flow(settings, self.quotes_per_order).over(batches)

    def names(self) -> list[str]:
        return ["standard input" if file == Path("-") else file.name for file in self.files]
