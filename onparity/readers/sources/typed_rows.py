"""Rows that stay in a frame's typed columns, so that a cell seldom becomes a string."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from onparity.readers.sources.columns import Coded, Column, RowBlock, Same, SpanReader
from onparity.readers.sources.frames.values import Values

_MINUTE: Final = 60_000_000_000
_UNSEEN: Final = -1


@final
class TypedRows(RowBlock):
    """As many rows of these columns as there are `lines`, from the row `start` on."""

    def __init__(self, lines: range, columns: list[Values], start: int) -> None:
        super().__init__(lines)
        self._columns = columns
        self._rows = slice(start, start + len(lines))

    def each(self) -> list[list[str]]:
        return [list(row) for row in zip(*[values.cells(self._rows) for values in self._columns])]

    def column(self, place: int) -> Column:
        return _TypedColumn(self._columns[place], self._rows)


@final
class _TypedColumn(Column):
    def __init__(self, values: Values, rows: slice) -> None:
        self._values = values
        self._rows = rows

    def cells(self) -> list[str]:
        if self._values.is_text:
            return self._values.cells(self._rows)
        texts, codes = self._values.coded
        return [texts[code] for code in vec[i64](codes[self._rows])]

    def coded(self) -> Coded:
        """Numbers the texts afresh, since a fault in another block's text is not this block's."""
        texts, all_codes = self._values.coded
        codes = vec[i64](all_codes[self._rows])
        if len(texts) == 1:
            return Same(texts[0], len(codes)).coded()
        renumbered = vec[i64]([_UNSEEN] * len(texts))
        seen: list[str] = []
        for row in range(len(codes)):
            code = codes[row]
            if renumbered[code] == _UNSEEN:
                renumbered[code] = len(seen)
                seen.append(texts[code])
            codes[row] = renumbered[code]
        return Coded(seen, codes)

    def read_by(self, reader: SpanReader) -> vec[i64]:
        wholes = self._values.wholes
        if wholes is None:
            return super().read_by(reader)
        numbers = vec[i64](wholes[self._rows])
        if self._values.tick_ns:
            return self._times(numbers, reader)
        for row in range(len(numbers)):
            numbers[row] = reader.read_number(row, numbers[row])
        return numbers

    def _times(self, ticks: vec[i64], reader: SpanReader) -> vec[i64]:
        """The reader is asked about each minute as text, so zones follow the rules of a file."""
        tick_ns: i64 = self._values.tick_ns
        in_minute: i64 = _MINUTE // tick_ns
        starts: dict[int, int] = {}
        first: i64 = 0
        start: i64 = 0
        for row in range(len(ticks)):
            tick = ticks[row]
            if not row or tick < first or tick >= first + in_minute:
                first = tick - tick % in_minute
                if first not in starts:
                    text = self._values.spell(first)
                    starts[first] = reader.read(row, text, 0, len(text))
                start = starts[first]
            ticks[row] = start + (tick - first) * tick_ns
        return ticks
