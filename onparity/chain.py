"""The five services, and the same five chained in one process."""

from collections.abc import Iterable, Iterator

import msgspec

from onparity_allocation import AllocationService
from onparity_core.events import Message
from onparity_core.machine import Machine, Partition
from onparity_core.packing.codec import Batch
from onparity_core.packing.cutting import in_pieces
from onparity_core.packing.objects import pack, unpack
from onparity_core.routing import split
from onparity_core.settings import Settings
from onparity_core.views import Tally
from onparity_nbbo import NbboService
from onparity_performance import PerformanceService
from onparity_quote import QuoteService
from onparity_wheel import WheelService

SERVICES: dict[str, type[Machine]] = {
    service.name: service
    for service in (QuoteService, NbboService, AllocationService, WheelService, PerformanceService)
}
_READ = {service.reads for service in SERVICES.values()}

MESSAGES_AT_ONCE = 64
"""Of a batch that is mostly orders: they and their records then stay in the processor's cache."""


class Chain:
    def __init__(self, settings: Settings, partitions: int = 1) -> None:
        self.partitions = [
            [service(settings, Partition(number, partitions)) for service in SERVICES.values()]
            for number in range(partitions)
        ]

    def run(self, events: Batch) -> Iterator[Batch]:
        """Takes the next events, which it may change, and yields the records that they cause."""
        for machines, share in zip(self.partitions, split(events, len(self.partitions))):
            for piece in _pieces(share):
                streams = {"input": piece}
                for machine in machines:
                    if machine.reads in streams:
                        machine.take(streams[machine.reads])
                        streams.update(machine.give())
                yield from [batch for stream, batch in streams.items() if stream not in _READ]

    def step(self, events: Iterable[Message]) -> list[Message]:
        """As `run`, with each event and each record as an object."""
        return [record for batch in self.run(pack(events)) for record in unpack(batch)]

    def tallies(self) -> list[Tally]:
        return [msgspec.msgpack.decode(each[0].tally(), type=Tally) for each in self.partitions]


def _pieces(events: Batch) -> list[Batch]:
    mostly_orders = 2 * len(events.messages) > len(events)
    return in_pieces(events, MESSAGES_AT_ONCE) if mostly_orders else [events]
