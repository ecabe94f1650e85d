"""Each record as a line of its CSV file."""

from collections.abc import Iterable
from typing import Any, cast, final

import msgspec

from onparity.output.tables.cells import Cells, as_text
from onparity.output.tables.files import FILES
from onparity.output.tables.midpoints import Midpoint, Midpoints, has_midpoint
from onparity_core.protocol.events import Message, Reject
from onparity_core.protocol.packing.codec import BBO, NBBO, Batch, Reader
from onparity_core.protocol.packing.rows import NAMES_REMEMBERED, NO_NAME, BestRow, Name, Names
from onparity_core.protocol.records import Bbo, Nbbo, Notice, OrderReport, Review, Trade
from onparity_core.values.ticks import market_state


@final
class _Written(Name):
    def __init__(self, text: str, midpoint: Midpoint) -> None:
        super().__init__(text)
        self.midpoint = midpoint
        self.cell = as_text(text).encode()


@final
class Lines(Names):
    """The lines that the files are still to get. Each NBBO also moves its series' midpoint."""

    def __init__(self, midpoints: Midpoints | None = None) -> None:
        super().__init__()
        self._midpoints = midpoints or Midpoints()
        self.by_kind: dict[type[Message], Cells] = {kind: Cells() for kind in FILES}
        self._written: dict[str, _Written] = {}
        self._reader = Reader(self)

    def series_named(self, symbol: str) -> Name:
        name = self._written.get(symbol)
        if name is None:
            if len(self._written) >= NAMES_REMEMBERED:
                self._written.clear()
            name = self._written[symbol] = _Written(symbol, self._midpoints.of(symbol))
        return name

    def market_named(self, market: str) -> Name:
        return self.series_named(market)

    def add_tape(self, batch: Batch) -> None:
        """The packed rows among a batch of records."""
        reader, nbbo, bbo = self._reader, self.by_kind[Nbbo], self.by_kind[Bbo]
        reader.open(batch)
        while kind := reader.next():
            if kind == NBBO:
                _nbbo(nbbo, reader.change)
            elif kind == BBO:
                _bbo(bbo, reader.change)

    def add(self, kind: type[Message], records: list[Any]) -> None:
        cells = self.by_kind[kind]
        if kind is OrderReport:
            for record in records:
                _order(cells, record)
        elif kind is Trade:
            for record in records:
                _trade(cells, record)
        elif kind is Notice:
            for record in records:
                _notice(cells, record)
        else:
            for record in records:
                _reject(cells, record)


def _name(cells: Cells, name: Name) -> None:
    cells.ready(b"" if name is NO_NAME else cast(_Written, name).cell)


def _nbbo(cells: Cells, row: BestRow) -> None:
    best = row.best
    if has_midpoint(best.bid, best.ask):
        cast(_Written, row.series).midpoint.halves = best.bid + best.ask
    cells.number(row.seq)
    cells.time(row.ts)
    _name(cells, row.series)
    cells.price(best.bid)
    cells.size(best.bid_size)
    _name(cells, best.bid_market)
    cells.price(best.ask)
    cells.size(best.ask_size)
    _name(cells, best.ask_market)
    cells.word(market_state(best.bid, best.ask))
    cells.end_line()


def _bbo(cells: Cells, row: BestRow) -> None:
    best = row.best
    cells.time(row.ts)
    _name(cells, row.series)
    cells.price(best.bid)
    cells.size(best.bid_size)
    cells.price(best.ask)
    cells.size(best.ask_size)
    cells.end_line()


def _order(cells: Cells, report: OrderReport) -> None:
    cells.time(report.ts)
    cells.text(report.order)
    cells.text(report.symbol)
    cells.word(report.side)
    cells.word(report.event)
    cells.number(report.qty)
    cells.price(report.price)
    cells.word(report.reason)
    cells.text(report.market)
    cells.price(report.nbbo_bid)
    cells.price(report.nbbo_ask)
    cells.text(report.member)
    cells.text(report.account)
    cells.end_line()


def _trade(cells: Cells, trade: Trade) -> None:
    cells.text(trade.trade)
    cells.time(trade.ts)
    cells.text(trade.symbol)
    cells.word(trade.side)
    cells.price(trade.price)
    cells.number(trade.qty)
    cells.text(trade.order)
    cells.text(trade.contra)
    cells.word(trade.role)
    cells.word(trade.method)
    cells.word(trade.basis)
    cells.price(trade.nbbo_bid)
    cells.price(trade.nbbo_ask)
    cells.price(trade.quoted)
    cells.text(trade.member)
    cells.text(trade.contra_member)
    cells.text(trade.account)
    cells.text(trade.contra_account)
    cells.word(trade.order_role or "")
    cells.amount(trade.fee)
    cells.amount(trade.contra_fee)
    cells.end_line()


def _notice(cells: Cells, notice: Notice) -> None:
    cells.time(notice.ts)
    cells.word(notice.kind)
    cells.text(notice.market)
    cells.text(notice.option_class)
    cells.text(notice.detail)
    cells.end_line()


def _reject(cells: Cells, reject: Reject) -> None:
    cells.number(reject.seq)
    cells.word(reject.reason)
    cells.text(reject.detail)
    if reject.ts:
        cells.time(reject.ts)
    else:
        cells.word("")
    cells.text(reject.member)
    cells.text(reject.order)
    cells.end_line()


def line_of(values: Iterable[object]) -> str:
    cells = [as_text(v) if isinstance(v, str) else "" if v is None else str(v) for v in values]
    return ",".join(cells) + "\n"


def review_lines(reviews: list[Review]) -> str:
    return "".join(
        line_of((row | {"missing_days": " ".join(row["missing_days"])}).values())
        for row in msgspec.to_builtins(reviews)
    )
