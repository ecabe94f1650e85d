"""Rows that stay in Arrow's arrays of text, which Arrow itself can code."""

from collections.abc import Sequence
from typing import Any, final

from librt.vecs import vec
from mypy_extensions import i64

from onparity.readers.columns import Coded, Column, Rows


@final
class ArrowRows(Rows):
    def __init__(self, lines: Sequence[int], arrays: list[Any]) -> None:
        super().__init__(lines)
        self._arrays = arrays

    def each(self) -> list[list[str]]:
        return [list(row) for row in zip(*[array.to_pylist() for array in self._arrays])]

    def column(self, place: int) -> Column:
        return _ArrowColumn(self._arrays[place])


@final
class _ArrowColumn(Column):
    def __init__(self, array: Any) -> None:
        self._array = array

    def cells(self) -> list[str]:
        return list(self._array.to_pylist())

    def coded(self) -> Coded:
        encoded = self._array.dictionary_encode()
        codes = memoryview(encoded.indices.cast("int64").buffers()[1])[: 8 * len(encoded)].cast("q")
        return Coded(encoded.dictionary.to_pylist(), vec[i64](codes))
