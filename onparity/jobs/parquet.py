"""Parquet copies of a folder's CSV files."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from onparity.output.kinds import TABLES
from onparity.readers.events import refuse_overwriting
from onparity.readers.frames.frame import Frame
from onparity.readers.source import files_in
from onparity_core.errors import InputError

log = logging.getLogger("onparity")


@contextmanager
def parquet_beside(out: Path, wanted: bool, inputs: Sequence[Path | Frame] = ()) -> Iterator[None]:
    """Around a job that writes CSV files in `out`. What would fail after it is refused before."""
    paths = [out / f"{table}.parquet" for table in TABLES]
    if not wanted:
        yield
        if (out / "trades.parquet").exists():
            log.warning("the Parquet files in %s are not from this run, unlike the CSV files", out)
        return
    if not find_spec("pyarrow"):
        raise InputError(
            "Parquet output needs the parquet extra: pip install '.[parquet]' in onparity's folder"
        )
    for given in files_in(inputs):
        refuse_overwriting(given, paths)
    from onparity.output.as_parquet import write_parquet

    yield
    try:
        for path in paths:
            if (source := path.with_suffix(".csv")).exists():
                write_parquet(source, path)
    except OSError as error:
        raise InputError(f"cannot write in {out}: {error.strerror or error}") from None
