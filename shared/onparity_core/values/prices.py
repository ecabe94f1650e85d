"""Prices are whole millionths of a dollar. Text becomes one here, once, and back."""

import re
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Final

from mypy_extensions import i64

from onparity_core.values import limits
from onparity_core.values.errors import BadValueError, shown

DOLLAR: Final = 1_000_000
NO_PRICE: Final[i64] = -(1 << 60)
"""In rows and in the book, what None is elsewhere. A price itself may be zero or negative."""

_DECIMAL = re.compile(r"\+?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?")
_FRACTION = re.compile(r"(?:([0-9]+)[ -]+)?([0-9]+)/([1-9][0-9]*)")
# A binary float is right to about 16 digits: what differs from a price beyond 13 is its noise.
_FLOAT_NOISE = Fraction(1, 10**13)


@lru_cache(maxsize=1 << 16)
def parse_price(value: object) -> int:
    """Micro-dollars from a number, from `"2.15"` or from `"2 1/8"`."""
    if isinstance(value, bool) or not isinstance(value, str | int | float | Decimal):
        raise BadValueError(f"{shown(value)} is not a price")
    exact = _dollars(str(value).strip().removeprefix("$")) * DOLLAR
    micros = round(exact)
    if micros > limits.PRICE_DOLLARS * DOLLAR:
        raise BadValueError(f"{shown(value)} is above the limit of {limits.PRICE_DOLLARS:,}")
    if abs(exact - micros) > micros * _FLOAT_NOISE:
        raise BadValueError(f"{shown(value)} is finer than a millionth of a dollar")
    return micros


def _dollars(text: str) -> Fraction:
    if len(text) <= limits.NAME_LENGTH:
        if _DECIMAL.fullmatch(text):
            return Fraction(Decimal(text))
        if parts := _FRACTION.fullmatch(text):
            return int(parts[1] or 0) + Fraction(int(parts[2]), int(parts[3]))
    raise BadValueError(f"{shown(text)} is {'negative' if text[:1] == '-' else 'not a price'}")


@lru_cache(maxsize=1 << 16)
def format_price(micros: int) -> str:
    """An exact decimal with at least two places."""
    dollars, part = divmod(abs(micros), DOLLAR)
    return f"{'-' * (micros < 0)}{dollars}.{f'{part:06d}'.rstrip('0'):0<2}"
