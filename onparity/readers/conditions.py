"""Which sides of a quote count toward the NBBO, by the feeds' condition columns."""

from collections.abc import Callable
from functools import lru_cache
from typing import Final

from librt.vecs import vec
from mypy_extensions import i64

from onparity.readers.columns import Columns, Same, each_number

NEITHER: Final = 0
BID: Final = 1
ASK: Final = 2
BOTH: Final = BID | ASK

# Any other condition withdraws the market's quote.
_CTA: Final = dict.fromkeys("ROABHW", BOTH) | {"F": BID, "E": ASK}
_UTP: Final = dict.fromkeys("ROABHY", BOTH)
_OPRA: Final = dict.fromkeys(("", *"ABOC"), BOTH) | {"X": BID, "Y": ASK}


@lru_cache(maxsize=256)
def _taq_sides(condition: str, source: str) -> int:
    return (_UTP if source.strip().upper() == "N" else _CTA).get(condition.strip().upper(), NEITHER)


def _opra_sides(condition: str) -> int:
    return _OPRA.get(condition.strip().upper(), NEITHER)


# Each rule holds in a table that has the first of its fields.
_RULES: Final[list[tuple[Callable[..., int], list[str]]]] = [
    (_taq_sides, ["taq_condition", "taq_source"]),
    (_opra_sides, ["opra_condition"]),
]


def sides_that_count(columns: Columns, count: int) -> vec[i64]:
    """For each row, the sides that all of its conditions let count."""
    blank = Same("", count)
    allowed = [
        each_number("condition", rule, *[columns.get(field, blank) for field in fields])
        for rule, fields in _RULES
        if fields[0] in columns
    ]
    sides = allowed.pop() if allowed else vec[i64]([BOTH] * count)
    for others in allowed:
        sides = vec[i64]([one & other for one, other in zip(sides, others)])
    return sides
