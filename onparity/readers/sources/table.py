"""The one table layer: finds the header, and gives rows of cells with their line numbers."""

import csv
from collections.abc import Callable, Iterator, Sequence
from itertools import chain

from onparity.readers.sources.account import RowAccount
from onparity.readers.sources.columns import RowBlock, SplitRows, WithSharedCells, rows_of
from onparity.readers.sources.frames.values import Stretch
from onparity.readers.sources.plain_rows import plain_rows
from onparity.readers.sources.source import TextLines, lines_in
from onparity.readers.sources.typed_rows import TypedRows
from onparity_core.parsing.synonyms import plain_name
from onparity_core.values import limits
from onparity_core.values.spans import COMPILED

DELIMITERS = ",;\t|"
_CELL_LINES_AT_MOST = 20
_FIRST_LINE = 2
_BLOCK_ROWS = 2000


class Table:
    """A header, and the rows below it. The first of them are at hand to tell the file's habits."""

    def __init__(
        self,
        name: str,
        header: list[str],
        delimiter: str,
        rows: Iterator[RowBlock],
        is_frame: bool = False,
        shared: dict[str, str] | None = None,
    ) -> None:
        """`shared` are further columns, each with one value for all the rows."""
        self.shared_titles = list(shared or {})
        self._own_header = [plain_name(cell) for cell in header]
        if shared:
            header, cells = [*shared, *header], list(shared.values())
            rows = (WithSharedCells(block, cells, self._has_data) for block in rows)
        self.name, self.delimiter, self._is_frame = name, delimiter, is_frame
        self.titles = [cell.strip() for cell in header]
        self.header = [plain_name(cell) for cell in header]
        self.account = RowAccount()
        self.account.skip("header")
        self._first, self._sampled = self._first_filled(rows)
        self.is_empty = not self._first.lines
        self._rest = rows

    def _first_filled(self, blocks: Iterator[RowBlock]) -> tuple[RowBlock, list[list[str]]]:
        for rows in blocks:
            if not all(map(self.is_filler, listed := rows.each())):
                return rows, listed
            for row in listed:
                self.skip_filler(row)
        return rows_of((), []), []

    def where(self, line: int) -> str:
        """A frame's rows are counted from 0, as its own library counts them."""
        place = f"row {line - _FIRST_LINE}" if self._is_frame else f"line {line}"
        return f"{self.name}, {place}"

    def skip_filler(self, row: list[str]) -> None:
        self.account.skip("repeated_header" if any(map(str.strip, row)) else "blank")

    def sample(self, columns: Sequence[int]) -> list[str]:
        return [row[c].strip() for row in self._sampled for c in columns if c < len(row)]

    def blocks(self) -> Iterator[RowBlock]:
        return chain([self._first], self._rest)

    def is_filler(self, row: list[str]) -> bool:
        """A blank row, or the header again."""
        return not any(map(str.strip, row)) or list(map(plain_name, row)) == self._own_header

    def _has_data(self, row: list[str]) -> bool:
        return not (self.is_filler(row) or row[0].startswith("\0"))


def typed_blocks(stretches: Iterator[Stretch]) -> Iterator[RowBlock]:
    """Rows are numbered as they would be in a CSV file, so that both give the same events."""
    line = _FIRST_LINE
    for length, columns in stretches:
        for start in range(0, length, _BLOCK_ROWS):
            lines = range(line, line + min(_BLOCK_ROWS, length - start))
            yield TypedRows(lines, columns, start)
            line = lines.stop


def find_header(line: str, is_known: Callable[[list[str]], object]) -> tuple[list[str], str] | None:
    """The line's cells and their delimiter, if under some delimiter they are a known header."""
    for delimiter in sorted(DELIMITERS, key=line.count, reverse=True):
        cells = _split(line, delimiter)
        if len(cells) > 1 and is_known([plain_name(cell) for cell in cells]):
            return cells, delimiter
    return None


def split_rows(blocks: Iterator[str], first: int, delimiter: str, width: int) -> Iterator[RowBlock]:
    """Of blocks of whole lines, which start at line `first`."""
    held = TextLines(first, [])
    for block in blocks:
        text = "\n".join([*held.text, block])
        if rows := _unquoted_rows(text, held.first, delimiter, width):
            held = TextLines(held.first + len(rows.lines), [])
        else:
            lines = TextLines(held.first, lines_in(text))
            rows, held = _quoted_rows(lines, delimiter, width, more_to_come=True)
        yield rows
    yield _quoted_rows(held, delimiter, width, more_to_come=False)[0]


def _unquoted_rows(text: str, first: int, delimiter: str, width: int) -> RowBlock | None:
    if not text or '"' in text:
        return None
    if COMPILED and (rows := plain_rows(text, first, delimiter, width)):
        return rows
    lines = lines_in(text)
    if max(map(len, lines)) > limits.LINE_BYTES:
        return None
    cells = delimiter.join(lines).split(delimiter)
    widths = [line.count(delimiter) + 1 for line in lines]
    return SplitRows(range(first, first + len(lines)), cells, widths)


def _quoted_rows(
    block: TextLines, delimiter: str, width: int, more_to_come: bool
) -> tuple[RowBlock, TextLines]:
    """Rows, and the lines at the end that may yet turn out to be one.

    A quoted cell may run over several lines, but a stray quote must not swallow the next rows.
    So lines are joined only if that gives a row of the header's width.
    """
    numbers, rows, lines, at = [], [], block.text, 0
    while at < len(lines):
        row, taken = _split(lines[at], delimiter), 1
        if lines[at].count('"') % 2:
            ahead = lines[at : at + _CELL_LINES_AT_MOST]
            reader = csv.reader([f"{line}\n" for line in ahead], delimiter=delimiter, strict=True)
            try:
                if len(joined := next(reader)) >= width and not any(joined[width:]):
                    row, taken = joined, reader.line_num
            except csv.Error:
                if more_to_come and reader.line_num == len(ahead) < _CELL_LINES_AT_MOST:
                    break
        numbers.append(block.first + at)
        rows.append(row)
        at += taken
    return rows_of(numbers, rows), TextLines(block.first + at, lines[at:])


def _split(line: str, delimiter: str) -> list[str]:
    if len(line) > limits.LINE_BYTES:
        return [f"\0is longer than {limits.LINE_BYTES:,} bytes"]
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), None) or [""]
