"""Values as the cells of a CSV file."""

from typing import Final, final

from librt.strings import BytesWriter
from librt.vecs import vec
from mypy_extensions import i64

from onparity_core.values.prices import format_price
from onparity_core.values.times import format_time

FORMULA_STARTS: Final = ("=", "+", "-", "@", "\t", "\r")
_PRICES_REMEMBERED: Final = 4093
_COMMA: Final = 0x2C
_NEWLINE: Final = 0x0A
_LEADING: Final = [b"%d" % number for number in range(1000)]
_PADDED: Final = [b"%03d" % number for number in range(1000)]


def as_text(value: str) -> str:
    """Users' text as a cell. An apostrophe keeps a spreadsheet from running it as a formula."""
    if value.isalnum():
        return value
    if value.startswith(FORMULA_STARTS):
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
    """Lines in the making, a cell at a time."""

    def __init__(self) -> None:
        self._out = BytesWriter()
        self._prices = vec[i64]([0] * _PRICES_REMEMBERED)
        self._price_cells = [b""] * _PRICES_REMEMBERED
        """The last price that fell in each slot, and how it is written."""
        self._second: i64 = -1
        self._clock = b""
        """That second, written up to its decimal point."""

    def take(self) -> bytes:
        lines = self._out.getvalue()
        self._out.truncate(0)
        return lines

    def end_line(self) -> None:
        self._out[len(self._out) - 1] = _NEWLINE

    def ready(self, cell: bytes) -> None:
        self._out.write(cell)
        self._out.append(_COMMA)

    def text(self, value: str) -> None:
        self.ready(as_text(value).encode())

    def word(self, value: str) -> None:
        """One of the exchange's own, which needs no care."""
        self.ready(value.encode())

    def number(self, number: i64) -> None:
        _write_digits(self._out, number)
        self._out.append(_COMMA)

    def size(self, size: i64) -> None:
        """A side with no price has no size either."""
        if size:
            _write_digits(self._out, size)
        self._out.append(_COMMA)

    def price(self, micros: i64) -> None:
        slot = micros % _PRICES_REMEMBERED
        if self._prices[slot] != micros:
            self._prices[slot], self._price_cells[slot] = micros, format_price(micros).encode()
        self.ready(self._price_cells[slot])

    def amount(self, micros: int) -> None:
        self.ready(dollars_cell(2 * micros).encode() if micros else b"0.00")

    def time(self, ts: i64) -> None:
        second, part, out = ts // 1_000_000_000, ts % 1_000_000_000, self._out
        if second != self._second:
            self._second, self._clock = second, format_time(ts).encode()[: -len("123456789Z")]
        out.write(self._clock)
        out.write(_PADDED[part // 1_000_000])
        out.write(_PADDED[part // 1000 % 1000])
        out.write(_PADDED[part % 1000])
        out.write(b"Z,")


def _write_digits(out: BytesWriter, number: i64) -> None:
    if number < 1000:
        out.write(_LEADING[number] if number >= 0 else b"%d" % number)
    else:
        _write_digits(out, number // 1000)
        out.write(_PADDED[number % 1000])
