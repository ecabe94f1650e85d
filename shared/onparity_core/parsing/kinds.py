"""How each kind of declared field is read, and what JSON gives for it."""

from functools import cache, partial
from typing import Any, NamedTuple

from msgspec import NODEFAULT

from onparity_core.parsing.fields import (
    Field,
    Parser,
    above_zero,
    list_of,
    one_of,
    parse_count,
    parse_flag,
    parse_percent,
    parse_size,
)
from onparity_core.parsing.pricing import parse_order_price, parse_stop
from onparity_core.parsing.synonyms import WORDS
from onparity_core.protocol.declaring import DeclaredField, Kind
from onparity_core.values import limits
from onparity_core.values.prices import parse_price
from onparity_core.values.symbols import parse_name, parse_symbol, parse_upper
from onparity_core.values.times import parse_date


class Reading(NamedTuple):
    parse: Parser
    json_type: Any
    repeats: bool = False


_READINGS: dict[Kind, Reading] = {
    "name": Reading(parse_name, str),
    "member": Reading(parse_name, str, repeats=True),
    "upper": Reading(parse_upper, str, repeats=True),
    "symbol": Reading(parse_symbol, str, repeats=True),
    "flag": Reading(parse_flag, bool, repeats=True),
    "date": Reading(parse_date, str),
    "size": Reading(parse_size, int, repeats=True),
    "qty": Reading(above_zero(parse_size), int, repeats=True),
    "volume": Reading(partial(parse_count, most=limits.VOLUME), int),
    "percent": Reading(parse_percent, str | float),
    "officials": Reading(list_of(str, 1, limits.OFFICIALS), list[str]),
    "roots": Reading(list_of(parse_upper, 0, limits.ROOTS), list[str]),
    "price": Reading(parse_price, str | float, repeats=True),
    "limit": Reading(above_zero(parse_price), str | float, repeats=True),
    "limit_or_market": Reading(parse_order_price, str | float, repeats=True),
    "stop": Reading(parse_stop, str | float),
}


def reading_of(field: DeclaredField) -> Reading:
    if field.kind == "word":
        return Reading(one_of(field.type, WORDS.get(field.type)), field.type, repeats=True)
    return _READINGS[field.kind]


@cache
def parser_of(field: DeclaredField) -> Field:
    """Events that declare a field alike share its parser, and so the values that it remembers."""
    parse, _, repeats = reading_of(field)
    if field.default is NODEFAULT:
        return Field(field.name, parse, repeats=repeats)
    return Field(field.name, parse, field.default, repeats)
