"""Our own CSV files, read back with their types."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from decimal import Decimal
from itertools import chain
from pathlib import Path
from typing import Any

from onparity.output.tables.cells import FORMULA_STARTS, Kind, as_text
from onparity.output.tables.files import KINDS
from onparity_core.values.errors import InputError

Row = dict[str, Any]


def plain_text(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and cell.lstrip("'").startswith(FORMULA_STARTS) else cell


def _optional(parse: Callable[[str], object]) -> Callable[[str], object]:
    return lambda cell: parse(cell) if cell else None


_PARSERS: dict[Kind, Callable[[str], object]] = {
    "text": plain_text,
    "time": str,
    "price": _optional(Decimal),
    "money": _optional(Decimal),
    "whole": _optional(int),
    "float": _optional(float),
    "date": _optional(date.fromisoformat),
    "dates": lambda cell: list(map(date.fromisoformat, cell.split())),
}


def read_table(path: Path) -> Iterator[Row]:
    """Prices are `Decimal`, and no number is None. Times stay text, which keeps nanoseconds."""
    with path.open(newline="", encoding="utf-8") as file:
        yield from _typed(file)


def read_series(path: Path, symbol: str) -> Iterator[Row]:
    """As `read_table`, of one series in a file whose rows are each one line."""
    cell = f",{as_text(symbol)},"
    with path.open(newline="\n", encoding="utf-8") as file:
        likely = chain([next(file)], (line for line in file if cell in line))
        yield from (row for row in _typed(likely) if row["symbol"] == symbol)


def rows_in(text: str) -> list[Row]:
    """As `read_table`, of what would be in the file."""
    return list(_typed(io.StringIO(text, newline="")))


def _typed(lines: Iterable[str]) -> Iterator[Row]:
    rows = csv.reader(lines)
    columns = [(name, _PARSERS[KINDS.get(name, "text")]) for name in next(rows)]
    for row in rows:
        yield {name: parse(cell) for (name, parse), cell in zip(columns, row)}


def rows_between(path: Path, start: int, end: int) -> Iterator[bytes]:
    """The rows in these bytes of a file, less its header. A quoted cell may span lines."""
    with path.open("rb") as file:
        at, row = file.seek(start) or len(file.readline()), b""
        while at < end and (line := file.readline()):
            at, row = at + len(line), row + line
            if not row.count(b'"') % 2:
                yield row
                row = b""
    if row or at != end:
        raise InputError(f"{path} has been changed: no row ends at byte {end:,}")
