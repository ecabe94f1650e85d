"""Shows that a long call is at work, in a notebook or on a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from threading import Event, Thread
from typing import Any

from onparity.jobs.inputs import Batches
from onparity.jobs.progress import Progress, ProgressLine


class _NotebookLine(ProgressLine):
    def __init__(self) -> None:
        self._handle: Any = None

    def show(self, text: str) -> None:
        if self._handle:
            self._handle.update({"text/plain": text}, raw=True)
        else:
            display = sys.modules["IPython.display"].display
            self._handle = display({"text/plain": text}, raw=True, display_id=True)

    def clear(self) -> None:
        """`clear_output` would take all that the cell has printed too."""
        self.show("")


def _line() -> ProgressLine | None:
    shell = sys.modules["IPython"].get_ipython() if "IPython.display" in sys.modules else None
    if hasattr(shell, "kernel"):
        return _NotebookLine()
    return ProgressLine() if sys.stderr and sys.stderr.isatty() else None


@contextmanager
def showing_progress(wanted: bool) -> Iterator[Callable[[Batches], Batches]]:
    """Gives what counts events. A thread ticks, since sorting and comparing pass none for long."""
    if not (wanted and (line := _line())):
        yield iter
        return
    progress, done = Progress(line), Event()

    def tick() -> None:
        while not done.wait(line.every_s):
            progress.tick()

    # A notebook knows the running cell by the context.
    ticker = Thread(target=copy_context().run, args=[tick], daemon=True)
    ticker.start()
    try:
        yield progress.counting
    finally:
        done.set()
        ticker.join()
        progress.clear()
