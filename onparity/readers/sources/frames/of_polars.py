"""The columns of a polars frame. They need neither Arrow nor numpy."""

from importlib.util import find_spec
from typing import Any, cast

import polars as pl

from onparity.readers.sources.frames.spelling import (
    TICK_NS,
    Spelling,
    decimal_cell,
    of_times,
    of_times_of_day,
)
from onparity.readers.sources.frames.values import Content, Numbers, Stretch, Values, stretches_of

_HAS_NUMPY = find_spec("numpy") is not None
_FEW = 1024
"""Whole numbers below this, as most sizes are, can be their own codes."""


class _Texts:
    """A column's texts in the last stretch. They are usually those of the next one too."""

    def __init__(self) -> None:
        self._listed: list[str] = []
        self._enum = pl.Enum([])

    def factorized(self, series: pl.Series) -> tuple[list[str], Numbers]:
        coded = series.cast(self._enum, strict=False)
        if coded.null_count():
            texts = series.unique()
            self._listed, self._enum = texts.to_list(), pl.Enum(texts)
            coded = series.cast(self._enum)
        return self._listed, _numbers(coded.to_physical())


class _PolarsValues(Values):
    def __init__(self, series: pl.Series, spelling: Spelling, texts: _Texts) -> None:
        kind, self.spell = series.dtype, spelling.of_any
        if isinstance(kind, pl.Datetime):
            self.spell = of_times(kind.time_unit, kind.time_zone)
            self.tick_ns, series = TICK_NS[kind.time_unit], series.to_physical()
        elif isinstance(kind, pl.Duration | pl.Time):
            self.spell = of_times_of_day(getattr(kind, "time_unit", "ns"))
            series = series.to_physical()
        elif isinstance(kind, pl.Float32):
            self.spell = spelling.of_float32
        elif isinstance(kind, pl.Decimal):
            self.spell, series = decimal_cell, series.cast(pl.String)
        elif isinstance(kind, pl.String | pl.Categorical | pl.Enum | pl.Date | pl.Null):
            self.is_text, series = True, series.cast(pl.String)
            series = series.fill_null("") if series.null_count() else series
        self._series, self._texts = series, texts
        self._is_whole = bool(self.tick_ns) or kind.is_integer()

    def listed(self, rows: slice) -> list[Any]:
        return self._series[rows].to_list()

    def factorized(self) -> tuple[list[Any], Numbers] | None:
        series = self._series
        if self.is_text:
            return self._texts.factorized(series)
        if not series.dtype.is_numeric():
            return None
        if (
            self.wholes is not None
            and 0 <= cast(int, series.min()) <= (most := cast(int, series.max())) < _FEW
        ):
            return list(range(most + 1)), self.wholes
        values = series.unique().sort()
        return values.to_list(), _numbers(values.search_sorted(series, side="left"))

    def as_wholes(self) -> Numbers | None:
        if not self._is_whole:
            return None
        wide = self._series.cast(pl.Int64, strict=False)
        return None if wide.null_count() else _numbers(wide)


def _numbers(series: pl.Series) -> Numbers:
    if not _HAS_NUMPY:
        return series.to_list()
    return memoryview(series.to_numpy().astype("int64").tobytes()).cast("q")


def content_of(data: pl.DataFrame | pl.LazyFrame, name: str) -> Content:
    frame = data.collect() if isinstance(data, pl.LazyFrame) else data
    columns = [(series, Spelling(name, series.name), _Texts()) for series in frame.get_columns()]
    stretches = (
        Stretch(
            length,
            [_PolarsValues(each.slice(start, length), how, texts) for each, how, texts in columns],
        )
        for start, length in stretches_of(frame.height)
    )
    return frame.columns, stretches
