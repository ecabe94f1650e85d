"""The columns of a polars frame. They need neither Arrow nor numpy."""

from importlib.util import find_spec
from typing import Any

import polars as pl

from onparity.readers.frames.spelling import (
    TICK_NS,
    Spelling,
    decimal_cell,
    of_times,
    of_times_of_day,
)
from onparity.readers.frames.values import Content, Numbers, Stretch, Values, stretches_of

_HAS_NUMPY = find_spec("numpy") is not None


class _PolarsValues(Values):
    def __init__(self, series: pl.Series, spelling: Spelling) -> None:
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
        self._series = series
        self._is_whole = bool(self.tick_ns) or kind.is_integer()

    def listed(self, rows: slice) -> list[Any]:
        return self._series[rows].to_list()

    def factorized(self) -> tuple[list[Any], Numbers] | None:
        series = self._series
        if not (series.dtype.is_numeric() or series.dtype == pl.String):
            return None
        values = series.unique()
        if self.is_text:
            codes = series.cast(pl.Enum(values)).to_physical()
        else:
            values = values.sort()
            codes = values.search_sorted(series, side="left")
        return values.to_list(), _numbers(codes.cast(pl.Int64))

    def as_wholes(self) -> Numbers | None:
        if not self._is_whole:
            return None
        wide = self._series.cast(pl.Int64, strict=False)
        return None if wide.null_count() else _numbers(wide)


def _numbers(series: pl.Series) -> Numbers:
    return memoryview(series.to_numpy().tobytes()).cast("q") if _HAS_NUMPY else series.to_list()


def content_of(data: pl.DataFrame | pl.LazyFrame, name: str) -> Content:
    frame = data.collect() if isinstance(data, pl.LazyFrame) else data
    columns = [(series, Spelling(name, series.name)) for series in frame.get_columns()]
    stretches = (
        Stretch(length, [_PolarsValues(each.slice(start, length), how) for each, how in columns])
        for start, length in stretches_of(frame.height)
    )
    return frame.columns, stretches
