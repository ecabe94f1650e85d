"""The sets of rules to compare: programs or settings files, each at every value of one setting."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import product
from pathlib import Path
from typing import Any, TypeVar

from onparity.reports.compared import Scenario
from onparity_core.parsing.settings_file import Table, read_settings, read_settings_over
from onparity_core.values.errors import InputError, shown

T = TypeVar("T")
PROGRAMS = ("phlx-standard", "phlx-50", "phlx-80")
SCENARIOS_AT_MOST = 100
_SHORT_NAMES = {"traders": "crowd.traders", "crowd": "crowd.traders", "min_size": "crowd.min_size"}


def parse_sweep(text: str) -> dict[str, list[object]]:
    """`entitlement=40,60,80`, whose values are written as in a settings file or as bare words."""
    name, _, values = text.partition("=")
    if not values:
        raise InputError("--vary takes a setting and its values, such as entitlement=40,60,80")
    return {name.strip(): [_value(word.strip()) for word in values.split(",")]}


def parse_sweeps(texts: Sequence[str]) -> dict[str, list[object]]:
    return _each_once([pair for text in texts for pair in parse_sweep(text).items()], "--vary")


def parse_assumptions(texts: Sequence[str]) -> dict[str, object]:
    """Each is like `trader_cost=300`."""
    parts = [text.partition("=") for text in texts]
    if not all(value.strip() for _, _, value in parts):
        raise InputError("--assume takes an assumption and its value, such as trader_cost=300")
    return _each_once([(name.strip(), _value(text.strip())) for name, _, text in parts], "--assume")


def _each_once(pairs: list[tuple[str, T]], flag: str) -> dict[str, T]:
    found: dict[str, T] = {}
    for name, value in pairs:
        if name in found:
            raise InputError(f"{flag} names {shown(name)} twice")
        found[name] = value
    return found


def _value(word: str) -> object:
    try:
        return tomllib.loads(f"value = {word}", parse_float=Decimal)["value"]
    except ValueError:
        return word


def scenarios_of(
    programs: Sequence[str | Path],
    vary: Mapping[str, Sequence[object]],
    config: Path | Table | None,
    **overrides: Any,
) -> list[Scenario]:
    if len(vary) > 1:
        raise InputError("one setting can be varied at a time")
    [(setting, values)] = vary.items() if vary else [("", [None])]
    setting = _SHORT_NAMES.get(setting, setting)
    if not 0 < len(programs) * len(values) <= SCENARIOS_AT_MOST:
        raise InputError(f"a comparison takes 1 to {SCENARIOS_AT_MOST} scenarios")
    scenarios: list[Scenario] = []
    for program, (index, value) in product(programs, enumerate(values)):
        table, _, key = setting.partition(".")
        changes = overrides | ({table: {key: value} if key else value} if setting else {})
        if is_file := isinstance(program, Path) or program.endswith(".toml"):
            name, settings = (
                Path(program).name,
                read_settings_over(config, Path(program), **changes),
            )
        else:
            name, settings = str(program), read_settings(config, **{"program": program} | changes)
        folder = re.sub(r"[^\w-]+", "-", f"{name}-{setting}-{value}" if setting else name).strip(
            "-"
        )
        if not folder or folder.lower() in (each.folder.lower() for each in scenarios):
            folder += f"_{len(scenarios) + 1}"
        text, baseline = "" if value is None else str(value), index if len(programs) > 1 else 0
        scenarios.append(Scenario(name, setting, text, settings, folder, baseline, is_file))
    return scenarios
