"""Whole numbers written into a longer text, with no string made for each."""

from typing import Final

from librt.strings import StringWriter
from mypy_extensions import i64

_LEADING: Final = [str(number) for number in range(1000)]
THREE_DIGITS: Final = [f"{number:03d}" for number in range(1000)]


def write_digits(out: StringWriter, number: i64) -> None:
    if number < 1000:
        out.write(_LEADING[number] if number >= 0 else str(number))
    else:
        write_digits(out, number // 1000)
        out.write(THREE_DIGITS[number % 1000])
