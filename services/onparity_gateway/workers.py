"""Worker threads, at which members take turns. A long queue of one's does not delay another."""

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextvars import ContextVar
from functools import partial
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")
_Job = tuple[Future[Any], Callable[[], Any]]


class Turns(Executor):
    """One member's jobs, in order. At most so many at a time run in the pool or queue for it."""

    def __init__(self, pool: Executor, at_once: int) -> None:
        self._pool, self._free, self._lock = pool, at_once, threading.Lock()
        self._waiting: deque[_Job] = deque()

    def submit(self, fn: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Future[T]:
        future: Future[T] = Future()
        with self._lock:
            self._waiting.append((future, partial(fn, *args, **kwargs)))
            self._start_next()
        return future

    def _start_next(self) -> None:
        if self._free and self._waiting:
            self._free -= 1
            future, job = self._waiting.popleft()
            self._pool.submit(self._run, future, job)

    def _run(self, future: Future[T], job: Callable[[], T]) -> None:
        try:
            if future.set_running_or_notify_cancel():
                future.set_result(job())
        except BaseException as error:
            future.set_exception(error)
        finally:
            with self._lock:
                self._free += 1
                self._start_next()


turns_of_request: ContextVar[Turns] = ContextVar("turns_of_request")


class ByRequest(ThreadPoolExecutor):
    """Litestar has one executor for all routes. This hands a job on to its request's turns."""

    def submit(self, fn: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Future[T]:
        return turns_of_request.get().submit(fn, *args, **kwargs)
