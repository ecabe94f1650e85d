"""Strategies as people name them: an object, a class, or `file.py:Class`."""

import importlib
import runpy
import sys
from collections.abc import Mapping
from copy import deepcopy
from inspect import signature
from pathlib import Path

from onparity.strategies.context import member_of
from onparity.strategies.strategy import Strategy
from onparity_core.values.errors import InputError, shown


def strategies_of(given: Mapping[str, object]) -> dict[str, Strategy]:
    strategies = {member_of(name): strategy_of(each) for name, each in given.items()}
    if len(strategies) < len(given):
        raise InputError("two strategies have the same name")
    return strategies


def strategy_of(given: object) -> Strategy:
    if isinstance(given, Strategy):
        return given
    if not (isinstance(given, type) and issubclass(given, Strategy)):
        raise InputError(f"a strategy must extend onparity.Strategy, which {shown(given)} does not")
    try:
        signature(given).bind()
    except TypeError as error:
        raise InputError(f"{given.__name__} cannot be made with no arguments: {error}") from None
    try:
        return given()
    except SystemExit as error:
        raise exit_as_failure(error) from error


def exit_as_failure(error: SystemExit) -> RuntimeError:
    """An exit could end the process with status 0, as though the run had been finished."""
    code = "" if error.code is None else shown(error.code)
    return RuntimeError(f"a strategy called sys.exit({code})")


def copies_of(strategies: Mapping[str, Strategy]) -> dict[str, Strategy]:
    """So that one run learns nothing from another."""
    try:
        return deepcopy(dict(strategies))
    except TypeError as error:
        raise InputError(
            f"each run needs its own copy of the strategies, but {error}: open that in on_start"
        ) from None


def load(spec: str) -> Strategy:
    """`file.py:Name` or `module:Name`, of a class or an object. A lone class needs no name."""
    place, _, name = spec.rpartition(":") if not spec.endswith(".py") else (spec, "", "")
    try:
        names = _run_file(Path(place)) if place.endswith(".py") else _import(place or name)
    except SystemExit as error:
        raise exit_as_failure(error) from error
    if place and name:
        if name not in names:
            raise InputError(f"{place} has no {shown(name)}")
        return strategy_of(names[name])
    own = {
        name: each
        for name, each in names.items()
        if isinstance(each, type)
        and issubclass(each, Strategy)
        and each.__module__ == names["__name__"]
    }
    if len(own) != 1:
        listed = f": name one, as in {spec}:{next(iter(own))}" if own else ""
        raise InputError(f"{spec} has {len(own)} classes that extend onparity.Strategy{listed}")
    return strategy_of(*own.values())


def _run_file(path: Path) -> dict[str, object]:
    """As Python runs a script, whose neighbours it can import. It is not `__main__`, though."""
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    sys.path.append(str(path.resolve().parent))
    return runpy.run_path(str(path), run_name=f"onparity_strategy_{path.stem}")


def _import(module: str) -> dict[str, object]:
    if not all(part.isidentifier() for part in module.split(".")):
        raise InputError(f"{shown(module)} is neither a .py file nor a module")
    try:
        return vars(importlib.import_module(module))
    except ModuleNotFoundError as error:
        if not f"{module}.".startswith(f"{error.name}."):
            raise
        raise InputError(f"no module {module} is installed: for a file, give its path") from None
