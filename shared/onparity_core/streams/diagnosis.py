"""Whether an exchange is working, and if not, why: for `/health`, `status` and the metrics.

It changes nothing in Redis, and waits at most `SILENCE_S` for any one answer.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import Future
from copy import copy
from dataclasses import dataclass, field
from enum import StrEnum, auto
from typing import Any, NamedTuple

from onparity_core.machine.measures import Measure
from onparity_core.streams import deaths, fix_hold, scripts
from onparity_core.streams.entries import Entry
from onparity_core.streams.exchange import Checkpoints, Exchange
from onparity_core.streams.fix_hold import FixHold
from onparity_core.streams.layout import READS, RECORDS
from onparity_core.streams.metrics import Status
from onparity_core.streams.nodes import Info, Link, links_of
from onparity_core.streams.single_flight import SingleFlight
from onparity_core.values.errors import InputError, OnparityError

SILENCE_S = 3
STALLED_S = 5
BEHIND_S, BEHIND_EVENTS = 5, 200_000
REPLICA_SILENCE_S = 5
MIB = 1 << 20
HEADROOM_BYTES = MIB
"""A batch counts against the limit while it is being refused, so a full server stays just under."""


class Cause(StrEnum):
    DATA_LOST = auto()
    UNREACHABLE = auto()
    DEMOTED = auto()
    REFUSING = auto()
    FULL = auto()
    REPLICAS = auto()
    DYING = auto()
    DOWN = auto()
    STALLED = auto()
    UNSAVED = auto()
    BEHIND = auto()


class Problem(NamedTuple):
    cause: Cause
    text: str


class Node(NamedTuple):
    """A server that holds some of the exchange."""

    name: str
    used_bytes: int
    limit_bytes: int
    """0 if there is none."""
    replicas: int
    is_replica: bool

    @classmethod
    def described(cls, name: str, info: Info) -> "Node":
        return cls(
            name,
            info["used_memory"] - info.get("mem_not_counted_for_evict", 0),
            info.get("maxmemory", 0),
            len(_answering(info)),
            info["role"] != "master",
        )

    def is_full(self) -> bool:
        headroom = min(HEADROOM_BYTES, self.limit_bytes // 10)
        return 0 < self.limit_bytes <= self.used_bytes + headroom

    def memory(self) -> str:
        limit = f" of {self.limit_bytes / MIB:,.1f} MiB" if self.limit_bytes else ", with no limit"
        return f"{self.used_bytes / MIB:,.1f} MiB{limit}"


@dataclass
class Diagnosis:
    """If Redis could not be read, it has that problem and nothing else."""

    problems: list[Problem] = field(default_factory=list)
    nodes: list[Node] = field(default_factory=list)
    replicas_required: int = 0
    all_checkpoints: list[Checkpoints] = field(default_factory=list)
    alive: dict[tuple[int, str], Status] = field(default_factory=dict)
    """By partition and service."""
    stalled: set[tuple[int, str]] = field(default_factory=set)
    archive_lag_s: float = 0
    fix: FixHold = field(default_factory=FixHold)
    """Never a problem: the exchange works without FIX."""

    def archive(self) -> str:
        return self.all_checkpoints[0].text("archive")

    def unarchived(self) -> int:
        """Entries of trades, reports and reviews."""
        streams = [stream for stream in RECORDS if stream != "tape"]
        return sum(
            _unarchived(checkpoints, stream)
            for checkpoints in self.all_checkpoints
            for stream in streams
        )

    def measures(self) -> Iterator[Measure]:
        causes = {problem.cause for problem in self.problems}
        yield from (Measure("problem", (cause.value,), cause in causes) for cause in Cause)
        if not self.all_checkpoints:
            return
        yield Measure("data_loss_alarm", (), Cause.DATA_LOST in causes)
        yield Measure("set_aside_records", (), len(list(deaths.passed_over(self.all_checkpoints))))
        yield Measure("archive_claimed", (), bool(self.archive()))
        yield Measure("archive_lag_entries", (), self.unarchived())
        yield Measure("archive_lag_seconds", (), self.archive_lag_s)
        yield Measure("fix_up", (), self.fix.is_up)
        yield Measure("fix_holding", (), self.fix.is_holding)
        yield Measure("fix_lag_entries", (), self.fix.lag_entries)
        yield Measure("fix_lag_seconds", (), self.fix.lag_s)
        yield Measure("redis_replicas_required", (), self.replicas_required)
        for node in self.nodes:
            yield Measure("redis_memory_used_bytes", (node.name,), node.used_bytes)
            yield Measure("redis_memory_limit_bytes", (node.name,), node.limit_bytes)
            yield Measure("redis_replicas", (node.name,), node.replicas)


class Examiner:
    """Any number of threads may ask it at once."""

    def __init__(self, exchange: Exchange) -> None:
        # The same connections with no patience: whatever its owner would wait out is a finding.
        self._exchange = copy(exchange)
        self._server = self._exchange.server = copy(exchange.server)
        self._server.patience_s = 0
        self._reading, self._writing = SingleFlight(self._read), SingleFlight(self._write)

    def diagnose(self) -> Diagnosis:
        reading, writing = self._reading.start(), self._writing.start()
        try:
            found = self._reading.result(reading, SILENCE_S)
            refusal = self._refusal(writing)
            if not refusal and any(node.is_replica for node in found.nodes):
                # The write has found the new primary.
                found = self._reading.result(self._reading.start(), SILENCE_S)
        except TimeoutError:
            silent = f"Redis at {self._server.name} has not answered for {SILENCE_S} s"
            return Diagnosis([Problem(Cause.UNREACHABLE, f"{silent}: it is paused, busy or gone")])
        except OnparityError as error:
            return Diagnosis([Problem(Cause.UNREACHABLE, str(error))])
        found = copy(found)
        if refusal and not any(node.is_replica for node in found.nodes):
            found.problems = [*found.problems, Problem(Cause.REFUSING, refusal)]
        found.problems = sorted(found.problems, key=lambda each: list(Cause).index(each.cause))
        return found

    def _refusal(self, writing: Future[None]) -> str:
        try:
            self._writing.result(writing, SILENCE_S)
        except TimeoutError:
            return f"Redis at {self._server.name} has held a write for {SILENCE_S} s: it is paused"
        except InputError:
            pass  # An ACL that lets this user only look says nothing of the exchange.
        except OnparityError as error:
            return str(error)
        return ""

    def _holders(self) -> dict[str, str]:
        """Each node that holds a partition, with a key there. Other nodes cannot stop us."""
        server = self._server
        keys = [self._exchange.keys(n)("ledger") for n in range(self._exchange.partitions)]
        if not server.is_cluster:
            return {server.name: keys[0]}
        return server.persist(lambda: {server.client.get_node_from_key(k).name: k for k in keys})

    def _write(self) -> None:
        for key in self._holders().values():
            self._server.run(scripts.TOUCH, [key])
            self._writing.progress()

    def _ask(self, question: Callable[..., Any], *args: Any) -> Any:
        answer = question(*args)
        self._reading.progress()
        return answer

    def _read(self) -> Diagnosis:
        exchange, now = self._exchange, 0.0
        found = Diagnosis(replicas_required=self._server.replicas)
        found.alive = {(s.partition, s.service): s for s in self._ask(exchange.statuses)}
        found.all_checkpoints = [
            self._ask(exchange.checkpoints, n) for n in range(exchange.partitions)
        ]
        for name, key in self._holders().items():
            info = self._ask(self._info, key)
            found.nodes.append(Node.described(name, info))
            if risk := self._server.promotion_risk(links_of(info), _answering(info)):
                found.problems.append(Problem(Cause.REPLICAS, risk))
            now = info["server_time_usec"] / 1e6
        found.problems += _node_problems(found)
        for partition, checkpoints in enumerate(found.all_checkpoints):
            if alarm := checkpoints.text("alarm"):
                found.problems.append(Problem(Cause.DATA_LOST, alarm))
            for death in deaths.standing(checkpoints):
                found.problems.append(Problem(Cause.DYING, death.text()))
            for name in READS:
                self._examine_service(found, partition, name, now)
            for stream in RECORDS:
                if _unarchived(checkpoints, stream) and (stream != "tape" or found.archive()):
                    cursor = checkpoints.text(f"{stream}.archived_cursor") or "0-0"
                    waited_s = self._waited_s(partition, stream, cursor, now)
                    found.archive_lag_s = max(found.archive_lag_s, waited_s)
        found.fix = self._examine_fix(found.all_checkpoints, now)
        return found

    def _examine_fix(self, all_checkpoints: list[Checkpoints], now: float) -> FixHold:
        fix = FixHold(is_up=bool(self._ask(fix_hold.holder, self._exchange)))
        for partition, checkpoints in enumerate(all_checkpoints):
            for stream, place in fix_hold.places(checkpoints).items():
                fix.is_holding = True
                if entry := self._next_entry(partition, stream, place):
                    written = checkpoints.count(f"{stream}.entries")
                    fix.lag_entries += max(written - int(entry[1].get(b"i", written)) + 1, 0)
                    fix.lag_s = max(fix.lag_s, _age_s(entry, now))
        return fix

    def _info(self, key: str) -> Any:
        return self._server.persist(lambda: self._server.node_of(key).info())

    def _examine_service(self, found: Diagnosis, partition: int, name: str, now: float) -> None:
        title, status = f"{name} (partition {partition})", found.alive.get((partition, name))
        if status is None:
            found.problems.append(Problem(Cause.DOWN, f"{title} is down"))
            return
        if status.snapshot_error:
            text = (
                f"{title} cannot save a snapshot ({status.snapshot_error}), so its input piles up"
            )
            found.problems.append(Problem(Cause.UNSAVED, text))
        cursor = found.all_checkpoints[partition].text(f"{name}.cursor") or "0-0"
        stuck_s = now - status.read_at
        if stuck_s > STALLED_S:
            stuck_s = min(stuck_s, self._waited_s(partition, READS[name], cursor, now))
        if stuck_s > STALLED_S:
            found.stalled.add((partition, name))
            text = f"{title} is stalled: it has read nothing for {stuck_s:.0f} s while entries wait"
            if status.busy_s:
                text += f", as its process has been at work on one step for {status.busy_s:.0f} s"
            found.problems.append(Problem(Cause.STALLED, text))
        elif status.behind_s > BEHIND_S or status.lag_events > BEHIND_EVENTS:
            text = f"{title} is {status.lag_events:,} events behind"
            found.problems.append(Problem(Cause.BEHIND, text))

    def _waited_s(self, partition: int, stream: str, after: str, now: float) -> float:
        entry = self._next_entry(partition, stream, after)
        return _age_s(entry, now) if entry else 0

    def _next_entry(self, partition: int, stream: str, after: str) -> Entry | None:
        key = self._exchange.keys(partition)(stream)
        return next(iter(self._ask(self._server.call, "xrange", key, f"({after}", "+", 1)), None)


def _answering(info: Info) -> list[Link]:
    return [link for link in links_of(info) if link.is_online and link.silent_s < REPLICA_SILENCE_S]


def _age_s(entry: Entry, now: float) -> float:
    """An entry's id is the server's time when it was added."""
    return max(now - int(entry[0].partition(b"-")[0]) / 1000, 0)


def _unarchived(checkpoints: Checkpoints, stream: str) -> int:
    return checkpoints.count(f"{stream}.entries") - checkpoints.count(f"{stream}.archived")


def _node_problems(found: Diagnosis) -> Iterator[Problem]:
    for node in found.nodes:
        redis = f"Redis at {node.name}"
        if node.is_replica:
            yield Problem(Cause.DEMOTED, f"{redis} is a replica, and takes no writes")
        elif node.replicas < found.replicas_required:
            have = f"{node.replicas} of the {found.replicas_required} replicas"
            yield Problem(Cause.REPLICAS, f"{redis} has {have} that must confirm each write")
        if node.is_full():
            mend = "run `onparity export --trim`, or raise maxmemory"
            yield Problem(Cause.FULL, f"{redis} is full, at {node.memory()}: {mend}")
