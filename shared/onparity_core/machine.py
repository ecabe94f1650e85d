"""What a service is: a deterministic state machine. Messages in, messages out, and a snapshot."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar

import msgspec

from onparity_core.events import Configure, Message
from onparity_core.settings import Settings

State = TypeVar("State")
Handlers = dict[type[Message], Callable[[Any], object]]


class Partition(NamedTuple):
    number: int = 0
    of: int = 1

    @property
    def leads(self) -> bool:
        """Market-wide events reach every partition. Only the leader counts and announces them."""
        return self.number == 0


class Measure(NamedTuple):
    """One sample of a metric that `streams.metrics` describes."""

    name: str
    labels: tuple[str, ...]
    value: float


class _Snapshot(msgspec.Struct):
    settings: bytes
    counts: list[tuple[str, str, int]]
    state: msgspec.Raw


class Machine(ABC, Generic[State]):
    """Its output depends on its settings and input alone, never on how that is cut into steps."""

    name: ClassVar[str]
    reads: ClassVar[str]
    writes: ClassVar[tuple[str, ...]]
    state_type: ClassVar[Any]

    def __init__(self, settings: Settings, partition: Partition) -> None:
        self.settings = settings
        self.partition = partition
        self.counts: Counter[tuple[str, str]] = Counter()
        """Running totals, by metric and label."""
        self.outbox: dict[str, list[Message]] = {stream: [] for stream in self.writes}
        self._handlers: Handlers = {Configure: self._on_configure, **self.handlers()}

    def step(self, messages: Sequence[Message]) -> dict[str, list[Message]]:
        """Takes the next messages, and gives what they caused on each stream that it writes."""
        self.process(messages)
        output = {stream: box.copy() for stream, box in self.outbox.items() if box}
        for box in self.outbox.values():
            box.clear()
        return output

    def process(self, messages: Sequence[Message]) -> None:
        handler, otherwise = self._handlers.get, self.otherwise
        for message in messages:
            handler(type(message), otherwise)(message)

    def _on_configure(self, change: Configure) -> None:
        self.settings = Settings.decode(change.settings)
        self.otherwise(change)
        self.reconfigured()

    def snapshot(self) -> bytes:
        counts = [(*key, count) for key, count in self.counts.items()]
        state = msgspec.Raw(msgspec.msgpack.encode(self.save()))
        return msgspec.msgpack.encode(_Snapshot(self.settings.encode(), counts, state))

    @classmethod
    def restore(cls, snapshot: bytes, partition: Partition) -> Self:
        saved = msgspec.msgpack.decode(snapshot, type=_Snapshot)
        machine = cls(Settings.decode(saved.settings), partition)
        machine.counts.update({(name, label): count for name, label, count in saved.counts})
        machine.load(msgspec.msgpack.decode(saved.state, type=cls.state_type))
        return machine

    def measures(self) -> Iterator[Measure]:
        for (name, label), count in self.counts.items():
            yield Measure(name, (label,) if label else (), count)
        yield from self.gauges()

    def gauges(self) -> Iterable[Measure]:
        return ()

    def tally(self) -> bytes:
        """Figures for the run's summary, which are committed with every step."""
        return b""

    def view(self, topic: str, key: str) -> object:
        """A part of the state as one of `views`' types, or None. It changes nothing."""
        return None

    @abstractmethod
    def handlers(self) -> Handlers: ...

    @abstractmethod
    def otherwise(self, message: Message) -> None:
        """Passes on, or lets go, a message that is for another service."""

    @abstractmethod
    def reconfigured(self) -> None:
        """Applies `self.settings` to the classes already known."""

    @abstractmethod
    def save(self) -> State: ...

    @abstractmethod
    def load(self, state: State) -> None: ...
