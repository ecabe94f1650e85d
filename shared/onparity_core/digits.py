"""Whole numbers from the digits within a text."""

from typing import Final

from mypy_extensions import i64

NOT_DIGITS: Final = -1
_ZERO: Final = 48
_MOST_DIGITS: Final = 19
_TENTH_OF_BOUND: Final = 900_000_000_000_000_000


def digits_at(text: str, start: i64, end: i64) -> i64:
    """The number below 9e18 that `text[start:end]` spells in ASCII digits, or `NOT_DIGITS`."""
    if not 0 < end - start <= _MOST_DIGITS:
        return NOT_DIGITS
    if not COMPILED:
        digits = text[start:end]
        if digits.isdecimal() and digits.isascii() and (whole := int(digits)) < 9 * 10**18:
            return whole
        return NOT_DIGITS
    number: i64 = 0
    for at in range(start, end):
        digit = i64(ord(text[at])) - _ZERO
        if digit < 0 or digit > 9 or number >= _TENTH_OF_BOUND:
            return NOT_DIGITS
        number = 10 * number + digit
    return number


COMPILED: Final = not hasattr(digits_at, "__code__")
"""A loop over characters is the quickest way in compiled code, and the slowest in any other."""
