"""Binary formats, turned into rows of text by their own libraries. Each is an extra."""

import io
from collections.abc import Iterator
from contextlib import ExitStack
from importlib import import_module
from typing import Any

from onparity.readers.arrow_rows import ArrowRows
from onparity.readers.columns import Rows, rows_of
from onparity.readers.source import DamagedError, Source
from onparity.readers.table import Table
from onparity_core.errors import InputError

PARQUET_ROWS = 2000


def _library(module: str, extra: str, source: Source) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"{source.name} needs the {extra} extra: pip install '.[{extra}]' in onparity's folder"
        ) from None


def dbn_as_csv(source: Source) -> Iterator[bytes]:
    dbn, text = _library("databento_dbn", "databento", source), io.BytesIO()
    transcoder = dbn.Transcoder(text, dbn.Encoding.CSV, dbn.Compression.NONE, pretty_ts=False)
    try:
        for chunk in _whole_records(source):
            transcoder.write(chunk)
            transcoder.flush()
            yield text.getvalue()
            text.seek(0)
            text.truncate()
    except BaseException as error:
        # The decoder's panics are no `Exception`, and have no class that can be imported.
        panicked = type(error).__name__ == "PanicException"
        if not (panicked or isinstance(error, dbn.DBNError | ValueError)):
            raise
        raise DamagedError(f"{source.name} is damaged: {error}") from None


def _whole_records(source: Source) -> Iterator[bytes]:
    """Follows the records' lengths, since the decoder says nothing of a last one cut short."""
    at = 8 + int.from_bytes(source.head[4:8], "little")
    for chunk in source.chunks():
        yield chunk
        while at < len(chunk):
            at += 4 * (chunk[at] or 1)
        at -= len(chunk)
    if at:
        raise DamagedError(f"{source.name} is cut short")


def parquet_table(source: Source, stack: ExitStack) -> Table:
    arrow = _library("pyarrow", "parquet", source)
    parquet = _library("pyarrow.parquet", "parquet", source)

    def as_text(column: Any) -> Any:
        if arrow.types.is_nested(column.type) or arrow.types.is_binary(column.type):
            return arrow.repeat("", len(column))
        return column.cast(arrow.string()).fill_null("")

    def blocks() -> Iterator[Rows]:
        """The header first. Rows are numbered as they would be in a CSV file."""
        try:
            file, line = parquet.ParquetFile(source.seekable_copy(stack)), 2
            yield rows_of([1], [file.schema_arrow.names])
            for batch in file.iter_batches(PARQUET_ROWS):
                lines = range(line, line + batch.num_rows)
                yield ArrowRows(lines, list(map(as_text, batch.columns)))
                line = lines.stop
        except (arrow.ArrowException, OSError) as error:
            raise DamagedError(f"{source.name} is damaged: {error}") from None

    rows = blocks()
    return Table(source.name, next(rows).each()[0], ",", rows)
