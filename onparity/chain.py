"""The five services, and the same five chained in one process."""

from collections.abc import Iterable, Iterator

import msgspec

from onparity_allocation import AllocationService
from onparity_core.machine.base import Machine, Partition
from onparity_core.machine.queries import ShowsBooks
from onparity_core.protocol.events import EndOfInput, Message
from onparity_core.protocol.packing.layout import Batch
from onparity_core.protocol.packing.objects import pack, unpack
from onparity_core.protocol.routing import partition_of, split
from onparity_core.protocol.views import Tally
from onparity_core.rules.settings import Settings
from onparity_core.values.times import day_bounds
from onparity_nbbo import NbboService
from onparity_performance import PerformanceService
from onparity_quote import QuoteService
from onparity_wheel import WheelService

SERVICES: dict[str, type[Machine]] = {
    service.name: service
    for service in (QuoteService, NbboService, AllocationService, WheelService, PerformanceService)
}
_READ = {service.reads for service in SERVICES.values()}


class Chain:
    def __init__(self, settings: Settings, partitions: int = 1) -> None:
        self.partitions = [
            [service(settings, Partition(number, partitions)) for service in SERVICES.values()]
            for number in range(partitions)
        ]
        self._books = [m for each in self.partitions for m in each if isinstance(m, ShowsBooks)]

    def run(self, *batches: Batch) -> Iterator[Batch]:
        """Takes the next events, which it may change, and yields the records that they cause."""
        waiting = list(batches)
        while waiting:
            shares = [split(batch, len(self.partitions)) for batch in waiting]
            waiting = []
            for number, machines in enumerate(self.partitions):
                yield from _through(machines, "input", [each[number] for each in shares], waiting)

    def step(self, events: Iterable[Message]) -> list[Message]:
        """As `run`, with each event and each record as an object."""
        return [record for batch in self.run(pack(events)) for record in unpack(batch)]

    def finish(self) -> Iterator[Batch]:
        return self.run(pack([EndOfInput()]))

    def books_of(self, option_class: str) -> ShowsBooks:
        return self._books[partition_of(option_class, len(self._books))]

    def is_current(self, option_class: str, now: int) -> bool:
        """A class keeps an earlier day's quotes until its next event ends that day."""
        books = self.books_of(option_class)
        day = books.day_of(option_class)
        return day is not None and now < day_bounds(day, books.settings.day_starts)[1]

    def tallies(self) -> list[Tally]:
        return [msgspec.msgpack.decode(each[0].tally(), type=Tally) for each in self.partitions]


def _through(
    machines: list[Machine], stream: str, batches: list[Batch], mail: list[Batch]
) -> Iterator[Batch]:
    """The records that these batches cause. What a machine gives goes on before it takes more."""
    for machine in machines:
        if machine.reads == stream:
            for batch in batches:
                machine.open(batch)
                while not machine.work():
                    yield from _passed_on(machines, machine.give(), mail)
            if written := machine.give():
                yield from _passed_on(machines, written, mail)


def _passed_on(
    machines: list[Machine], written: dict[str, list[Batch]], mail: list[Batch]
) -> Iterator[Batch]:
    mail += written.pop("mail", ())
    for stream, batches in written.items():
        if stream not in _READ:
            yield from batches
    for stream, batches in written.items():
        if stream in _READ:
            yield from _through(machines, stream, batches, mail)
