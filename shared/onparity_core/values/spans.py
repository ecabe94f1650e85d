"""Looks at a span of a text where it stands, since a string for each would cost more."""

from typing import Final

from mypy_extensions import i64

NOT_DIGITS: Final = -1
_ZERO: Final = 48
_MOST_DIGITS: Final = 19


def digits_at(text: str, start: i64, end: i64) -> i64:
    """The number below 9e18 that `text[start:end]` spells in ASCII digits, or `NOT_DIGITS`."""
    length = end - start
    if length < 1 or length > _MOST_DIGITS or (length == _MOST_DIGITS and text[start] == "9"):
        return NOT_DIGITS
    if not COMPILED:
        digits = text[start:end]
        return int(digits) if digits.isdecimal() and digits.isascii() else NOT_DIGITS
    number: i64 = 0
    for at in range(start, end):
        digit = i64(ord(text[at])) - _ZERO
        if digit < 0 or digit > 9:
            return NOT_DIGITS
        number = 10 * number + digit
    return number


def stands_at(text: str, start: i64, part: str) -> bool:
    """Whether the part stands at `start`. The text must be long enough to hold it there."""
    if start == 0:
        return text.startswith(part)
    if not COMPILED:
        return text.startswith(part, start)
    differences: i64 = 0
    for at in range(i64(len(part))):
        differences |= i64(ord(text[start + at])) ^ i64(ord(part[at]))
    return not differences


COMPILED: Final = not hasattr(digits_at, "__code__")
"""A loop over characters is the quickest way in compiled code, and the slowest in any other."""
