"""Lays one table of settings over another. What is wrong in either is left for their reader."""

from collections.abc import Callable, Mapping
from typing import Any

from onparity_core.rules.settings import OTHER_NAMES
from onparity_core.values.errors import BadValueError
from onparity_core.values.symbols import parse_name, parse_symbol, parse_upper

_SPELLINGS: dict[str, Callable[[object], str]] = {
    "classes": parse_upper,
    "series": parse_symbol,
    "members": parse_name,
}


def laid_over(under: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    """`under` is valid by itself."""
    under, over = _respelled(under), _respelled(over)
    defaults = over.get("defaults")
    if isinstance(defaults, Mapping) and "program" in defaults:
        # As a program that is given by name does, it holds in every class.
        classes = under.get("classes", {})
        under["classes"] = {name: _without(own, "program") for name, own in classes.items()}
    merged: dict[str, Any] = _merged(under, over)
    if isinstance(programs := over.get("programs"), Mapping):
        for name, own in programs.items():
            if isinstance(own, Mapping) and name in under.get("programs", {}):
                merged["programs"][name] = _program(under["programs"][name], own)
    return merged


def _program(under: Mapping[str, Any], over: Mapping[str, Any]) -> Mapping[str, Any]:
    """A table of percentages is one value, and `like` starts the program afresh."""
    if "like" in over:
        return over
    return {**(_without(under, "counts_as") if "percent" in over else under), **over}


def _merged(under: object, over: object) -> Any:
    if not (isinstance(under, Mapping) and isinstance(over, Mapping)):
        return over
    given = {OTHER_NAMES.get(key, key) for key in over}
    kept = {k: v for k, v in under.items() if k in over or OTHER_NAMES.get(k, k) not in given}
    return kept | {key: _merged(under.get(key), value) for key, value in over.items()}


def _without(table: Mapping[str, Any], unwanted: str) -> dict[str, Any]:
    return {key: value for key, value in table.items() if key != unwanted}


def _respelled(table: Mapping[str, Any]) -> dict[str, Any]:
    """So that `xyz` in one file is `XYZ` in the other."""
    respelled = dict(table)
    for key, parse in _SPELLINGS.items():
        if isinstance(section := table.get(key), Mapping):
            respelled[key] = {_spelling(parse, name): own for name, own in section.items()}
    return respelled


def _spelling(parse: Callable[[object], str], name: str) -> str:
    try:
        return parse(name)
    except BadValueError:
        return name
