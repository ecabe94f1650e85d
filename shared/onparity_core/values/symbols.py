"""Names: ids, markets, OSI option symbols and their classes."""

import re
from datetime import date
from functools import lru_cache
from typing import Final
from unicodedata import normalize

from onparity_core.values import limits
from onparity_core.values.errors import BadValueError, shown
from onparity_core.values.notations import option_parts

SHARES_PER_CONTRACT: Final = 100

_OSI = re.compile(r"(?:O:)?([A-Z0-9.]{1,6}) *(\d{6}[CP]\d{8})", re.ASCII)
_OSI_TAIL = 15
_CLASSES: Final[dict[str, str]] = {}
_CLASSES_REMEMBERED: Final = 1 << 18
# Polygon marks a preferred share, a right or a when-issued share with a small letter.
_MARKED_TICKER = re.compile(r"[A-Z]+p[A-Z]w?|[A-Z]{2,}(?:[pr]w?|w)")


def parse_name(value: object) -> str:
    """An id, member or account: short printable text, kept as it is written."""
    if isinstance(value, bool) or not isinstance(value, (str, int)):
        raise BadValueError(f"{shown(value)} is not text")
    name = str(value).strip()
    if not name:
        raise BadValueError("is empty")
    if len(name) > limits.NAME_LENGTH:
        raise BadValueError(f"{shown(name)} is longer than {limits.NAME_LENGTH} characters")
    if "\ufffd" in name:
        raise BadValueError(f"{shown(name)} is not UTF-8: name the file's own with --encoding")
    if not name.isprintable():
        raise BadValueError(f"{shown(name)} holds a character that cannot be printed")
    return name


@lru_cache(maxsize=1 << 12)
def parse_upper(value: object) -> str:
    """A market or a class, in upper case and in Unicode's plainest spelling.

    A ticker such as BCpC keeps its small letter, since BCPC is another security.
    """
    if isinstance(value, str) and _MARKED_TICKER.fullmatch(value.strip()):
        return parse_name(value)
    return parse_name(normalize("NFKC", value).upper() if isinstance(value, str) else value)


@lru_cache(maxsize=1 << 18)
def parse_symbol(value: object) -> str:
    """An option as its compact OSI symbol, or any other symbol in upper case."""
    symbol = parse_upper.__wrapped__(value)
    try:
        if symbol[0] != "." and (osi := _OSI.fullmatch(symbol)):
            symbol = osi[1] + osi[2]
            expiry_of(symbol)
            return symbol
        parts = option_parts(symbol)
    except ValueError:
        raise BadValueError(f"{shown(value)} expires on no real date") from None
    return symbol if parts is None else osi_symbol(parts[0], parts[1], parts[2], parts[3])


def class_of(symbol: str) -> str:
    """An option's root. Any other symbol is a class of its own."""
    # Compiled code calls a plain function in a fifth of the time that `lru_cache` takes.
    name = _CLASSES.get(symbol)
    if name is None:
        if len(_CLASSES) >= _CLASSES_REMEMBERED:
            _CLASSES.clear()
        name = _CLASSES[symbol] = symbol[:-_OSI_TAIL] if _OSI.fullmatch(symbol) else symbol
    return name


def is_option(symbol: str) -> bool:
    return class_of(symbol) != symbol


def shares_in(symbol: str) -> int:
    """For each one of a quantity. A stock's size counts as it is."""
    return SHARES_PER_CONTRACT if is_option(symbol) else 1


def expiry_of(symbol: str) -> date:
    """An option's last day. A stock has none, which is `date.max`."""
    if not is_option(symbol):
        return date.max
    digits = symbol[-_OSI_TAIL:]
    year = int(digits[:2])
    return date(year + (1900 if year >= 90 else 2000), int(digits[2:4]), int(digits[4:6]))


def osi_symbol(root: str, expiry: date, right: str, strike_micros: int) -> str:
    thousandths, finer = divmod(strike_micros, 1000)
    if finer or not 0 < thousandths < 10**8 or right not in ("C", "P"):
        raise BadValueError("has a strike or a right that no option has")
    return f"{root}{expiry:%y%m%d}{right}{thousandths:08d}"
