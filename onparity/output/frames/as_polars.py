"""An output file as a polars frame."""

from pathlib import Path

import polars as pl

from onparity.output.tables.cells import GUARDED, Kind, Kinds

_NUMBERS = {"whole": pl.Int64, "price": pl.Float64, "money": pl.Float64, "float": pl.Float64}


def read_frame(path: Path, kinds: Kinds) -> pl.DataFrame:
    schema = {name: _NUMBERS.get(kind, pl.String) for name, kind in kinds.items()}
    frame = pl.read_csv(path, schema=schema, glob=False)
    return frame.select(_typed(pl.col(name), kind) for name, kind in kinds.items())


def _typed(column: pl.Expr, kind: Kind) -> pl.Expr:
    if kind == "time":
        naive = column.str.to_datetime("%Y-%m-%dT%H:%M:%S%.9fZ", time_unit="ns", cache=False)
        return naive.dt.replace_time_zone("UTC")
    if kind == "date":
        return column.str.to_date("%Y-%m-%d")
    if kind == "dates":
        days = column.fill_null("").str.extract_all(r"\S+")
        return days.list.eval(pl.element().str.to_date("%Y-%m-%d"))
    return column.fill_null("").str.replace(GUARDED, "${1}") if kind == "text" else column
