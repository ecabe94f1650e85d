"""Answers about the services' state, from copies that follow their streams when asked.

The services do no work for this, and nothing is spent while nobody asks.
"""

import threading
import time
from collections.abc import Mapping
from typing import Any

from onparity_core.errors import OnparityError
from onparity_core.machine import Machine
from onparity_core.routing import partition_of
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.replica import Replica

REST_PER_SECOND_WORKED = 9
"""Under load, answers grow a little older so that a copy takes at most a tenth of a core."""
ALWAYS_FOLLOWED_EVENTS = 2000


class _Mirror:
    def __init__(self, exchange: Exchange, service: type[Machine[Any]], partition: int) -> None:
        self._exchange, self._service, self._partition = exchange, service, partition
        self._replica: Replica | None = None
        self._events, self._rests_until = 0, 0.0
        self._lock = threading.Lock()

    def view(self, topic: str, key: str) -> Any:
        with self._lock:
            events = self._exchange.ledger(self._partition).count(f"{self._service.name}.events")
            cheap = events - self._events <= ALWAYS_FOLLOWED_EVENTS
            if self._replica is None or cheap or time.monotonic() >= self._rests_until:
                began = time.thread_time()
                self._replica, self._events = self._caught_up(), events
                rest = (time.thread_time() - began) * REST_PER_SECOND_WORKED
                self._rests_until = time.monotonic() + rest
            return self._replica.machine.view(topic, key)

    def _caught_up(self) -> Replica:
        """Starts again from the snapshot whenever the stream has been trimmed past the copy."""
        name, replica = self._service.name, self._replica
        self._replica = None
        for _ in range(5):
            ledger = self._exchange.ledger(self._partition)
            if replica is None or replica.entries < ledger.count(f"{name}.snapshot_entries"):
                replica = Replica(self._exchange, self._service, self._partition)
            if replica.entries >= ledger.count(f"{name}.entries"):
                return replica
            before = replica.entries
            for _ in replica.catch_up(ledger.text(f"{name}.cursor").encode()):
                pass
            if replica.entries > before:
                return replica
        raise OnparityError(f"the gateway cannot keep up with the {name} service")


class Mirrors:
    def __init__(self, exchange: Exchange, services: Mapping[str, type[Machine[Any]]]) -> None:
        self._mirrors = {
            name: [_Mirror(exchange, service, number) for number in range(exchange.partitions)]
            for name, service in services.items()
        }

    def of_class(self, option_class: str, service: str, topic: str, key: str) -> Any:
        mirrors = self._mirrors[service]
        return mirrors[partition_of(option_class, len(mirrors))].view(topic, key)

    def everywhere(self, service: str, topic: str, key: str = "") -> list[Any]:
        return [each for mirror in self._mirrors[service] for each in mirror.view(topic, key)]
