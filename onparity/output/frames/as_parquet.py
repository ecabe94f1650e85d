"""An output file as Parquet, a piece at a time."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa
from pyarrow import compute, csv, parquet

from onparity.output.archive.claiming import SIGNATURE
from onparity.output.archive.manifest import draft_of
from onparity.output.tables.cells import GUARDED, Kind, Kinds
from onparity.output.tables.files import kinds_in

GROUP_ROWS = 100_000
_TYPES: dict[Kind, Any] = {
    "text": pa.string(),
    "time": pa.timestamp("ns", "UTC"),
    "price": pa.decimal128(18, 6),
    "money": pa.decimal128(38, 9),
    "whole": pa.int64(),
    "float": pa.float64(),
    "date": pa.date32(),
    "dates": pa.list_(pa.date32()),
}


def write_parquet(source: Path, path: Path) -> None:
    kinds = kinds_in(source)
    schema = pa.schema({name: _TYPES[kind] for name, kind in kinds.items()})
    try:
        with parquet.ParquetWriter(draft_of(path), schema) as writer:
            for group in _groups(source, kinds):
                columns = [_typed(group[name], kind) for name, kind in kinds.items()]
                writer.write_table(pa.table(columns, schema=schema))
            writer.add_key_value_metadata({SIGNATURE: b""})
        draft_of(path).replace(path)
    finally:
        draft_of(path).unlink(missing_ok=True)


def _groups(source: Path, kinds: Kinds) -> Iterator[Any]:
    types = {name: _TYPES["text" if kind == "dates" else kind] for name, kind in kinds.items()}
    held, rows = [], 0
    with csv.open_csv(
        source,
        read_options=csv.ReadOptions(use_threads=False),
        parse_options=csv.ParseOptions(newlines_in_values=True),
        convert_options=csv.ConvertOptions(column_types=types, null_values=[""]),
    ) as batches:
        for batch in batches:
            held.append(batch)
            rows += batch.num_rows
            if rows >= GROUP_ROWS:
                yield pa.Table.from_batches(held)
                held, rows = [], 0
    if rows:
        yield pa.Table.from_batches(held)


def _typed(column: Any, kind: Kind) -> Any:
    if kind == "dates":
        return pa.array([cell.split() for cell in column.to_pylist()]).cast(_TYPES[kind])
    if kind == "text" and compute.any(compute.starts_with(column, "'")).as_py():
        return compute.replace_substring_regex(column, GUARDED, r"\1")
    return column
