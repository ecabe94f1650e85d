"""An output file as a pandas frame. It does not need Arrow."""

from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from onparity.output.tables.cells import Kind, Kinds
from onparity.output.tables.reading import plain_text

_NUMBERS: dict[Kind, str] = {"whole": "float64", "price": "float64", "money": "float64"}
_PAST_A_FLOAT = ("seq", "position", "exchange_volume", "unmatched_volume")
"""Whole numbers that may have more digits than a float. Reading the others as floats is quicker."""


def read_frame(path: Path, kinds: Kinds) -> Any:
    types = {name: _NUMBERS.get(kind, "object") for name, kind in kinds.items()}
    types |= {name: "int64" for name in _PAST_A_FLOAT if name in kinds}
    gaps = {name: [""] for name in types if types[name] == "float64"}
    frame = pd.read_csv(path, dtype=types, keep_default_na=False, na_values=gaps)
    return pd.DataFrame({name: _typed(frame[name], kind) for name, kind in kinds.items()})


def _typed(column: Any, kind: Kind) -> Any:
    if kind == "text":
        codes, cells = pd.factorize(column.to_numpy())
        texts = pd.Series(list(map(plain_text, cells)), dtype=str)
        return texts.take(codes).reset_index(drop=True)
    if kind == "whole":
        return column.astype("Int64")
    if kind == "float":
        # Some releases of pandas misread the last of 17 digits.
        return pd.Series([float(cell or "nan") for cell in column], dtype="float64")
    if kind in ("time", "date"):
        # numpy is far quicker at this than pandas, but takes no zone: 29 characters leave it out.
        times = pd.Series(column.to_numpy().astype("S29").astype("datetime64[ns]"))
        return times.dt.tz_localize("UTC") if kind == "time" else times
    if kind == "dates":
        days = [list(map(date.fromisoformat, cell.split())) for cell in column]
        return pd.Series(days, dtype=object)
    return column
