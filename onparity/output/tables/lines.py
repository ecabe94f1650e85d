"""Each record as a line of its CSV file."""

from collections.abc import Iterable
from typing import cast, final

from onparity.output.tables import columns
from onparity.output.tables.cells import Cells, as_text
from onparity.output.tables.columns import WrittenName
from onparity.output.tables.midpoints import Midpoints
from onparity_core.protocol.events import Message, Reject
from onparity_core.protocol.packing.layout import BBO, EXECUTION, NBBO, REPORT, Batch
from onparity_core.protocol.packing.reader import Reader
from onparity_core.protocol.packing.rows import NAMES_REMEMBERED, Name, Names
from onparity_core.protocol.records import Bbo, Nbbo, Notice, OrderReport, Review, Trade


@final
class Lines(Names):
    """The lines that the files are still to get. Each NBBO also moves its series' midpoint."""

    def __init__(self, midpoints: Midpoints | None = None) -> None:
        super().__init__()
        self._midpoints = midpoints or Midpoints()
        self._nbbo, self._bbo, self._orders, self._trades = Cells(), Cells(), Cells(), Cells()
        self.by_kind: dict[type[Message], Cells] = {
            Nbbo: self._nbbo,
            Bbo: self._bbo,
            OrderReport: self._orders,
            Trade: self._trades,
            Notice: Cells(),
            Reject: Cells(),
        }
        self._written: dict[str, WrittenName] = {}
        self.reader = Reader(self)

    def series_named(self, symbol: str) -> Name:
        name = self._written.get(symbol)
        if name is None:
            if len(self._written) >= NAMES_REMEMBERED:
                self._written.clear()
            name = self._written[symbol] = WrittenName(symbol, self._midpoints.of(symbol))
        return name

    def market_named(self, market: str) -> Name:
        return self.series_named(market)

    def add(self, records: Batch) -> None:
        self.reader.open(records)
        while self.reader.next():
            self.add_row()

    def add_row(self) -> None:
        """The one that its reader has in hand."""
        reader = self.reader
        if reader.kind == NBBO:
            cast(WrittenName, reader.change.series).midpoint.note(reader.change)
            columns.nbbo(self._nbbo, reader.change)
        elif reader.kind == BBO:
            columns.bbo(self._bbo, reader.change)
        elif reader.kind == REPORT:
            columns.orders(self._orders, reader.report)
        elif reader.kind == EXECUTION:
            columns.trades(self._trades, reader.execution)
        elif isinstance(reader.message, Reject):
            columns.rejects(self.by_kind[Reject], reader.message)
        elif isinstance(reader.message, Notice):
            columns.notices(self.by_kind[Notice], reader.message)


def line_of(values: Iterable[object]) -> str:
    cells = [as_text(v) if isinstance(v, str) else "" if v is None else str(v) for v in values]
    return ",".join(cells) + "\n"


def review_lines(reviews: list[Review]) -> str:
    cells = Cells()
    for review in reviews:
        columns.reviews(cells, review)
    return cells.take()
