"""A block of a table's rows, column by column. Cells repeat, so each text is parsed only once."""

from collections.abc import Callable, Sequence
from itertools import accumulate, chain, pairwise
from typing import TypeVar, final

from librt.vecs import vec
from mypy_extensions import i64

from onparity_core.values.errors import BadValueError

T = TypeVar("T")


@final
class Coded:
    """A column's different texts, in the order of their first rows, and which each row has."""

    def __init__(self, texts: list[str], codes: vec[i64]) -> None:
        self.texts = texts
        self.codes = codes


class SpanReader:
    """Reads cells that do not repeat, such as times, each where it stands in a longer text."""

    def read(self, row: i64, text: str, start: i64, end: i64) -> i64:
        raise NotImplementedError

    def read_number(self, row: i64, number: i64) -> i64:
        """What `read` gives for this number's digits."""
        text = str(number)
        return self.read(row, text, 0, len(text))


class Column:
    def cells(self) -> list[str]:
        raise NotImplementedError

    def coded(self) -> Coded:
        cells = self.cells()
        if cells.count(cells[0]) == len(cells):
            return Same(cells[0], len(cells)).coded()
        codes = {text: code for code, text in enumerate(dict.fromkeys(cells))}
        return Coded(list(codes), vec[i64]([codes[cell] for cell in cells]))

    def read_by(self, reader: SpanReader) -> vec[i64]:
        cells = self.cells()
        return vec[i64]([reader.read(row, cell, 0, len(cell)) for row, cell in enumerate(cells)])


@final
class ListedColumn(Column):
    def __init__(self, cells: list[str]) -> None:
        self._cells = cells

    def cells(self) -> list[str]:
        return self._cells


@final
class Same(Column):
    """One text in every row, in place of a column that the table lacks."""

    def __init__(self, text: str, count: int) -> None:
        self._text = text
        self._count = count

    def cells(self) -> list[str]:
        return [self._text] * self._count

    def coded(self) -> Coded:
        return Coded([self._text], vec[i64]([0] * self._count))


Columns = dict[str, Column]
"""A block of rows, field by field."""


class RowBlock:
    """A block of rows, and the line on which each starts."""

    def __init__(self, lines: Sequence[int]) -> None:
        self.lines = lines

    def each(self) -> list[list[str]]:
        """A row that could not be split has one cell, which says why after a NUL."""
        raise NotImplementedError

    def column(self, place: int) -> Column:
        """Of rows that `fit` their header."""
        raise NotImplementedError

    def fit(self, width: int) -> bool:
        """Whether all are equally wide, and have nothing beyond a header of this width."""
        return True


@final
class SplitRows(RowBlock):
    """All the cells, row after row, so that a column of even rows is one slice."""

    def __init__(self, lines: Sequence[int], cells: list[str], widths: list[int]) -> None:
        super().__init__(lines)
        self._cells = cells
        self._widths = widths

    def each(self) -> list[list[str]]:
        bounds = pairwise(accumulate(self._widths, initial=0))
        return [self._cells[start:end] for start, end in bounds]

    def column(self, place: int) -> Column:
        return ListedColumn(self._cells[place :: self._widths[0]])

    def fit(self, width: int) -> bool:
        widest = max(self._widths, default=0)
        if not width <= widest == min(self._widths):
            return False
        return not any(any(self.column(place).cells()) for place in range(width, widest))


@final
class WithSharedCells(RowBlock):
    """Rows that each begin with the same further cells."""

    def __init__(
        self, rows: RowBlock, shared: list[str], has_data: Callable[[list[str]], bool]
    ) -> None:
        super().__init__(rows.lines)
        self._rows = rows
        self._shared = shared
        self._has_data = has_data

    def each(self) -> list[list[str]]:
        return [self._shared + row if self._has_data(row) else row for row in self._rows.each()]

    def column(self, place: int) -> Column:
        if place < len(self._shared):
            return Same(self._shared[place], len(self.lines))
        return self._rows.column(place - len(self._shared))

    def fit(self, width: int) -> bool:
        return self._rows.fit(width - len(self._shared))


def rows_of(lines: Sequence[int], rows: Sequence[Sequence[str]]) -> RowBlock:
    return SplitRows(lines, list(chain.from_iterable(rows)), list(map(len, rows)))


def each(field: str, parse: Callable[..., T], *columns: Column) -> list[T]:
    """Each row's value, from its cells in these columns. A fault names the field, if any."""
    values, codes = _parsed(field, parse, list(columns))
    return values * len(codes) if len(values) == 1 else [values[code] for code in codes]


def each_number(field: str, parse: Callable[..., int], *columns: Column) -> vec[i64]:
    """As `each`, with no object for a row's value."""
    values, codes = _parsed(field, parse, list(columns))
    numbers = vec[i64](values)
    return vec[i64]([numbers[code] for code in codes])


def _parsed(field: str, parse: Callable[..., T], columns: list[Column]) -> tuple[list[T], vec[i64]]:
    """A value for each different set of cells, and which of them each row has."""
    coded = [column.coded() for column in columns]
    if len(coded) == 1:
        cells, codes = [coded[0].texts], coded[0].codes
    else:
        cells, codes = _together(coded)
    try:
        return list(map(parse, *cells)), codes
    except BadValueError as error:
        raise BadValueError(f"{field} {error}".lstrip()) from None


def _together(coded: list[Coded]) -> tuple[list[list[str]], vec[i64]]:
    """The different sets of cells, column by column, and which of them each row has."""
    varying = [column for column in coded if len(column.texts) > 1]
    codes = varying[0].codes if varying else coded[0].codes
    for column in varying[1:]:
        codes = _paired(codes, column.codes)
    rows = _first_rows(codes) if varying else [0]
    return [[column.texts[column.codes[row]] for row in rows] for column in coded], codes


def _paired(codes: vec[i64], others: vec[i64]) -> vec[i64]:
    pairs: dict[int, int] = {}
    count = len(codes)
    keys = [codes[row] * count + others[row] for row in range(count)]
    return vec[i64]([pairs.setdefault(key, len(pairs)) for key in keys])


def _first_rows(codes: vec[i64]) -> list[int]:
    rows: list[int] = []
    for row, code in enumerate(codes):
        if code == len(rows):
            rows.append(row)
    return rows
