"""A block of a table's rows, column by column. Cells repeat, so each text is parsed only once."""

from collections.abc import Callable, Sequence
from itertools import accumulate, chain, pairwise
from typing import TypeVar, final

from librt.vecs import vec
from mypy_extensions import i32

from onparity_core.errors import BadValueError

T = TypeVar("T")


@final
class Coded:
    """A column's different texts, and which of them each row has."""

    def __init__(self, texts: list[str], codes: vec[i32]) -> None:
        self.texts = texts
        self.codes = codes


class Column:
    def cells(self) -> list[str]:
        raise NotImplementedError

    def coded(self) -> Coded:
        cells = self.cells()
        if cells and cells.count(cells[0]) == len(cells):
            return Coded(cells[:1], vec[i32]([0] * len(cells)))
        codes = {text: code for code, text in enumerate(dict.fromkeys(cells))}
        return Coded(list(codes), vec[i32]([codes[cell] for cell in cells]))


@final
class Cells(Column):
    def __init__(self, cells: list[str]) -> None:
        self._cells = cells

    def cells(self) -> list[str]:
        return self._cells


Columns = dict[str, Column]
"""A block of rows, field by field."""


class Rows:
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
class SplitRows(Rows):
    """All the cells, row after row, so that a column of even rows is one slice."""

    def __init__(self, lines: Sequence[int], cells: list[str], widths: list[int]) -> None:
        super().__init__(lines)
        self._cells = cells
        self._widths = widths

    def each(self) -> list[list[str]]:
        bounds = pairwise(accumulate(self._widths, initial=0))
        return [self._cells[start:end] for start, end in bounds]

    def column(self, place: int) -> Column:
        return Cells(self._cells[place :: self._widths[0]])

    def fit(self, width: int) -> bool:
        widest = max(self._widths, default=0)
        if not width <= widest == min(self._widths):
            return False
        return not any(any(self.column(place).cells()) for place in range(width, widest))


def rows_of(lines: Sequence[int], rows: Sequence[Sequence[str]]) -> Rows:
    return SplitRows(lines, list(chain.from_iterable(rows)), list(map(len, rows)))


def each(field: str, parse: Callable[..., T], *columns: Column) -> list[T]:
    """Each row's value, from its cells in these columns. A fault names the field, if any."""
    coded = [column.coded() for column in columns]
    varying = [column for column in coded if len(column.texts) > 1]
    try:
        if len(varying) > 1:
            return list(map(parse, *[_spread(column.texts, column.codes) for column in coded]))
        lead = varying[0] if varying else coded[0]
        texts = [each.texts if each is lead else each.texts * len(lead.texts) for each in coded]
        return _spread(list(map(parse, *texts)), lead.codes)
    except BadValueError as error:
        raise BadValueError(f"{field} {error}".lstrip()) from None


def _spread(values: list[T], codes: vec[i32]) -> list[T]:
    if len(values) == 1:
        return values * len(codes)
    return [values[code] for code in codes]
