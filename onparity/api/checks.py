"""Refuses an argument of the wrong type by its name, before any work."""

import os
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from functools import wraps
from inspect import Parameter, signature
from numbers import Integral, Real
from typing import NamedTuple, ParamSpec, TypeVar

from onparity.api.arguments import Reading
from onparity.api.results import Run
from onparity.jobs.inputs import is_frame
from onparity_core.values.errors import InputError, shown, suggestion

P = ParamSpec("P")
T = TypeVar("T")
_BY_NAME = Parameter.KEYWORD_ONLY, Parameter.POSITIONAL_OR_KEYWORD
_BY_PLACE = Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD


class _Kind(NamedTuple):
    words: str
    fits: Callable[[object], bool]


def _of(words: str, *types: type) -> _Kind:
    return _Kind(words, lambda value: isinstance(value, types) and not isinstance(value, bool))


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _are_programs(value: object) -> bool:
    if isinstance(value, Iterable) and _is_list(value):
        # An iterator would be used up by a look at its items.
        return iter(value) is value or all(map(_PATH.fits, value))
    return isinstance(value, str)


def _are_trades(value: object) -> bool:
    return isinstance(value, str | os.PathLike | Run) or is_frame(value)


def _is_sweep(value: object) -> bool:
    return isinstance(value, Mapping) and all(
        isinstance(name, str) and _is_list(values) for name, values in value.items()
    )


_TEXT = _of("text", str)
_PATH = _of("a path", str, os.PathLike)
_WHOLE = _of("a whole number", Integral)
_FLAG = _Kind("True or False", lambda value: value in (True, False))
_KINDS = {
    **dict.fromkeys(
        ("home", "market", "program", "redis", "flow", "url", "token", "member"), _TEXT
    ),
    **dict.fromkeys(("format", "date_order", "decimal", "timezone", "encoding"), _TEXT),
    **dict.fromkeys(("seed", "seeds", "partitions"), _WHOLE),
    **dict.fromkeys(("services", "report", "parquet", "progress", "react"), _FLAG),
    "date": _of("text, such as '2026-01-05'", str),
    "out": _PATH,
    **dict.fromkeys(("question", "assume"), _of("a dict", Mapping)),
    "config": _of("a path or a dict", str, os.PathLike, Mapping),
    "trades": _Kind("a path, a frame or a Run", _are_trades),
    **dict.fromkeys(("quotes_per_order", "latency_ms", "seconds"), _of("a number", Real, Decimal)),
    "strategies": _of("a dict, such as {'BOT': Joiner()}", Mapping),
    "programs": _Kind("a list of names or paths", _are_programs),
    "vary": _Kind("a dict of lists, such as {'autox_size': [10, 25]}", _is_sweep),
}


def checked(function: Callable[P, T]) -> Callable[P, T]:
    """Sources are checked as they are read, and a question's fields as a file's are."""
    parameters = signature(function).parameters
    keywords = {name for name, each in parameters.items() if each.kind in _BY_NAME}
    positional = [name for name, each in parameters.items() if each.kind in _BY_PLACE]
    if "reading" in parameters:
        keywords |= Reading.__optional_keys__

    @wraps(function)
    def checking(*args: P.args, **kwargs: P.kwargs) -> T:
        for name in kwargs:
            if name not in keywords:
                meant = suggestion(name, sorted(keywords))
                raise InputError(f"{shown(name)} is no argument; {meant}")
        for name, value in (dict(zip(positional, args)) | kwargs).items():
            optional = name not in parameters or parameters[name].default is None
            if name in _KINDS and not (value is None and optional) and not _KINDS[name].fits(value):
                raise InputError(f"{name} must be {_KINDS[name].words}, not {value!r:.60}")
        return function(*args, **kwargs)

    return checking
