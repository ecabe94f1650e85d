"""The five services, and the same five chained in one process."""

from collections.abc import Sequence
from copy import copy
from typing import Any

import msgspec

from onparity_allocation import AllocationService
from onparity_core.events import Message, Sent
from onparity_core.machine import Machine, Partition
from onparity_core.routing import split
from onparity_core.settings import Settings
from onparity_core.views import Tally
from onparity_nbbo import NbboService
from onparity_performance import PerformanceService
from onparity_quote import QuoteService
from onparity_wheel import WheelService

SERVICES: dict[str, type[Machine[Any]]] = {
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

    def step(self, events: Sequence[Message]) -> list[Message]:
        """Takes the next events, which it may change, and gives the records that they caused."""
        records: list[Message] = []
        for machines, batch in zip(self.partitions, split(events, len(self.partitions))):
            streams = {"input": batch if len(self.partitions) == 1 else list(map(_own_copy, batch))}
            for machine in machines:
                streams.update(machine.step(streams.get(machine.reads, ())))
            for stream, messages in streams.items():
                if stream not in _READ:
                    records += messages
        return records

    def tallies(self) -> list[Tally]:
        return [msgspec.msgpack.decode(each[0].tally(), type=Tally) for each in self.partitions]


def _own_copy(event: Message) -> Message:
    """Partitions must not share a market-wide event, since each stamps its own time on it."""
    if isinstance(event, Sent):
        return msgspec.structs.replace(event, event=copy(event.event))
    return copy(event)
