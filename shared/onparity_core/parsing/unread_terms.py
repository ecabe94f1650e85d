"""Refuses an event beside an unread field that would have held it back, or narrowed it."""

import re
from difflib import get_close_matches
from functools import lru_cache

from onparity_core.parsing.fields import Fields
from onparity_core.parsing.synonyms import is_no_value, plain_name, plain_names_of
from onparity_core.values import limits
from onparity_core.values.errors import BadValueError, shown

OUR_TERMS = ("stop", "display", "post_only", "iso", "route")
TRADING = ("order", "replace", "cross", "improve", "quote")
SCOPES: dict[str, tuple[str, ...]] = dict.fromkeys(
    ("pre_open", "open", "committee", "engage", "kill", "lift_kill"),
    ("symbol", "class", "effective"),
) | {"mass_cancel": ("id", "order", "account", "price", "effective")}
"""By type, the fields that a sender could expect to narrow it."""

_OTHERS_TERMS = frozenset(
    "allornone aon minqty minquantity minimumquantity fok fillorkill ioc immediateorcancel "
    "duration iceberg visibleqty visiblesize hidden trigger auxprice stoploss alo "
    "addliquidityonly execinst donotroute dnr contraqty".split()
)
_ROUTES = ("route", "routable")
_MISSPELLABLE = ("stop", "stopprice", "display", "postonly")
_OFF = re.compile(r"false|no?|day|\$?0+\.?0*")
_ON = re.compile(r"true|y(es)?|1")


def refuse_unread_terms(kind: str, unread: Fields, types: Fields) -> None:
    """`types` are the fields that say what type of order it is."""
    for name, value in types.items():
        if kind == "order" and _is_term(str(value)):
            raise BadValueError(f"{name.strip()} {shown(value)} is no type of order here")
    for name, value in unread.items():
        if is_no_value(value):
            continue
        if kind in TRADING and _is_term(name) and not _is_usual(name, value):
            raise BadValueError(f"{kind} cannot honour {shown(name.strip())}, so it is not taken")
        if any(plain_name(name) in plain_names_of(each) for each in SCOPES.get(kind, ())):
            raise BadValueError(f"{kind} takes no {shown(name.strip())}, and would act without it")


@lru_cache(maxsize=1024)
def _is_term(name: str) -> bool:
    plain = plain_name(name)[: limits.NAME_LENGTH]
    ours = any(plain in plain_names_of(term) for term in OUR_TERMS)
    misspelt = plain != "top" and get_close_matches(plain, _MISSPELLABLE, cutoff=0.85)
    return ours or plain in _OTHERS_TERMS or plain in _ROUTES or bool(misspelt)


def _is_usual(name: str, value: object) -> bool:
    """Whether the value asks for what happens anyway."""
    usual = _ON if plain_name(name) in _ROUTES else _OFF
    return bool(usual.fullmatch(str(value).strip().lower()))
