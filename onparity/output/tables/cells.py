"""Values as the cells of a CSV file."""

from typing import Final, Literal, final

from librt.strings import StringWriter
from librt.vecs import vec
from mypy_extensions import i64

from onparity_core.values.digits import THREE_DIGITS, write_digits
from onparity_core.values.prices import NO_PRICE, format_price
from onparity_core.values.times import format_time

FORMULA_STARTS: Final = ("=", "+", "-", "@", "\t", "\r")
GUARDED: Final = f"^'('*[{''.join(FORMULA_STARTS).replace('-', '')}-])"
"""Finds the apostrophe that keeps text from being a formula, and captures what follows it."""
Kind = Literal["text", "time", "price", "money", "whole", "float", "date", "dates"]
Kinds = dict[str, Kind]
_PRICES_REMEMBERED: Final = 4093
_COMMA: Final = 0x2C
_NEWLINE: Final = 0x0A
_SECONDS: Final = [f"{second:02d}." for second in range(60)]


def as_text(value: str) -> str:
    """Users' text as a cell. An apostrophe keeps a spreadsheet from running it as a formula.

    Text that looks as if it had been given one gets one too, so that no two texts share a cell.
    """
    if value.isalnum():
        return value
    if value.lstrip("'").startswith(FORMULA_STARTS):
        value = "'" + value
    if "," in value or ";" in value or '"' in value or "\n" in value or "\r" in value:
        return '"' + value.replace('"', '""') + '"'
    return value


def dollars_cell(halves: int) -> str:
    """Halves of a millionth of a dollar, as an exact decimal with at least two places."""
    if not halves:
        return "0.00"
    digits = str(5 * abs(halves)).zfill(8)
    return f"{'-' if halves < 0 else ''}{digits[:-7]}.{digits[-7:-5]}{digits[-5:].rstrip('0')}"


@final
class Cells:
    """Lines in the making, a cell at a time. Each method takes its column's name and a value."""

    def __init__(self) -> None:
        self.columns: Kinds | None = None
        """If set, it gets each column's name and kind."""
        self._out = StringWriter()
        self._in_line = False
        self._prices = vec[i64]()
        self._price_cells: list[str] = []
        """The last price that fell in each slot, and how it is written."""
        self._minute: i64 = -1
        self._clock = ""
        """That minute, written up to its seconds."""

    def take(self) -> str:
        lines, self._out = self._out.getvalue(), StringWriter()
        return lines

    def end_line(self) -> None:
        self._out.append(_NEWLINE)
        self._in_line = False

    def _start(self, column: str, kind: Kind) -> StringWriter:
        if self.columns is not None:
            self.columns[column] = kind
        if self._in_line:
            self._out.append(_COMMA)
        self._in_line = True
        return self._out

    def text(self, column: str, value: str) -> None:
        out = self._start(column, "text")
        if value:
            out.write(as_text(value))

    def word(self, column: str, value: str) -> None:
        """Text that needs no care: one of the exchange's own words, or what `as_text` gave."""
        self._start(column, "text").write(value)

    def numbered(self, column: str, head: str, mark: str, number: i64) -> None:
        """An id such as `XYZ-12`. With the number 0 there is none."""
        out = self._start(column, "text")
        if number and head.isalnum():
            out.write(head)
            out.write(mark)
            write_digits(out, number)
        elif number:
            out.write(as_text(f"{head}{mark}{number}"))

    def number(self, column: str, number: i64) -> None:
        write_digits(self._start(column, "whole"), number)

    def size(self, column: str, size: i64) -> None:
        out = self._start(column, "whole")
        if size:
            write_digits(out, size)

    def price(self, column: str, micros: i64, size: i64 = 1) -> None:
        """A side with no size has no price either."""
        out = self._start(column, "price")
        if micros == NO_PRICE or not size:
            return
        if not self._price_cells:
            self._prices = vec[i64]([NO_PRICE] * _PRICES_REMEMBERED)
            self._price_cells = [""] * _PRICES_REMEMBERED
        slot = micros % _PRICES_REMEMBERED
        if self._prices[slot] != micros:
            self._prices[slot], self._price_cells[slot] = micros, format_price(micros)
        out.write(self._price_cells[slot])

    def money(self, column: str, halves: int | None) -> None:
        out = self._start(column, "money")
        if halves is not None:
            out.write(dollars_cell(halves))

    def time(self, column: str, ts: i64) -> None:
        """0 is for one that is not known."""
        out, second, part = self._start(column, "time"), ts // 1_000_000_000, ts % 1_000_000_000
        if not ts:
            return
        if second // 60 != self._minute:
            self._minute, self._clock = second // 60, format_time(ts)[: -len("59.123456789Z")]
        out.write(self._clock)
        out.write(_SECONDS[second % 60])
        out.write(THREE_DIGITS[part // 1_000_000])
        out.write(THREE_DIGITS[part // 1000 % 1000])
        out.write(THREE_DIGITS[part % 1000])
        out.write("Z")

    def other(self, column: str, kind: Kind, value: object) -> None:
        self._start(column, kind).write("" if value is None else str(value))
