"""Which sides of a quote count toward the NBBO, by the feeds' condition columns."""

from collections.abc import Callable
from typing import Final

from librt.vecs import vec
from mypy_extensions import i64

from onparity.readers.sources.columns import Columns, each_number

NEITHER: Final = 0
BID: Final = 1
ASK: Final = 2
BOTH: Final = BID | ASK


def sides_that_count(
    rule: Callable[..., int], fields: list[str], columns: Columns, count: int
) -> vec[i64]:
    """For each row, the sides that all of its conditions let count."""
    if not fields:
        return vec[i64]([BOTH] * count)
    return each_number("condition", rule, *[columns[field] for field in fields])
