"""One line that says how a long job is going."""

import sys
import time
from collections.abc import Iterable, Iterator, Sized
from typing import TypeVar

B = TypeVar("B", bound=Sized)


class ProgressLine:
    """Where progress is shown. This one is rewritten in place, on a terminal."""

    after_s: float = 1
    every_s: float = 0.2

    def show(self, text: str) -> None:
        print(text, end="\x1b[K\r", file=sys.stderr, flush=True)

    def clear(self) -> None:
        print(end="\x1b[K", file=sys.stderr, flush=True)


class LogLine(ProgressLine):
    after_s = every_s = 5

    def show(self, text: str) -> None:
        print(text, file=sys.stderr, flush=True)

    def clear(self) -> None:
        pass


class Progress:
    def __init__(self, line: ProgressLine) -> None:
        self._line, self._began = line, time.monotonic()
        self._due = self._began + line.after_s
        self._events = 0
        self._is_shown = False

    def counting(self, batches: Iterable[B]) -> Iterator[B]:
        for batch in batches:
            yield batch
            self._events += len(batch)
        # What follows the last event has no rate.
        self._events = 0

    def tick(self) -> None:
        """Shows the line if it is due."""
        now, events = time.monotonic(), self._events
        if now >= self._due:
            self._due, self._is_shown = now + self._line.every_s, True
            seconds = now - self._began
            self._line.show(
                f"{events:,} events, {events / seconds:,.0f} a second"
                if events
                else f"working, {seconds:,.0f} s"
            )

    def clear(self) -> None:
        if self._is_shown:
            self._line.clear()


def with_progress(batches: Iterable[B]) -> Iterator[B]:
    """Counts events on stderr: in place on a terminal, and every few seconds in a log."""
    progress = Progress(ProgressLine() if sys.stderr.isatty() else LogLine())
    try:
        for batch in progress.counting(batches):
            progress.tick()
            yield batch
    finally:
        progress.clear()
