"""An output file as a pandas frame. It does not need Arrow."""

from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from onparity.output.kinds import Kind, Kinds
from onparity.output.tables import plain_text

_READ_AS: dict[Kind, str] = {
    # Text repeats, so this way each is made and looked at only once.
    "text": "category",
    "whole": "Int64",
    "price": "float64",
    "money": "float64",
    "float": "float64",
}


def read_frame(path: Path, kinds: Kinds) -> Any:
    types = {name: _READ_AS.get(kind, "object") for name, kind in kinds.items()}
    frame = pd.read_csv(
        path,
        dtype=types,
        keep_default_na=False,
        na_values={name: [""] for name in types if types[name] == "float64"},
        # The quick way is exact up to 15 digits, which no price exceeds.
        float_precision="round_trip" if {"float", "money"} & {*kinds.values()} else None,
    )
    return pd.DataFrame({name: _typed(frame[name], kind) for name, kind in kinds.items()})


def _typed(column: Any, kind: Kind) -> Any:
    if kind == "text":
        texts = pd.Series(list(map(plain_text, column.cat.categories.tolist())), dtype=str)
        return pd.Series(texts.array.take(column.cat.codes.to_numpy()), dtype=texts.dtype)
    if kind in ("time", "date"):
        # numpy is far quicker at this than pandas, but takes no zone.
        times = pd.Series(column.to_numpy().astype("S29").astype("datetime64[ns]"))
        return times.dt.tz_localize("UTC") if kind == "time" else times
    if kind == "dates":
        days = [list(map(date.fromisoformat, cell.split())) for cell in column]
        return pd.Series(days, dtype=object)
    return column
