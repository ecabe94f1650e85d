"""Picks what strategies watch out of batches. The other classes' quotes never become objects."""

from typing import Final, cast, final

from mypy_extensions import i64

from onparity_core.protocol.events import Message, Reject, Sent, class_named
from onparity_core.protocol.packing.layout import (
    EXECUTION,
    MESSAGE,
    NBBO,
    ORDER,
    QUOTE,
    REPORT,
    Batch,
)
from onparity_core.protocol.packing.objects import nbbo_of
from onparity_core.protocol.packing.order_objects import report_of, trades_of
from onparity_core.protocol.packing.reader import Reader
from onparity_core.protocol.packing.rows import NAMES_REMEMBERED, Name, Names
from onparity_core.protocol.packing.writer import Writer
from onparity_core.protocol.records import Notice
from onparity_core.values.symbols import class_of

WHOLE_MARKET: Final = ""


@final
class _FilteredSeries(Name):
    def __init__(self, symbol: str, option_class: str, is_watched: bool) -> None:
        super().__init__(symbol)
        self.option_class, self.is_watched = option_class, is_watched


@final
class SubscriptionFilter(Names):
    def __init__(self, classes: frozenset[str] | None) -> None:
        super().__init__()
        self.latest: i64 = 0
        """The time of the latest event that has been cut off."""
        self.upcoming: i64 = 0
        """That of the event before which the last cut stopped, or 0."""
        self.ended_in: str | None = None
        """The class of the last piece's last event, if it is watched."""
        self.left: i64 = 0
        self._classes = classes
        self._series: dict[str, _FilteredSeries] = {}
        self._input, self._records, self._writer = Reader(self), Reader(self), Writer()

    def series_named(self, symbol: str) -> Name:
        series = self._series.get(symbol)
        if series is None:
            if len(self._series) >= NAMES_REMEMBERED:
                self._series.clear()
            name = class_of(symbol)
            series = self._series[symbol] = _FilteredSeries(symbol, name, self._watches(name))
        return series

    def _watches(self, name: str) -> bool:
        return self._classes is None or name == WHOLE_MARKET or name in self._classes

    def open(self, batch: Batch) -> None:
        self._input.open(batch)
        self.left = len(batch)

    def cut(self, before: i64, most: i64) -> Batch:
        """Up to and with the next watched event, or up to the first that is not `before`."""
        reader, writer = self._input, self._writer
        self.upcoming, self.ended_in = 0, None
        while self.left and self.ended_in is None and writer.count < most:
            place = reader.tell()
            kind = reader.next()
            ts = reader.time()
            if ts >= before:
                reader.seek(place)
                self.upcoming = ts
                break
            writer.copy(reader)
            if kind == QUOTE:
                series = cast(_FilteredSeries, reader.quote.series)
                if series.is_watched:
                    self.ended_in = series.option_class
            else:
                name = (
                    class_of(reader.order.symbol)
                    if kind == ORDER
                    else _class_of_input(reader.message)
                )
                if self._watches(name):
                    self.ended_in = name
            self.left -= 1
            if ts > self.latest:
                self.latest = ts
        return writer.take()

    def pick(self, records: Batch, into: list[Message]) -> None:
        reader = self._records
        reader.open(records)
        while kind := reader.next():
            if kind == NBBO:
                if cast(_FilteredSeries, reader.change.series).is_watched:
                    into.append(nbbo_of(reader.change))
            elif kind == REPORT:
                if cast(_FilteredSeries, self.series_named(reader.report.symbol)).is_watched:
                    into.append(report_of(reader.report))
            elif kind == EXECUTION:
                if self._watches(reader.execution.option_class):
                    into.extend(trades_of(reader.execution))
            elif kind == MESSAGE and self._is_wanted(reader.message):
                into.append(reader.message)

    def _is_wanted(self, record: Message) -> bool:
        if isinstance(record, Notice):
            return self._watches(record.option_class)
        return isinstance(record, Reject)


def _class_of_input(message: Message) -> str:
    if isinstance(message, Sent) and message.event is not None:
        return class_named(message.event)
    return class_named(message)
