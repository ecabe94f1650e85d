"""Which partition an event goes to. A class lives in one, and market-wide events go to all."""

from copy import deepcopy
from itertools import groupby
from typing import cast, final
from zlib import crc32

from msgspec.structs import replace

from onparity_core.protocol.events import Message, OccVolume, Reject, Sent, class_named
from onparity_core.protocol.messages import RollCall
from onparity_core.protocol.packing.layout import ORDER, QUOTE, Batch
from onparity_core.protocol.packing.objects import pack, unpack
from onparity_core.protocol.packing.order_rows import OrderRow
from onparity_core.protocol.packing.reader import Reader
from onparity_core.protocol.packing.rows import Name, Names, QuoteRow
from onparity_core.protocol.packing.writer import Writer
from onparity_core.values import mistyped_dates
from onparity_core.values.symbols import class_of


def partition_of(option_class: str, partitions: int) -> int:
    """CRC-32 of the name, so that a client in any language can work it out."""
    return crc32(option_class.encode()) % partitions


def split(batch: Batch, partitions: int) -> list[Batch]:
    """Each partition's share of a batch of input."""
    if partitions == 1:
        return [batch]
    router = _Router(partitions)
    reader = Reader(router)
    reader.open(batch)
    while kind := reader.next():
        if kind == QUOTE:
            router.route_quote(reader.quote)
        elif kind == ORDER:
            router.route_order(reader.order)
        else:
            router.route(reader.message)
    return [share.take() for share in router.shares]


def figures_apart(batch: Batch, partitions: int) -> list[Batch]:
    """Runs to send one after another, so that every partition has what came before an OCC figure
    by the time that the figure's own partition calls the roll."""
    if partitions == 1 or not any(map(_is_figure, batch.messages)):
        return [batch]
    return [pack(list(run)) for _, run in groupby(unpack(batch), _is_figure)]


def _is_figure(message: Message) -> bool:
    return isinstance(message.event if isinstance(message, Sent) else message, OccVolume)


@final
class _Routed(Name):
    def __init__(self, symbol: str, partition: int) -> None:
        super().__init__(symbol)
        self.partition = partition


@final
class _Router(Names):
    def __init__(self, partitions: int) -> None:
        super().__init__()
        self.shares = [Writer() for _ in range(partitions)]

    def series_named(self, symbol: str) -> Name:
        return _Routed(symbol, partition_of(class_of(symbol), len(self.shares)))

    def route_quote(self, quote: QuoteRow) -> None:
        partition = cast(_Routed, quote.series).partition
        self.shares[partition].quote(quote)
        if partition and quote.source:
            self._tell_leader(quote.ts, quote.seq, quote.source)

    def route_order(self, order: OrderRow) -> None:
        self.shares[partition_of(class_of(order.symbol), len(self.shares))].order(order)

    def route(self, message: Message) -> None:
        event = message.event if isinstance(message, Sent) and message.event else message
        if option_class := class_named(event):
            partition = partition_of(option_class, len(self.shares))
            self.shares[partition].send(message)
            if partition and isinstance(message, Sent):
                self._tell_leader(message.ts, message.seq, message.source)
            if isinstance(event, OccVolume):
                self._tell_roots(event, isinstance(message, Sent))
        elif isinstance(message, Reject):
            self.shares[0].send(message)
        else:
            # Each partition stamps its own time on the event, so they must not share it.
            for share in self.shares:
                share.send(deepcopy(message))

    def _tell_roots(self, figure: OccVolume, may_repeat: bool) -> None:
        """The roll call would tell them too, but only after they may have traded on for days.

        Any partition may have a root that the figure does not list. A figure that may yet be
        rejected, as a repeat or for its date, leaves its list to the roll call.
        """
        if may_repeat or mistyped_dates.is_day_year_ahead(figure.day, figure.ts):
            figure = replace(figure, roots=())
        for share in self.shares:
            share.send(RollCall(deepcopy(figure), 0))

    def _tell_leader(self, ts: int, seq: int, source: str) -> None:
        self.shares[0].send(Sent(ts=ts, seq=seq, source=source, event=None))
