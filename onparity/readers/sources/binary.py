"""Binary formats, turned into rows by their own libraries. Each is an extra."""

import io
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from itertools import chain
from typing import Any

from onparity.readers.sources.frames.values import STRETCH_ROWS
from onparity.readers.sources.partitions import folder_columns
from onparity.readers.sources.source import DamagedError, Source
from onparity.readers.sources.table import Table, typed_blocks
from onparity_core.values.errors import InputError

_SCHEMA_AT, _NO_SCHEMA = slice(24, 26), b"\xff\xff"
# By DBN's record type.
_QUOTE_SCHEMAS = {
    1: "mbp-1",
    10: "mbp-10",
    177: "cmbp-1",
    192: "cbbo-1s",
    193: "cbbo-1m",
    194: "tcbbo",
    195: "bbo-1s",
    196: "bbo-1m",
}


def _library(module: str, extra: str, source: Source) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"{source.name} needs the {extra} extra: pip install '.[{extra}]' in onparity's folder"
        ) from None


def dbn_as_csv(source: Source) -> Iterator[bytes]:
    dbn, text = _library("databento_dbn", "databento", source), io.BytesIO()
    try:
        schema, chunks = _with_schema(dbn, source)
        transcoder = dbn.Transcoder(
            text, dbn.Encoding.CSV, dbn.Compression.NONE, pretty_ts=False, schema=schema
        )
        for chunk in chunks:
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


def _with_schema(dbn: Any, source: Source) -> tuple[Any, Iterator[bytes]]:
    """A live recording's header names no schema, so its first quote does. Otherwise None."""
    chunks, held = _whole_records(source), b""
    while len(held) < _SCHEMA_AT.stop and (chunk := next(chunks, b"")):
        held += chunk
    chunks = chain([held], chunks)
    if held[_SCHEMA_AT] != _NO_SCHEMA:
        return None, chunks
    recording, before = _of_one_schema(dbn.DBNDecoder(), chunks, source.name), []
    for chunk, schema in recording:
        before.append(chunk)
        if schema:
            return dbn.Schema(schema), chain(before, (chunk for chunk, _ in recording))
    raise InputError(f"{source.name} is a Databento recording that holds no quotes")


def _of_one_schema(decoder: Any, chunks: Iterator[bytes], name: str) -> Iterator[tuple[bytes, str]]:
    """Each chunk with the schema of the quotes so far, since a second would be lost unseen."""
    schemas: set[str] = set()
    for chunk in chunks:
        decoder.write(chunk)
        kinds = {int(record.rtype) for record in decoder.decode() if hasattr(record, "rtype")}
        schemas |= {_QUOTE_SCHEMAS[kind] for kind in kinds & _QUOTE_SCHEMAS.keys()}
        if len(schemas) > 1:
            raise DamagedError(f"{name} mixes {' and '.join(sorted(schemas))}: record one schema")
        yield chunk, "".join(schemas)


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

    from onparity.readers.sources.frames.of_arrow import content_of_batches, int96_in_utc

    @contextmanager
    def noting_damage() -> Iterator[None]:
        try:
            yield
        except (arrow.ArrowException, OSError) as error:
            raise DamagedError(f"{source.name} is damaged: {error}") from None

    def batches() -> Iterator[Any]:
        with noting_damage():
            for batch in file.iter_batches(STRETCH_ROWS):
                yield batch if schema == batch.schema else batch.cast(schema)

    with noting_damage():
        file = parquet.ParquetFile(source.seekable_copy(stack))
        schema = int96_in_utc(file)
    # A file has null for what is missing, so its NaN is a fault, as in a CSV file.
    titles, stretches = content_of_batches(schema, batches(), source.name, nan="nan")
    shared = folder_columns(source.name, titles)
    return Table(source.name, titles, ",", typed_blocks(stretches), shared=shared)
