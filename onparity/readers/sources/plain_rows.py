"""Rows that stay in their text: only the cells' ends are found, and few cells become a string.

This is arithmetic on bytes, so only the compiled build uses it. The other splits the text.
"""

from typing import Final, final

from librt.strings import read_u64_le
from librt.vecs import append, extend, vec
from mypy_extensions import i32, i64, u64

from onparity.readers.sources.columns import Coded, Column, RowBlock, SpanReader
from onparity_core.values import limits

_NEWLINE: Final = 10
_WORD: Final = 8
_EVERY_BYTE: Final = 0x0101010101010101
_BYTE_NUMBERS: Final = 0x0001020304050607
_FREE: Final = -1
_SCATTER: Final = 0x1E3779B97F4A7C15
"""An odd number with irregular bits, which spreads keys over a table."""


def plain_rows(text: str, first: int, delimiter: str, width: i64) -> RowBlock | None:
    """Of whole lines with no quotation marks. None unless all are ASCII, and of this width."""
    if not text.isascii() or "\0" in text:
        return None
    data = text.encode() + bytes(_WORD)
    ends, count = _cell_ends(data, len(text), ord(delimiter))
    if len(ends) != 1 + count * width:
        return None
    longest: i64 = limits.LINE_BYTES
    for row in range(count):
        start, end = i64(ends[row * width]) + 1, i64(ends[(row + 1) * width])
        if data[end] != _NEWLINE or end - start > longest:
            return None
    return _PlainRows(text, data, ends, first, count, width)


def _cell_ends(data: bytes, size: i64, delimiter: u64) -> tuple[vec[i32], i64]:
    """Where each delimiter and line feed stands, after a first -1, and the number of lines."""
    ends, found = vec[i32]([-1] * (size // 4 + _WORD + 1)), i64(1)
    lines: u64 = 0
    for at in range(i64(0), size, _WORD):
        if found + _WORD > len(ends):
            ends = extend(ends, ends[:])
        word = read_u64_le(data, at)
        feeds = _marked(word, _NEWLINE)
        lines += (feeds * _EVERY_BYTE) >> 56
        marks = feeds | _marked(word, delimiter)
        while marks:
            rest = marks & (marks - 1)
            # The lowest mark shifts its own byte's number into the top byte.
            ends[found] = i32(at + i64(((marks ^ rest) * _BYTE_NUMBERS) >> 56))
            marks, found = rest, found + 1
    return ends[:found], i64(lines)


def _marked(word: u64, byte: u64) -> u64:
    """Eight bytes of ASCII at once: 1 for each that is this byte, and 0 for each other."""
    differing = (word ^ (byte * _EVERY_BYTE)) + u64(0x7F) * _EVERY_BYTE
    return (~differing >> 7) & _EVERY_BYTE


@final
class _PlainRows(RowBlock):
    def __init__(
        self, text: str, data: bytes, ends: vec[i32], first: int, count: i64, width: i64
    ) -> None:
        super().__init__(range(first, first + int(count)))
        self.text = text
        self.data = data
        """The text, and enough after it for a whole word to be read at any cell."""
        self.ends = ends
        """Cell n lies between `ends[n]` and `ends[n + 1]`."""
        self.count = count
        self.width = width

    def each(self) -> list[list[str]]:
        columns = [self.column(place).cells() for place in range(int(self.width))]
        return [list(row) for row in zip(*columns)]

    def column(self, place: int) -> Column:
        return _PlainColumn(self, place)


@final
class _PlainColumn(Column):
    def __init__(self, rows: _PlainRows, place: i64) -> None:
        self._rows = rows
        self._place = place

    def cells(self) -> list[str]:
        text, ends, width = self._rows.text, self._rows.ends, self._rows.width
        cells = [""] * self._rows.count
        for row in range(self._rows.count):
            cell = row * width + self._place
            cells[row] = text[ends[cell] + 1 : ends[cell + 1]]
        return cells

    def read_by(self, reader: SpanReader) -> vec[i64]:
        text, ends, width = self._rows.text, self._rows.ends, self._rows.width
        values = vec[i64]([0] * self._rows.count)
        for row in range(self._rows.count):
            cell = row * width + self._place
            values[row] = reader.read(row, text, i64(ends[cell]) + 1, i64(ends[cell + 1]))
        return values

    def coded(self) -> Coded:
        """Looks each cell up in a hash table of the block's own, by its bytes."""
        rows = self._rows
        data, ends, count = rows.data, rows.ends, rows.count
        last_slot: i64 = (2 << int(count).bit_length()) - 1
        slots = vec[i32]([_FREE] * (last_slot + 1))
        codes = vec[i64]([0] * count)
        texts: list[str] = []
        keys, starts = vec[u64](), vec[i64]()
        cell, last_key, code = self._place - rows.width, u64(0), i64(_FREE)
        for row in range(count):
            cell += rows.width
            start = i64(ends[cell]) + 1
            length = i64(ends[cell + 1]) - start
            key = _word(data, start, length) if length <= _WORD else _digest(data, start, length)
            if key == last_key and code != _FREE and length <= _WORD:
                codes[row] = code
                continue
            last_key = key
            slot = i64((key * _SCATTER) >> 40) & last_slot
            code = i64(slots[slot])
            while code != _FREE and not (
                keys[code] == key and (length <= _WORD or _alike(data, starts[code], start, length))
            ):
                slot = (slot + 1) & last_slot
                code = i64(slots[slot])
            if code == _FREE:
                code = len(texts)
                slots[slot] = i32(code)
                keys, starts = append(keys, key), append(starts, start)
                texts.append(rows.text[start : start + length])
            codes[row] = code
        return Coded(texts, codes)


def _word(data: bytes, start: i64, length: i64) -> u64:
    """Up to eight bytes as a number. No byte is NUL, so different texts give different numbers."""
    word = read_u64_le(data, start)
    return word if length >= _WORD else word & ((u64(1) << u64(8 * length)) - 1)


def _digest(data: bytes, start: i64, length: i64) -> u64:
    """A longer text's key. It holds the length, and a top bit that no word of ASCII has."""
    digest: u64 = 0
    for at in range(i64(0), length, _WORD):
        digest = ((digest ^ (digest >> 32)) + _word(data, start + at, length - at)) * _SCATTER
    return (u64(1) << 63) | (u64(length) << 40) | (digest >> 24)


def _alike(data: bytes, one: i64, other: i64, length: i64) -> bool:
    for at in range(i64(0), length, _WORD):
        if _word(data, one + at, length - at) != _word(data, other + at, length - at):
            return False
    return True
