"""Which series an event means, where several of its fields name one."""

import re
from collections.abc import Callable, Iterable
from typing import Final, final

from onparity_core.parsing.fields import Field
from onparity_core.parsing.synonyms import is_no_value, plain_name
from onparity_core.protocol.events import Event, Sent, SeriesEvent
from onparity_core.values import limits
from onparity_core.values.errors import BadValueError, shown
from onparity_core.values.notations import looks_like_option, starts_as_option
from onparity_core.values.symbols import class_of, is_option, parse_symbol

_SHORTEST_OPTION: Final = 9
_NAMES_OF_A_ROOT: Final = ("symbol", "sym", "ticker", "root")
"""An `underlying` may be unlike the root, as after a merger. An `instrument` may say `option`."""
_DOUBTS_TOLD: Final = 20
_NAME_OF_A_SERIES: Final = re.compile(
    "contract|option|symbol|series|instrument|security|ticker|description|^osi$|^occ$"
)


def option_in(value: object) -> str:
    """The OSI symbol of the option that a value names, if it names one."""
    if type(value) is not str or not _SHORTEST_OPTION <= len(value) <= limits.NAME_LENGTH:
        return ""
    if not starts_as_option(value):
        return ""
    try:
        symbol = parse_symbol(value)
    except BadValueError:
        return ""
    return symbol if is_option(symbol) else ""


def agreed_series(name: str, symbol: object, others: Iterable[tuple[str, object]]) -> object:
    """The option that one of the other fields names, or else the `symbol` as it is."""
    for other, value in others:
        if option := option_in(value):
            if not _fits(name, symbol, option):
                raise BadValueError(
                    f"{shown(symbol)} in {name.strip()} and {shown(value)} in {other.strip()} "
                    "disagree"
                )
            name, symbol = other, option
    return symbol


def could_name_a_series(name: str) -> bool:
    return _NAME_OF_A_SERIES.search(plain_name(name)) is not None


def refuse_unread_option(symbol: object, others: Iterable[tuple[str, object]]) -> None:
    """Beside a stock's symbol, options that are not read would all trade as that stock."""
    if is_no_value(symbol) or option_in(symbol):
        return
    ticker = re.search("[A-Z]+", str(symbol).upper())
    for name, value in others:
        text = str(value)[: limits.NAME_LENGTH].upper()
        if ticker and ticker[0] in text and looks_like_option(text) and could_name_a_series(name):
            raise BadValueError(
                f"{shown(symbol)} is a stock, but {shown(value)} in {name.strip()} looks like an "
                "option that cannot be read: write its OSI symbol, such as XYZ260116C00050000"
            )


def _fits(name: str, symbol: object, option: str) -> bool:
    if own := option_in(symbol):
        return own == option
    if is_no_value(symbol) or plain_name(name) not in _NAMES_OF_A_ROOT:
        return True
    # `^SPX` has the root SPXW, and `BRK.B` has BRKB.
    ticker = re.search("[A-Z]+", str(symbol).upper())
    return ticker is None or class_of(option).lstrip("1234").startswith(ticker[0])


@final
class DoubtfulSymbols:
    """Tells of each symbol that looks like an option and trades as a stock, once, up to a limit."""

    def __init__(self, tell: Callable[[str], None]) -> None:
        self._tell = tell
        self._told: set[str] = set()
        self._stocks = Field("symbol", self.checked, repeats=True)

    def look_at(self, event: Event) -> None:
        inner = event.event if type(event) is Sent else event
        if isinstance(inner, SeriesEvent) and not is_option(inner.symbol):
            self._stocks.value_of(inner.symbol)

    def checked(self, symbol: str) -> str:
        is_new = len(self._told) < _DOUBTS_TOLD and symbol not in self._told
        if is_new and not is_option(symbol) and looks_like_option(symbol):
            self._told.add(symbol)
            last = ". No more such symbols are named" if len(self._told) == _DOUBTS_TOLD else ""
            self._tell(
                f"{shown(symbol)} looks like an option, but is read as a stock, at a hundredth of "
                f"an option's value: write its OSI symbol, such as XYZ260116C00050000{last}"
            )
        return symbol
