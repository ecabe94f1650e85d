"""A caller's frame as one of the inputs. No library is imported that the caller has not."""

import sys
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

from onparity.readers.sources.frames.values import Content
from onparity_core.values.errors import InputError


def _is(value: object, library: str, *classes: str) -> bool:
    module = sys.modules.get(library)
    return module is not None and any(isinstance(value, getattr(module, each)) for each in classes)


def is_frame(value: object) -> bool:
    """Also any other table that offers Arrow's stream. A lone column offers one too."""
    if _is(value, "pandas", "DataFrame") or _is(value, "polars", "DataFrame", "LazyFrame"):
        return True
    kind = type(value)
    is_table = hasattr(kind, "columns") or hasattr(kind, "schema")
    return is_table and hasattr(kind, "__arrow_c_stream__")


@dataclass(frozen=True, eq=False)
class Frame:
    name: str
    data: Any

    def content(self) -> Content:
        if _is(self.data, "pandas", "DataFrame"):
            from onparity.readers.sources.frames import of_pandas

            return of_pandas.content_of(self.data, self.name)
        if _is(self.data, "polars", "DataFrame", "LazyFrame"):
            from onparity.readers.sources.frames import of_polars

            return of_polars.content_of(self.data, self.name)
        if not find_spec("pyarrow"):
            raise InputError(f"{self.name} is read through Arrow: pip install pyarrow")
        from onparity.readers.sources.frames import of_arrow

        return of_arrow.content_of(self.data, self.name)
