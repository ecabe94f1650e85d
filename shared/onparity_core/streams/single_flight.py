"""Work that may hang on a silent server, done in a thread so that nobody hangs with it."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Generic, TypeVar

T = TypeVar("T")


class SingleFlight(Generic[T]):
    """One run at a time, which all who ask meanwhile share. It does not hold up an exit."""

    def __init__(self, work: Callable[[], T]) -> None:
        self._work, self._lock = work, threading.Lock()
        self._run: Future[T] | None = None
        self._heard_at = 0.0

    def start(self) -> Future[T]:
        with self._lock:
            if self._run is None or self._run.done():
                self._run = Future()
                self.progress()
                threading.Thread(target=self._do, args=[self._run], daemon=True).start()
            return self._run

    def progress(self) -> None:
        """For the work to call, so that long is not taken for stuck."""
        self._heard_at = time.monotonic()

    def result(self, run: Future[T], silence_s: float) -> T:
        """Raises what the work raised, or `TimeoutError` after so long with no progress."""
        while not run.done() and (left_s := self._heard_at + silence_s - time.monotonic()) > 0:
            wait([run], left_s)
        return run.result(0)

    def _do(self, run: Future[T]) -> None:
        try:
            run.set_result(self._work())
        except Exception as error:
            run.set_exception(error)
