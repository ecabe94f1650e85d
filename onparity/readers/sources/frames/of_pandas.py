"""The columns of a pandas frame, and what its index holds. They do not need Arrow."""

from collections.abc import Hashable
from typing import Any

import pandas as pd

from onparity.readers.sources.frames.indexes import title_of_times
from onparity.readers.sources.frames.spelling import (
    PERIOD_TICKS,
    TICK_NS,
    Spelling,
    of_times,
    of_times_of_day,
)
from onparity.readers.sources.frames.values import Content, Numbers, Stretch, Values, stretches_of

_OF_ONE_TYPE = ("string", "bytes", "date", "time", "decimal", "integer", "boolean", "empty")
"""Among other objects some are equal that are spelled apart, as 1 and True are, or have no hash."""


class _PandasValues(Values):
    def __init__(self, array: Any, spelling: Spelling) -> None:
        kind, self.spell = array.dtype, spelling.of_any
        self._is_whole = kind.kind in "iuM"
        if kind.kind in "Mm":
            unit = getattr(array, "unit", "ns")
            if kind.kind == "M":
                self.spell, self.tick_ns = of_times(unit, array.tz), TICK_NS[unit]
            else:
                self.spell = of_times_of_day(unit)
            array = pd.arrays.IntegerArray(array.asi8, array.isna())
        elif kind.kind == "f" and kind.type.__name__ == "float32":
            self.spell = spelling.of_float32
        elif isinstance(kind, pd.StringDtype):
            self.is_text, array = True, array.fillna("") if array.isna().any() else array
        self._array = array

    def listed(self, rows: slice) -> list[Any]:
        return _objects(self._array[rows], self.is_text)

    def factorized(self) -> tuple[list[Any], Numbers] | None:
        array = self._array
        is_objects = array.dtype.name == "object"
        if is_objects and pd.api.types.infer_dtype(array, skipna=True) not in _OF_ONE_TYPE:
            return None
        try:
            codes, values = array.factorize()
        except (TypeError, UnicodeEncodeError):
            return None
        # A missing value has the code -1.
        return [self.spell(None) if self.is_text else None, *_objects(values)], _buffer(codes + 1)

    def as_wholes(self) -> Numbers | None:
        if not self._is_whole or self._array.isna().any():
            return None
        numbers = self._array.to_numpy(self._array.dtype.type)
        return _buffer(numbers) if int(numbers.max()) < 2**63 else None


def _objects(array: Any, is_full: bool = False) -> list[Any]:
    objects: list[Any] = pd.Series(array, dtype=object, copy=False).tolist()
    return objects if is_full else [None if each is pd.NA else each for each in objects]


def _buffer(numbers: Any) -> memoryview:
    return memoryview(numbers.astype("int64", copy=False).tobytes()).cast("q")


def _values_of(array: Any, spelling: Spelling) -> Values:
    if type(array.dtype).__name__ == "ArrowDtype":
        from onparity.readers.sources.frames.of_arrow import ArrowValues

        return ArrowValues(array.__arrow_array__(), spelling)
    return _PandasValues(array, spelling)


def content_of(frame: Any, name: str) -> Content:
    titles = [_title(label) for label in frame.columns]
    arrays = [_plain(series) for _, series in frame.items()]
    for place, label in enumerate(frame.index.names):
        level = _level(frame.index, place)
        title = _title(label) or _meaning_of(level, titles)
        is_copy = title in titles and level.equals(arrays[titles.index(title)])
        if title and not is_copy:
            titles.append(title)
            arrays.append(level)
    columns = [(array, Spelling(name, title)) for array, title in zip(arrays, titles)]
    stretches = (
        Stretch(length, [_values_of(each[start : start + length], how) for each, how in columns])
        for start, length in stretches_of(len(frame))
    )
    return titles, stretches


def _title(label: Hashable) -> str:
    if isinstance(label, tuple):
        return " ".join(filter(None, map(_title, label)))
    return "" if label is None else str(label)


def _level(index: Any, place: int) -> Any:
    return _plain(index.get_level_values(place))


def _plain(column: Any) -> Any:
    """The array of a series or an index, in a form that all of pandas' functions take."""
    kind = column.dtype
    if isinstance(kind, pd.SparseDtype):
        return pd.Series(column.array.to_dense()).array
    if (
        isinstance(kind, pd.PeriodDtype)
        and column.array.freqstr.lstrip("0123456789") in PERIOD_TICKS
    ):
        return column.array.to_timestamp()
    if getattr(kind, "byteorder", "=") in "<>":
        return pd.Series(column.to_numpy().astype(kind.newbyteorder("="))).array
    return column.array


def _meaning_of(level: Any, titles: list[str]) -> str:
    """The title of an index that has no name. Mere row numbers get none."""
    if level.dtype.kind in "iu" or not len(level):
        return ""
    if pd.api.types.infer_dtype(level, skipna=True) not in ("datetime64", "datetime", "date"):
        return "index"
    return title_of_times(titles)
