"""Answers about the services' state, from copies that follow their streams when asked.

The services do no work for this, and nothing is spent while nobody asks.
"""

import threading
import time
from collections.abc import Callable, Mapping
from typing import Generic, TypeVar, cast

from onparity_core.machine.base import Machine
from onparity_core.machine.queries import ShowsBooks, ShowsMarkets, ShowsReviews, ShowsWheels
from onparity_core.protocol.routing import partition_of
from onparity_core.streams.deaths import COPY, DEATHS_TO_SET_ASIDE
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.replica import Replica
from onparity_core.streams.watch import Watch
from onparity_core.values.errors import OnparityError

M = TypeVar("M", bound=Machine)
T = TypeVar("T")

REST_PER_SECOND_WORKED = 9
"""Under load, answers grow a little older so that a copy takes at most a tenth of a core."""
ALWAYS_FOLLOWED_EVENTS = 2000
HURRIED_REST_S = 1


class _Mirror(Generic[M]):
    def __init__(self, exchange: Exchange, service: type[M], partition: int) -> None:
        self._exchange, self._service, self._partition = exchange, service, partition
        self._replica: Replica | None = None
        self._watch = Watch(exchange, COPY + service.name, partition, service.reads)
        self._events, self._followed_at, self._rest_s = 0, 0.0, 0.0
        self.is_hurried = False
        self._lock = threading.Lock()

    def ask(self, question: Callable[[M], T]) -> T:
        with self._lock:
            events = self._exchange.checkpoints(self._partition).count(
                f"{self._service.name}.events"
            )
            cheap = events - self._events <= ALWAYS_FOLLOWED_EVENTS
            rest_s = min(self._rest_s, HURRIED_REST_S) if self.is_hurried else self._rest_s
            if self._replica is None or cheap or time.monotonic() >= self._followed_at + rest_s:
                began, self.is_hurried = time.thread_time(), False
                self._replica, self._events = self._caught_up(), events
                self._rest_s = (time.thread_time() - began) * REST_PER_SECOND_WORKED
                self._followed_at = time.monotonic()
            return question(cast(M, self._replica.machine))

    def _caught_up(self) -> Replica:
        """Starts again from the snapshot whenever the stream has been trimmed past the copy."""
        name, replica = self._service.name, self._replica
        self._replica = None
        for _ in range(5):
            checkpoints = self._exchange.checkpoints(self._partition, confirmed=True)
            saved = checkpoints.count(f"{name}.snapshot_entries")
            self._watch.look(checkpoints)
            self._watch.rest(saved)
            death = self._watch.death
            if death and death.times >= DEATHS_TO_SET_ASIDE and death.place.entry > saved:
                raise OnparityError(f"{death.text()}: {death.obstacle(checkpoints)}")
            if replica is None or replica.entries < saved:
                replica = Replica(self._exchange, self._service, self._partition, self._watch)
            if replica.entries >= checkpoints.count(f"{name}.entries"):
                return replica
            before = replica.entries
            for _ in replica.catch_up(checkpoints.text(f"{name}.cursor").encode()):
                pass
            if replica.entries > before:
                return replica
        raise OnparityError(f"the gateway cannot keep up with the {name} service")


class Mirrored(Generic[M]):
    """One service, in every partition."""

    def __init__(self, exchange: Exchange, service: type[M]) -> None:
        self._mirrors = [_Mirror(exchange, service, n) for n in range(exchange.partitions)]

    def of_class(self, option_class: str, question: Callable[[M], T]) -> T:
        return self._mirrors[partition_of(option_class, len(self._mirrors))].ask(question)

    def hurry(self) -> None:
        for mirror in self._mirrors:
            mirror.is_hurried = True

    def everywhere(self, question: Callable[[M], list[T]]) -> list[T]:
        return [each for mirror in self._mirrors for each in mirror.ask(question)]


class Mirrors:
    def __init__(self, exchange: Exchange, services: Mapping[str, type[Machine]]) -> None:
        self.nbbo = Mirrored(exchange, cast(type[ShowsMarkets], services["nbbo"]))
        self.allocation = Mirrored(exchange, cast(type[ShowsBooks], services["allocation"]))
        self.wheel = Mirrored(exchange, cast(type[ShowsWheels], services["wheel"]))
        self.performance = Mirrored(exchange, cast(type[ShowsReviews], services["performance"]))

    def flags_changed(self) -> None:
        """An official must see a kill or a halt within a moment, whatever that costs."""
        self.nbbo.hurry()
        self.allocation.hurry()
