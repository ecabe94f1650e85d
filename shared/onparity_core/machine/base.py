"""What a service is: a deterministic state machine. Batches in, batches out, and a snapshot."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, Final, Self, final

from msgspec.structs import replace
from mypy_extensions import i64

from onparity_core.machine.measures import Measure, Totals
from onparity_core.machine.snapshots import Snapshot, decode_snapshot
from onparity_core.protocol.events import (
    Committee,
    Configure,
    Direct,
    Event,
    Message,
    Reject,
    about,
)
from onparity_core.protocol.packing.layout import AWAY, END, EXECUTION, MESSAGE, ORDER, QUOTE, Batch
from onparity_core.protocol.packing.objects import message_in
from onparity_core.protocol.packing.order_rows import Execution, OrderRow
from onparity_core.protocol.packing.reader import Reader
from onparity_core.protocol.packing.rows import BestRow, Names, QuoteRow
from onparity_core.protocol.packing.writer import Writer
from onparity_core.protocol.words import Rejected
from onparity_core.rules.committee import Ruling, as_ruled
from onparity_core.rules.settings import Settings
from onparity_core.values.spans import COMPILED

SERIES_IN_CACHE: Final = 4000
LIVE_SERIES_IN_CACHE: Final = 400
"""The state of so many stays in the processor's cache. Live, other processes run between steps."""
FETCH_ROWS: Final = 64
ALL_ROWS: Final = 1 << 60
BATCH_BYTES = 1 << 18
"""A batch of output ends at about this size, even in the midst of what one event causes."""
FULL_BATCHES = 16
"""With so many ended and not yet given, a machine takes no further row."""

Handlers = dict[type[Message], Callable[[Any], object]]


@final
class Partition:
    def __init__(self, number: int = 0, of: int = 1) -> None:
        self.number, self.of = number, of
        self.leads = number == 0
        """Market-wide events reach every partition. Only the leader counts and announces them."""


class Machine(Names):
    """What it says depends on its settings and input alone, never on how that is cut up."""

    name: ClassVar[str]
    reads: ClassVar[str]
    writes: ClassVar[tuple[str, ...]]
    state_type: ClassVar[Any]

    def __init__(self, settings: Settings, partition: Partition) -> None:
        super().__init__()
        self.settings = self._given_settings = settings
        """As they are in force, with the committee's rulings."""
        self._rulings: dict[str, Ruling] = {}
        self.partition = partition
        # People read the tape from any point, so each of its batches names its own series.
        self.outputs = {stream: Writer(lasting=stream != "tape") for stream in self.writes}
        self._batch_bytes, self._full_batches = BATCH_BYTES, FULL_BATCHES
        for out in self.outputs.values():
            out.limit(BATCH_BYTES, self._end_full_batches)
        self._ended: list[tuple[str, Batch]] = []
        self._is_full = False
        self.rows_taken: i64 = 0
        """Of the batch in hand."""
        self.predates_mail = False
        """Whether it is replaying input that was first handled by a release without mail."""
        self.received = 0
        """When the batch in hand entered the exchange, as stored with it. 0 if that is unknown."""
        self._totals: dict[str, Totals] = {}
        self._reader = Reader(self)
        self._sum_fetched: i64 = 0
        self._handlers: Handlers = {Configure: self._on_configure, **self.handlers()}

    def take(self, batch: Batch, received: int = 0) -> None:
        """Handles the next batch of its input, whose messages it may change."""
        self.open(batch, received)
        while not self.work():
            pass

    def open(self, batch: Batch, received: int = 0) -> int:
        """Takes the next batch in hand, for `work`. Gives its number of rows."""
        readable = batch if self._reader.can_read(batch) else _without_quotes(batch)
        self._reader.open(readable)
        self.received, self.rows_taken = received, 0
        return len(readable)

    def work(self, end: i64 = ALL_ROWS) -> bool:
        """Handles the rows before `end`. Gives False if it stopped short, for a call of `give`."""
        reader, row = self._reader, self.rows_taken
        if row >= end:
            return True
        in_cache = LIVE_SERIES_IN_CACHE if self.received else SERIES_IN_CACHE
        fetches, rows_ahead = COMPILED and self.series_count() > in_cache, i64(0)
        while kind := reader.next():
            if kind == QUOTE:
                self.on_quote(reader.quote)
            elif kind == AWAY:
                self.on_away(reader.change)
            elif kind == ORDER:
                self.on_order(reader.order)
            elif kind == EXECUTION:
                self.on_execution(reader.execution)
            else:
                assert kind == MESSAGE, "a record came in as input"
                self.on_message(reader.message)
            row += 1
            if row == end or self._is_full:
                break
            if fetches:
                if not rows_ahead:
                    self._sum_fetched, rows_ahead = self.fetch(reader, FETCH_ROWS), FETCH_ROWS
                rows_ahead -= 1
        self.rows_taken = row
        return row == end or not kind

    def set_aside(self, reject: Reject) -> None:
        """Passes over the next row, and gives this in its place, with what names the event."""
        reader = self._reader
        self.rows_taken += 1
        if reader.next() in (QUOTE, ORDER, MESSAGE):
            event = message_in(reader)
            if isinstance(event, Direct):
                event = event.event
            if isinstance(event, Event):
                reject.seq = event.seq
                about(event, reject)
        if Reject in self._handlers:
            self.on_message(reject)
        else:
            self.outputs[self.writes[0]].send(reject)

    def series_count(self) -> int:
        return 0

    def fetch(self, reader: Reader, count: i64) -> i64:
        """Brings the state that the next rows need into the processor's cache. Changes nothing.

        In a short loop the processor waits for many reads at once, where the rules would wait for
        each in turn. It gives a sum of what it read, or the compiler would drop the reads.
        """
        return 0

    def give(self, only_ended: bool = False) -> dict[str, list[Batch]]:
        """What it has written on each stream, or only the batches that have reached their size."""
        if not only_ended:
            self._end_batches(1)
        given: dict[str, list[Batch]] = {}
        for name, batch in self._ended:
            given.setdefault(name, []).append(batch)
        self._ended, self._is_full = [], False
        if len(given) > 1:
            return {name: given[name] for name in self.outputs if name in given}
        return given

    def _end_full_batches(self) -> None:
        self._end_batches(self._batch_bytes)
        self._is_full = len(self._ended) >= self._full_batches

    def _end_batches(self, least_bytes: int) -> None:
        for name, out in self.outputs.items():
            if out.size() >= least_bytes:
                self._ended.append((name, out.take()))

    def renumber(self) -> None:
        """Announces its series anew, so that its readers need nothing that came before."""
        for out in self.outputs.values():
            out.renumber()

    def on_quote(self, quote: QuoteRow) -> None:
        raise AssertionError(f"{self.name} takes no quotes")

    def on_away(self, away: BestRow) -> None:
        raise AssertionError(f"{self.name} takes no away prices")

    def on_order(self, order: OrderRow) -> None:
        raise AssertionError(f"{self.name} takes no orders")

    def on_execution(self, execution: Execution) -> None:
        raise AssertionError(f"{self.name} takes no executions")

    def on_message(self, message: Message) -> None:
        handler = self._handlers.get(type(message))
        if handler is None:
            self.otherwise(message)
        else:
            handler(message)

    def _on_configure(self, change: Configure) -> None:
        self._given_settings = Settings.decode(change.settings)
        self.settings = as_ruled(self._given_settings, self._rulings)
        self.otherwise(change)
        self.reconfigured()

    def obey(self, decision: Committee) -> None:
        """Changes `self.settings`, for a service to which the decision matters."""
        name = decision.option_class
        ruling = self._rulings[name] = self._rulings.get(name, Ruling()).after(decision)
        rules = ruling.over(self._given_settings.rules_for(name))
        self.settings = replace(self.settings, classes=self.settings.classes | {name: rules})

    def snapshot(self) -> bytes:
        counts = [
            (metric, label, count)
            for metric, totals in self._totals.items()
            for label, count in totals.by_label.items()
        ]
        return Snapshot(
            settings=self._given_settings.encode(),
            counts=counts,
            state=self.save(),
            symbols=self._reader.symbols,
            rulings=self._rulings,
            has_null_prices=True,
        ).encode(self.stored_form)

    @classmethod
    def restore(cls, snapshot: bytes, partition: Partition) -> Self:
        saved = decode_snapshot(snapshot, cls.state_type)
        machine = cls(Settings.decode(saved.settings), partition)
        machine._rulings = saved.rulings
        machine.settings = as_ruled(machine._given_settings, saved.rulings)
        for metric, label, count in saved.counts:
            machine.totals(metric).add(label, count)
        machine._reader.learn(saved.symbols)
        if not saved.has_null_prices:
            machine.upgrade(saved.state)
        machine.load(saved.state)
        return machine

    def stored_form(self, item: Any) -> object:
        """Of what `save` left as it is, so that many such forms never take memory at once."""
        raise AssertionError(f"{self.name} cannot store {type(item).__name__}")

    def upgrade(self, state: Any) -> None:
        """Changes a state of format 1 or 2 into one of the present format."""

    def totals(self, metric: str) -> Totals:
        return self._totals.setdefault(metric, Totals())

    def measures(self) -> list[Measure]:
        return [
            Measure(metric, (str(label),) if label else (), float(count))
            for metric, totals in self._totals.items()
            for label, count in totals.by_label.items()
        ] + self.gauges()

    def gauges(self) -> list[Measure]:
        return []

    def tally(self) -> bytes:
        """Figures for the run's summary, which are committed with every step."""
        return b""

    @abstractmethod
    def handlers(self) -> Handlers: ...

    @abstractmethod
    def otherwise(self, message: Message) -> None:
        """Passes on, or lets go, a message that is for another service."""

    @abstractmethod
    def reconfigured(self) -> None:
        """Applies `self.settings` to the classes already known."""

    @abstractmethod
    def save(self) -> Any:
        """Its state as a `state_type`."""

    @abstractmethod
    def load(self, state: Any) -> None: ...


def _without_quotes(batch: Batch) -> Batch:
    """After an entry that could not be decoded, a number could stand for any series."""
    reader, writer = Reader(Names()), Writer()
    reader.learn([""] * batch.first_number)
    reader.open(batch)
    if lost := sum([kind in (QUOTE, AWAY) for kind in iter(reader.next, END)]):
        detail = f"{lost:,} quotes are of series that an undecodable entry may have announced"
        writer.send(Reject(0, Rejected.UNDECODABLE, detail))
    reader.seek(0)
    while kind := reader.next():
        if kind not in (QUOTE, AWAY):
            writer.copy(reader)
    return writer.take()
