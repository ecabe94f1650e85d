"""The columns of Arrow's tables and streams, and so of Parquet files."""

from collections.abc import Iterable, Iterator
from typing import Any

import pyarrow as pa
from pyarrow import types

from onparity.readers.sources.frames.spelling import (
    TICK_NS,
    Spelling,
    decimal_cell,
    of_times,
    of_times_of_day,
)
from onparity.readers.sources.frames.values import Content, Numbers, Stretch, Values, stretches_of


class ArrowValues(Values):
    def __init__(self, array: Any, spelling: Spelling) -> None:
        if isinstance(array, pa.ChunkedArray):
            array = array.combine_chunks()
        if types.is_dictionary(array.type):
            array = _without_views(array.dictionary).take(array.indices)
        array = _without_views(array)
        kind, self.spell = array.type, spelling.of_any
        if types.is_timestamp(kind):
            self.spell, self.tick_ns = of_times(kind.unit, kind.tz), TICK_NS[kind.unit]
            array = array.view(pa.int64())
        elif types.is_time(kind) or types.is_duration(kind):
            self.spell = of_times_of_day(kind.unit)
            array = array.view(pa.int32() if types.is_time32(kind) else pa.int64())
        elif types.is_float32(kind):
            self.spell = spelling.of_float32
        elif types.is_decimal(kind):
            self.spell, array = decimal_cell, array.cast(pa.string())
        elif types.is_string(kind) or types.is_large_string(kind):
            self.is_text, array = True, array.fill_null("") if array.null_count else array
        self._array = array
        self._is_whole = bool(self.tick_ns) or types.is_integer(kind)

    def listed(self, rows: slice) -> list[Any]:
        return list(self._array[rows].to_pylist())

    def factorized(self) -> tuple[list[Any], Numbers] | None:
        try:
            encoded = self._array.dictionary_encode(null_encoding="encode")
        except pa.ArrowNotImplementedError:
            return None
        if encoded.indices.null_count:
            return None
        return encoded.dictionary.to_pylist(), _buffer(encoded.indices)

    def as_wholes(self) -> Numbers | None:
        try:
            return _buffer(self._array) if self._is_whole and not self._array.null_count else None
        except pa.ArrowInvalid:
            return None


def _without_views(array: Any) -> Any:
    """Few of Arrow's functions take the layout of text that polars gives."""
    return array.cast(pa.large_string()) if types.is_string_view(array.type) else array


def _buffer(integers: Any) -> memoryview:
    wide = integers.cast(pa.int64())
    return memoryview(wide.buffers()[1])[8 * wide.offset : 8 * (wide.offset + len(wide))].cast("q")


def content_of(data: Any, name: str) -> Content:
    if isinstance(data, pa.Table | pa.RecordBatch):
        return content_of_batches(data.schema.names, [data], name)
    stream = pa.RecordBatchReader.from_stream(data)
    return content_of_batches(stream.schema.names, stream, name)


def content_of_batches(
    titles: list[str], batches: Iterable[Any], name: str, nan: str = ""
) -> Content:
    spellings = [Spelling(name, title, nan) for title in titles]

    def stretches() -> Iterator[Stretch]:
        for batch in batches:
            for start, length in stretches_of(batch.num_rows):
                arrays = batch.slice(start, length).columns
                yield Stretch(length, list(map(ArrowValues, arrays, spellings)))

    return titles, stretches()
