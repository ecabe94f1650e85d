"""The columns of Arrow's tables and streams, and so of Parquet files."""

import json
import re
from base64 import b64decode
from collections.abc import Iterable, Iterator
from typing import Any

import pyarrow as pa
from pyarrow import types

from onparity.readers.sources.frames.indexes import title_of_times
from onparity.readers.sources.frames.spelling import (
    PERIOD_TICKS,
    TICK_NS,
    Spelling,
    decimal_cell,
    of_times,
    of_times_of_day,
)
from onparity.readers.sources.frames.values import Content, Numbers, Stretch, Values, stretches_of

_UNNAMED_INDEX = re.compile(r"__index_level_\d+__")
_PERIOD = "pandas.period"


class ArrowValues(Values):
    def __init__(self, array: Any, spelling: Spelling, field: Any = None) -> None:
        if isinstance(array, pa.ChunkedArray):
            array = array.combine_chunks()
        if frequency := _frequency(field or pa.field("", array.type)):
            array = _starts_of_periods(getattr(array, "storage", array), frequency)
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


def _frequency(field: Any) -> str:
    """Of a column of pandas' periods. Until pandas has named their type, it is only metadata."""
    if getattr(field.type, "extension_name", "") == _PERIOD:
        return str(field.type.freq)
    metadata = field.metadata or {}
    if metadata.get(b"ARROW:extension:name") == _PERIOD.encode():
        return str(json.loads(metadata[b"ARROW:extension:metadata"])["freq"])
    return ""


def _starts_of_periods(ordinals: Any, frequency: str) -> Any:
    """Periods count from 1970 on a clock with no zone. One longer than a day is no time."""
    unit, ticks = PERIOD_TICKS.get(frequency.lstrip("0123456789"), ("", 0))
    if not unit:
        return pa.repeat(f"a period of {frequency}", len(ordinals))
    counts = ordinals
    if ticks > 1:
        from pyarrow.compute import multiply  # Slow to import

        counts = multiply(ordinals, ticks)
    return counts.view(pa.timestamp(unit))


def int96_in_utc(file: Any) -> Any:
    """A Parquet file's schema. INT96 times are UTC, unless Arrow wrote them and gave no zone."""
    schema, stored = file.schema_arrow, (file.metadata.metadata or {}).get(b"ARROW:schema")
    columns = map(file.schema.column, range(len(file.schema)))
    old = {column.path for column in columns if column.physical_type == "INT96"}
    if not old:
        return schema
    written = pa.ipc.read_schema(pa.py_buffer(b64decode(stored))) if stored else []
    zones = {field.name: getattr(field.type, "tz", None) for field in written}
    for place, field in enumerate(schema):
        if field.name in old and types.is_timestamp(field.type):
            zoned = pa.timestamp(field.type.unit, zones.get(field.name, "UTC"))
            schema = schema.set(place, field.with_type(zoned))
    return schema


def _titles(schema: Any) -> list[str]:
    titles: list[str] = schema.names
    for place, field in enumerate(schema):
        is_times = types.is_timestamp(field.type) or types.is_date(field.type) or _frequency(field)
        if is_times and _UNNAMED_INDEX.fullmatch(field.name):
            titles[place] = title_of_times(titles)
    return titles


def _without_views(array: Any) -> Any:
    """Few of Arrow's functions take the layout of text that polars gives."""
    return array.cast(pa.large_string()) if types.is_string_view(array.type) else array


def _buffer(integers: Any) -> memoryview:
    wide = integers.cast(pa.int64())
    return memoryview(wide.buffers()[1])[8 * wide.offset : 8 * (wide.offset + len(wide))].cast("q")


def content_of(data: Any, name: str) -> Content:
    if isinstance(data, pa.Table | pa.RecordBatch):
        return content_of_batches(data.schema, [data], name)
    stream = pa.RecordBatchReader.from_stream(data)
    return content_of_batches(stream.schema, stream, name)


def content_of_batches(schema: Any, batches: Iterable[Any], name: str, nan: str = "") -> Content:
    titles = _titles(schema)
    spellings = [Spelling(name, title, nan) for title in titles]

    def stretches() -> Iterator[Stretch]:
        for batch in batches:
            for start, length in stretches_of(batch.num_rows):
                arrays = batch.slice(start, length).columns
                yield Stretch(length, list(map(ArrowValues, arrays, spellings, schema)))

    return titles, stretches()
