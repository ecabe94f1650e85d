"""Parquet copies of a folder's CSV files."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from onparity.output.tables.files import TABLES
from onparity.readers.events import refuse_overwriting
from onparity.readers.sources.frames.frame import Frame
from onparity_core.values.errors import InputError


@contextmanager
def parquet_beside(out: Path, wanted: bool, inputs: Sequence[Path | Frame] = ()) -> Iterator[None]:
    """Around a job that writes CSV files in `out`. What would fail after it is refused before."""
    paths = [out / f"{table}.parquet" for table in TABLES]
    if not wanted:
        yield
        return
    if not find_spec("pyarrow"):
        raise InputError(
            "Parquet output needs the parquet extra: pip install '.[parquet]' in onparity's folder"
        )
    refuse_overwriting(inputs, paths)
    from onparity.output.frames.as_parquet import write_parquet

    yield
    try:
        for path in paths:
            if (source := path.with_suffix(".csv")).exists():
                write_parquet(source, path)
    except OSError as error:
        raise InputError(f"cannot write in {out}: {error.strerror or error}") from None
