"""Refuses an event beside an unread field that would have held it back, or narrowed it."""

import re
from difflib import get_close_matches
from functools import lru_cache

from onparity_core.parsing.fields import Fields, swapped_from
from onparity_core.parsing.synonyms import is_no_value, plain_name, plain_names_of
from onparity_core.protocol.events import EVENT_TYPES, GIVEN_FIELDS, SERIES_PARTS
from onparity_core.values import limits
from onparity_core.values.errors import BadValueError, shown
from onparity_core.values.symbols import is_option, parse_symbol

_OUR_TERMS = [field.name for field in GIVEN_FIELDS["order"] if field.restricts]
_OTHERS_TERMS = frozenset(
    "allornone aon minqty minquantity minimumquantity fok fillorkill ioc immediateorcancel "
    "duration iceberg visibleqty visiblesize hidden trigger auxprice stoploss alo "
    "addliquidityonly execinst donotroute dnr contraqty".split()
)
_ROUTES = ("route", "routable")
_MISSPELLABLE = ("stop", "stopprice", "display", "postonly")
_OFF = re.compile(r"false|no?|day|\$?0+\.?0*")
_ON = re.compile(r"true|y(es)?|1")


def never_ignored(kind: str) -> list[str]:
    """Those of our own fields that this type is refused beside, if it does not read them."""
    declared = EVENT_TYPES[kind].declared
    return [*(_OUR_TERMS if declared.trades else ()), *declared.narrowed_by]


def refuse_unread_terms(kind: str, unread: Fields, types: Fields, symbol: object) -> None:
    """`types` are the fields that say what type of order it is."""
    declared = EVENT_TYPES[kind].declared
    narrowing = declared.narrowed_by
    if narrowing and unread and not is_no_value(symbol) and is_option(parse_symbol(symbol)):
        narrowing = tuple(each for each in narrowing if each not in SERIES_PARTS)
    for name, value in types.items():
        if kind == "order" and _is_term(str(value)):
            raise BadValueError(f"{name.strip()} {shown(value)} is no type of order here")
    for name, value in unread.items():
        if is_no_value(value):
            continue
        if declared.trades and _is_term(name) and not _is_usual(name, value):
            raise BadValueError(f"{kind} cannot honour {shown(name.strip())}, so it is not taken")
        if any(plain_name(name) in plain_names_of(each) for each in narrowing):
            raise BadValueError(f"{kind} takes no {shown(name.strip())}, and would act without it")


@lru_cache(maxsize=1024)
def _is_term(name: str) -> bool:
    plain = plain_name(name)[: limits.NAME_LENGTH]
    ours = any(plain in plain_names_of(term) for term in _OUR_TERMS)
    misspelt = plain != "top" and get_close_matches(plain, _MISSPELLABLE, cutoff=0.85)
    swapped = swapped_from(plain, ("tif", *_MISSPELLABLE))
    return ours or plain in _OTHERS_TERMS or plain in _ROUTES or bool(misspelt or swapped)


def _is_usual(name: str, value: object) -> bool:
    """Whether the value asks for what happens anyway."""
    usual = _ON if plain_name(name) in _ROUTES else _OFF
    return bool(usual.fullmatch(str(value).strip().lower()))
