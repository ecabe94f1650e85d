"""The output files' names, and their columns as `columns` declares them."""

from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from onparity.output.tables import columns
from onparity.output.tables.cells import Cells, Kinds
from onparity_core.protocol.events import Message, Reject
from onparity_core.protocol.packing.order_rows import Execution, Part, ReportRow
from onparity_core.protocol.packing.rows import BestRow
from onparity_core.protocol.records import Bbo, Nbbo, Notice, OrderReport, Review, Trade
from onparity_core.protocol.words import Basis, NoticeKind, Rejected

KINDS: Kinds = {}
"""A column's name has the same kind in every table."""


class File(NamedTuple):
    name: str
    header: str


def _file(write: Callable[[Cells, Any], None], blank: object) -> File:
    cells = Cells()
    kinds = cells.columns = Kinds()
    write(cells, blank)
    assert all(KINDS.get(name, kind) == kind for name, kind in kinds.items())
    KINDS.update(kinds)
    return File(f"{write.__name__}.csv", ",".join(kinds))


def _blank_execution() -> Execution:
    execution = Execution()
    execution.parts = [Part(execution.incoming, 0, Basis.BOOKED)]
    return execution


FILES: dict[type[Message], File] = {
    Trade: _file(columns.trades, _blank_execution()),
    OrderReport: _file(columns.orders, ReportRow()),
    Nbbo: _file(columns.nbbo, BestRow()),
    Bbo: _file(columns.bbo, BestRow()),
    Notice: _file(columns.notices, Notice(0, NoticeKind.GAP, "", "", "")),
    Reject: _file(columns.rejects, Reject(0, Rejected.LIMIT, "")),
}
POSITIONS = _file(columns.positions, columns.Position())
REVIEWS = _file(
    columns.reviews, Review("", date.min, date.min, 0, (), 0, 0, 0, 0, "open", 0, "", 0, 0, 0)
)
EVERY_TABLE = (*FILES.values(), REVIEWS, POSITIONS)
TABLES = tuple(table.name.removesuffix(".csv") for table in EVERY_TABLE)


def kinds_in(path: Path) -> Kinds:
    with path.open(encoding="utf-8") as file:
        return {name: KINDS.get(name, "text") for name in file.readline().rstrip("\n").split(",")}
