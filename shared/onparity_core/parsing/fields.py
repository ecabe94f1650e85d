"""One named value from a user: how it is read, and what is said when it cannot be."""

import re
from collections.abc import Callable, Mapping
from decimal import Decimal, InvalidOperation
from difflib import get_close_matches
from functools import lru_cache
from typing import Any, Final, final, get_args

from onparity_core.parsing.synonyms import plain_name
from onparity_core.values import limits
from onparity_core.values.errors import BadValueError, shown
from onparity_core.values.symbols import parse_name

Fields = Mapping[str, Any]
Parser = Callable[[Any], Any]


def parse_count(value: object, most: int) -> int:
    """A whole number from 0 up, also where a spreadsheet wrote it as `7.0`."""
    try:
        number = Decimal(str(value)[: limits.NAME_LENGTH + 1].replace("_", "?"))
        if not 0 <= number <= most:
            raise BadValueError(f"{shown(value)} is not between 0 and {most:,}")
        if number == number.to_integral_value():
            return int(number)
    except InvalidOperation:
        pass
    raise BadValueError(f"{shown(value)} is not a whole number")


@lru_cache(maxsize=1 << 14)
def parse_size(value: object) -> int:
    return parse_count(value, limits.QUANTITY)


def parse_seq(value: object) -> int:
    if type(value) is int and 0 <= value <= limits.SEQUENCE:
        return value
    return parse_count(value, limits.SEQUENCE)


def above_zero(parse: Parser) -> Parser:
    def parse_positive(value: object) -> Any:
        if number := parse(value):
            return number
        raise BadValueError("must be above 0")

    return parse_positive


def one_of(literal: object, synonyms: dict[str, str] | None = None) -> Parser:
    words = {word: word for word in get_args(literal)}

    def parse_word(value: object) -> Any:
        if word := words.get(str(value).strip().lower()):
            return word
        if synonyms is not None and plain_name(str(value)) in synonyms:
            return synonyms[plain_name(str(value))]
        raise BadValueError(f"{shown(value)} is not one of {', '.join(words)}")

    return parse_word


def list_of(parse: Callable[[object], str], least: int, most: int) -> Parser:
    def parse_list(value: object) -> tuple[str, ...]:
        names = value.split(",") if isinstance(value, str) else value
        if not isinstance(names, list | tuple) or not least <= len(names) <= most:
            raise BadValueError(f"must list {least} to {most} names")
        return tuple([parse(parse_name(name)) for name in names])

    return parse_list


def parse_percent(value: object) -> Decimal:
    text = str(value).strip().removesuffix("%").strip()
    if not re.fullmatch(r"\d{1,3}(\.\d{0,6})?", text, re.ASCII) or Decimal(text) > 100:
        raise BadValueError(f"{shown(value)} is not a percentage from 0 to 100")
    if 0 < Decimal(text) < 1:
        raise BadValueError(f"{shown(value)} is under one percent: 40% is written 40")
    return Decimal(text)


def parse_flag(value: object) -> bool:
    word = str(value).strip().lower()
    if word not in ("true", "yes", "y", "1", "false", "no", "n", "0"):
        raise BadValueError(f"{shown(value)} is neither true nor false")
    return word in ("true", "yes", "y", "1")


_REQUIRED: Final = object()
_VALUES_REMEMBERED: Final = 1 << 17


@final
class Field:
    """If its value `repeats`, as a price does and an id does not, each is parsed only once."""

    def __init__(
        self, name: str, parse: Parser, default: Any = _REQUIRED, repeats: bool = False
    ) -> None:
        self.name = name
        self.parse = parse
        self.default = default
        self.required = default is _REQUIRED
        self._repeats = repeats
        self._known: dict[object, Any] = {}

    def then(self, convert: Parser) -> "Field":
        """The same field, with each value that is given converted once it is parsed."""
        parse = self.parse
        return Field(self.name, lambda given: convert(parse(given)), self.default, self._repeats)

    def read(self, fields: Fields) -> Any:
        return self.value_of(fields.get(self.name))

    def value_of(self, given: object) -> Any:
        if given is None and not self.required:
            return self.default
        # As keys, True and 1.0 are both 1, so only these two types are remembered.
        if not (self._repeats and (type(given) is str or type(given) is int)):
            return self._parsed(given)
        value = self._known.get(given)
        if value is None:
            if len(self._known) >= _VALUES_REMEMBERED:
                self._known.clear()
            value = self._known[given] = self._parsed(given)
        return value

    def _parsed(self, given: object) -> Any:
        if given is None or (isinstance(given, str) and not given):
            if self.required:
                raise BadValueError(f"{self.name} is missing")
            return self.default
        try:
            return self.parse(given)
        except BadValueError as error:
            raise BadValueError(f"{self.name} {error}") from None
        except TypeError:
            raise BadValueError(f"{self.name} cannot be {shown(given)}") from None


def refuse_misspelling(fields: Fields, known: set[str]) -> None:
    """Extra fields are welcome, but `pirce` must not turn a limit order into a market order."""
    absent = tuple(sorted(known - fields.keys()))
    for name in fields.keys() - known:
        if meant := _meant(str(name)[: limits.NAME_LENGTH], absent):
            raise BadValueError(f"field {shown(name)} is unknown: {meant}?")


@lru_cache(maxsize=256)
def _meant(name: str, absent: tuple[str, ...]) -> str:
    close = get_close_matches(name.lower(), absent, n=1, cutoff=0.8)
    return swapped_from(name.lower(), absent) or "".join(close)


def swapped_from(word: str, names: tuple[str, ...]) -> str:
    """The name, if any, that it is with two neighbours swapped. `difflib` misses a short one."""
    swaps = [word[:at] + word[at + 1] + word[at] + word[at + 2 :] for at in range(len(word) - 1)]
    return next((each for each in swaps if len(each) > 2 and each in names), "")
