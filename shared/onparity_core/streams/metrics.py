"""What a service measures, as Prometheus reads it. No label takes an unbounded value."""

import time
from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

from msgspec import Struct
from msgspec.structs import replace
from prometheus_client import CollectorRegistry, Histogram, Metric
from prometheus_client.registry import Collector

from onparity_core.machine.measures import Measure


class Described(NamedTuple):
    kind: str
    labels: tuple[str, ...]
    help: str


# A service's samples also have the labels `service` and `partition`.
METRICS = {
    "service_up": Described("gauge", (), "1 while the service holds its partition"),
    "service_standby": Described("gauge", ("reason",), "1 while this copy stands by"),
    "events": Described("counter", (), "Events read since the process started"),
    "batches": Described("counter", (), "Steps committed since the process started"),
    "lag_events": Described("gauge", (), "Events waiting on the service's input"),
    "restarts": Described("counter", (), "Times that the service was started again or taken over"),
    "set_aside_entries": Described("counter", (), "Entries that could not be decoded"),
    "commit_seconds": Described("histogram", (), "Time of one atomic commit"),
    "order_to_trade_seconds": Described(
        "histogram", (), "From entering the input stream to the trades, per batch with a trade"
    ),
    "rejects": Described("counter", ("reason",), "Events that were not used"),
    "market_reliable": Described("gauge", ("market",), "0 while a market is left out anywhere"),
    "quote_age_seconds": Described("gauge", ("market",), "Event time since a market last quoted"),
    "orders": Described("counter", ("handling",), "Orders by how they were first handled"),
    "manual_orders": Described("counter", ("reason",), "Orders that went manual"),
    "live_orders": Described("gauge", (), "Orders resting, held or waiting"),
    "routed_contracts": Described("counter", (), "Contracts routed to other markets"),
    "contracts": Described("counter", ("role",), "Contracts by the contra party's role"),
    "occ_share_ratio": Described("gauge", ("class",), "Share of OCC volume, 200 largest classes"),
    "occ_share_threshold_ratio": Described("gauge", ("class",), "The share that a class needs"),
    # The rest are of the whole exchange.
    "problem": Described("gauge", ("cause",), "1 while the exchange has a problem of this kind"),
    "data_loss_alarm": Described("gauge", (), "1 from a loss of data until the alarm is cleared"),
    "set_aside_records": Described("gauge", (), "Records that an operator has ever set aside"),
    "redis_memory_used_bytes": Described("gauge", ("node",), "Memory that counts toward the limit"),
    "redis_memory_limit_bytes": Described("gauge", ("node",), "The node's maxmemory, or 0"),
    "redis_replicas": Described("gauge", ("node",), "Replicas that are in sync and answering"),
    "redis_replicas_required": Described("gauge", (), "Replicas that must confirm each write"),
    "archive_claimed": Described("gauge", (), "1 once the exchange has an archive"),
    "archive_lag_entries": Described(
        "gauge", (), "Entries of trades, reports and reviews that await the archive"
    ),
    "archive_lag_seconds": Described(
        "gauge", (), "Age of the oldest entry that awaits the archive"
    ),
    "fix_up": Described("gauge", (), "1 while a FIX acceptor holds its lease"),
    "fix_holding": Described("gauge", (), "1 while records are kept until the acceptor reads them"),
    "fix_lag_entries": Described("gauge", (), "Entries that the acceptor has yet to read"),
    "fix_lag_seconds": Described("gauge", (), "Age of the oldest entry that it has yet to read"),
}
_BUCKETS_S = (0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5)


class Status(Struct):
    """What a service says of itself with each heartbeat."""

    service: str
    partition: int
    lag_events: int = 0
    behind_s: float = 0
    """How long ago the last batch that it handled had entered the exchange, while more waits."""
    samples: list[tuple[str, str, dict[str, str], float]] = []
    """Metric, suffix, labels and value."""
    read_at: float = 0
    """When it last committed a step or took the lease, by the wall clock."""
    made_at: float = 0
    """By the monotonic clock of the service's own process."""
    busy_s: float = 0
    """How long its process has been at work with no heartbeat, as the keeper of its lease says."""
    snapshot_error: str = ""
    """The type of the exception, if its last snapshot failed."""

    def standing(self, how: Literal["up", "copy", "alarm"]) -> "Status":
        """Adds that it is up, or else why it stands by."""
        self.add([Measure("service_up", (), how == "up")])
        if how != "up":
            self.add([Measure("service_standby", (how,), 1)])
        return self

    def lapsed(self) -> "Status":
        """As it stands once Redis no longer vouches for it: neither up nor standing by."""
        kept = [each for each in self.samples if each[0] not in ("service_up", "service_standby")]
        status = replace(self, samples=kept)
        status.add([Measure("service_up", (), 0)])
        return status

    def fault(self) -> str:
        """Why this copy is of no use, if it is not. To stand by for another copy is of use."""
        title = f"{self.service} (partition {self.partition})"
        for name, _, labels, value in self.samples:
            if name == "service_up" and value:
                return ""
            if name == "service_standby":
                halted = f"{title} stands by until the data-loss alarm is cleared"
                return halted if labels["reason"] == "alarm" else ""
        return f"{title} holds no lease: it is starting, is stuck, or cannot reach Redis"

    def add(self, measures: Iterable[Measure]) -> None:
        for name, values, value in measures:
            kind, labels, _ = METRICS[name]
            suffix = "_total" if kind == "counter" else ""
            self.samples.append((name, suffix, dict(zip(labels, values)), float(value)))

    def add_histogram(self, histogram: Histogram) -> None:
        for family in histogram.collect():
            for sample in family.samples:
                if (suffix := sample.name.removeprefix(family.name)) != "_created":
                    self.samples.append((family.name, suffix, sample.labels, sample.value))


class Meter:
    """What a runner measures of itself, once a step and never per event."""

    def __init__(self, service: str, partition: int) -> None:
        self._service, self._partition = service, partition
        self._events = self._batches = self._entered_us = self.set_aside = 0
        self._epoch, self._read_at = 0, 0.0
        self._commit_time, self._latency = (
            Histogram(name, METRICS[name].help, buckets=_BUCKETS_S, registry=None)
            for name in ("commit_seconds", "order_to_trade_seconds")
        )

    def committed(self, events: int, began: float, entered_us: int, traded: bool) -> None:
        now = time.time()
        self._events, self._batches = self._events + events, self._batches + 1
        self._entered_us, self._read_at = entered_us, now
        self._commit_time.observe(now - began)
        if traded and entered_us:
            self._latency.observe(now - entered_us / 1e6)

    def standing_by(self, reason: Literal["copy", "alarm"]) -> Status:
        return Status(self._service, self._partition, made_at=time.monotonic()).standing(reason)

    def status(self, epoch: int, lag: int, measures: Iterable[Measure]) -> Status:
        if epoch != self._epoch:
            self._epoch, self._read_at = epoch, time.time()
        behind_s = time.time() - self._entered_us / 1e6 if lag and self._entered_us else 0
        status = Status(self._service, self._partition, lag, behind_s)
        status.read_at, status.made_at = self._read_at, time.monotonic()
        own = {
            "service_up": 1,
            "events": self._events,
            "batches": self._batches,
            "lag_events": lag,
            "restarts": epoch - 1,
            "set_aside_entries": self.set_aside,
        }
        status.add(Measure(name, (), value) for name, value in own.items())
        status.add(measures)
        status.add_histogram(self._commit_time)
        if self._service == "wheel":
            status.add_histogram(self._latency)
        return status


Reading = tuple[Iterable[Status], Iterable[Measure]]
"""What the services say of themselves, and the measures of the whole exchange."""


class _Readings(Collector):
    def __init__(self, read: Callable[[], Reading]) -> None:
        self._read = read

    def collect(self) -> Iterable[Metric]:
        statuses, measures = self._read()
        whole = Status("", 0)
        whole.add(measures)
        labelled = [(s, {"service": s.service, "partition": str(s.partition)}) for s in statuses]
        families: dict[str, Metric] = {}
        for status, whose in [*labelled, (whole, {})]:
            for name, suffix, labels, value in status.samples:
                if name not in families:
                    kind, _, help_text = METRICS[name]
                    families[name] = Metric(f"onparity_{name}", help_text, kind)
                families[name].add_sample(f"onparity_{name}{suffix}", whose | labels, value)
        return families.values()


def registry_of(read: Callable[[], Reading]) -> CollectorRegistry:
    registry = CollectorRegistry()
    registry.register(_Readings(read))
    return registry
