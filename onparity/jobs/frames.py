"""A folder's tables as data frames, and as Parquet files."""

from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec
from numbers import Integral
from pathlib import Path
from typing import Any

from onparity.output.tables.cells import Kind, Kinds
from onparity.output.tables.files import TABLES, kinds_in
from onparity.output.tables.reading import Row
from onparity.readers.events import refuse_overwriting
from onparity.readers.sources.frames.frame import Frame
from onparity_core.values.errors import InputError, shown

__all__ = ["TABLES", "check_parquet", "comparison_as_frame", "table_as_frame", "write_parquets"]

_BACKENDS = "pandas", "polars"


def table_as_frame(folder: Path, table: str, backend: str) -> Any:
    if table not in TABLES:
        raise InputError(f"{shown(table)} is no table; there are {', '.join(TABLES)}")
    return _frame(folder / f"{table}.csv", backend)


def comparison_as_frame(folder: Path, rows: list[Row], backend: str) -> Any:
    """Its columns depend on the study, so their kinds are told from the rows."""
    kinds = {name: _kind_of([row[name] for row in rows]) for name in rows[0]}
    return _frame(folder / "compare.csv", backend, kinds)


def _kind_of(values: list[object]) -> Kind:
    if any(isinstance(value, str | bool) for value in values):
        return "text"
    known = [value for value in values if value is not None]
    return "whole" if known and all(isinstance(value, Integral) for value in known) else "float"


def _frame(path: Path, backend: str, kinds: Kinds | None = None) -> Any:
    if backend not in _BACKENDS:
        raise InputError(f"backend is 'pandas' or 'polars', not {shown(backend)}")
    if not find_spec(backend):
        others = [
            f", or use the installed one with backend={each!r}"
            for each in _BACKENDS
            if find_spec(each)
        ]
        raise InputError(f"{backend} is not installed: pip install {backend}{''.join(others)}")
    reader = import_module(f"onparity.output.frames.as_{backend}")
    try:
        return reader.read_frame(path, kinds or kinds_in(path))
    except FileNotFoundError:
        raise InputError(f"{path} is not there") from None


def check_parquet(out: Path, inputs: Sequence[Path | Frame] = ()) -> None:
    """Refuses before a job what `write_parquets` would fail at after it."""
    if not find_spec("pyarrow"):
        raise InputError(
            "Parquet output needs the parquet extra: pip install '.[parquet]' in onparity's folder"
        )
    refuse_overwriting(inputs, _parquets_in(out))


def write_parquets(folder: Path) -> None:
    """Beside each table."""
    from onparity.output.frames.as_parquet import write_parquet

    try:
        for path in _parquets_in(folder):
            if (source := path.with_suffix(".csv")).exists():
                write_parquet(source, path)
    except OSError as error:
        raise InputError(f"cannot write in {folder}: {error.strerror or error}") from None


def _parquets_in(folder: Path) -> list[Path]:
    return [folder / f"{table}.parquet" for table in TABLES]
