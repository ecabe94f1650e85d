"""Which worlds a study plays: each program, at each value of one sweep, at each entitlement."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from msgspec.structs import replace

from onparity.jobs.compare.cautions import about_differences, about_settings
from onparity.jobs.compare.scenarios import SCENARIOS_AT_MOST, scenarios_of
from onparity.jobs.react.assumptions import ABOUT, DEFAULTS, Assumptions
from onparity.jobs.react.world import World
from onparity.reports.compared import Scenario
from onparity.reports.reacted import Case, Figures, Pairs, ends_of
from onparity_core.parsing.settings_file import Table, differences, read_settings
from onparity_core.rules.settings import Rules, Settings
from onparity_core.values.errors import InputError, shown, suggestion

PROGRAM = "phlx-80"
"""It has no least size of order, so any entitlement that it is given holds for every order."""
ENTITLEMENTS = (0, 20, 40, 60, 80, 100)
FINALISTS = 4
"""How many assumptions `Sensitivity` tries in full."""
CONFIG = {"defaults": {"ticks": "nickel-dime"}}
RULES_PLAYED = (
    *("program", "entitlement", "entitlement_cap", "declines", "rounding", "ticks", "autox_size"),
    *("wheel", "wheel_lot", "parity_window_ms", "threshold", "allocated_on", "listed_on"),
    "extended",
)
_COPIED = "program", "entitlement", "entitlement_cap", "declines", "wheel"
"""The settings that make up the rule. The other markets share the rest in any case."""
_SWEPT = (*ABOUT, *RULES_PLAYED, "guarantee", "seed")


@dataclass(frozen=True)
class Planned:
    case: Case
    assumed: Assumptions

    def world(self, more: int, assumed: Assumptions | None = None) -> World:
        """At so many seeds past the first."""
        assumed = assumed or self.assumed
        home = replace(self.case.settings, seed=self.case.settings.seed + more)
        usual = {name: getattr(Rules(), name) for name in _COPIED}
        away = home if assumed.copy else replace(home, defaults=replace(home.defaults, **usual))
        return World(home, away, assumed)


class Sensitivity:
    """Which assumption the conclusion depends on most: all are tried briefly, and a few in full.

    Each stage names its worlds, and is then given their figures in the same order.
    """

    def __init__(self, line: list[Planned], seeds: int) -> None:
        self._ends = [line[place] for place in ends_of([each.case for each in line])]
        first = max(seeds // 3, 1)
        self.first_seeds, self.other_seeds = range(first), range(first, seeds)
        self.names = list(ABOUT) if self._ends else []
        self.moved = {name: Pairs([], []) for name in ABOUT}

    def worlds(self, names: list[str], seeds: range) -> list[World]:
        return [
            end.world(more, end.assumed.moved(name))
            for more in seeds
            for end in self._ends
            for name in names
        ]

    def note(self, names: list[str], seeds: range, runs: Iterator[Figures]) -> None:
        for _ in seeds:
            for name in names:
                self.moved[name].before.append(next(runs))
            for name in names:
                self.moved[name].after.append(next(runs))


def plan_of(
    programs: Sequence[str | Path],
    vary: Mapping[str, Sequence[object]],
    assume: Mapping[str, object],
    config: Path | Table | None,
    **overrides: object,
) -> tuple[list[list[Planned]], list[str]]:
    """Gives the lines of the chart, each a list of the rules along it, and the cautions."""
    if misplaced := [name for name in assume if name in RULES_PLAYED]:
        raise InputError(
            f"{misplaced[0]} is a setting of the exchange: it can be varied, over one value or more"
        )
    assumed, config = DEFAULTS.changed(assume), config or CONFIG
    setting, values = _sweep_of(vary, assume)
    points = vary.get("entitlement", (None,) if programs else ENTITLEMENTS)
    names = programs or [PROGRAM]
    if not 0 < len(names) * len(values) * len(points) <= SCENARIOS_AT_MOST:
        raise InputError(f"a comparison takes 1 to {SCENARIOS_AT_MOST} scenarios")
    cautions = [] if programs else _about_overruled(read_settings(config), setting)
    lines: dict[tuple[int, int], list[Planned]] = {}
    scenarios: list[Scenario] = []
    for (p, program), (v, value), point in product(enumerate(names), enumerate(values), points):
        is_assumed = setting in ABOUT
        sweep = {setting: [value]} if setting and not is_assumed else {}
        [given] = scenarios_of([program], sweep, config, entitlement=point, **overrides)
        own = assumed.changed({setting: value}) if is_assumed else assumed
        played = _as_played(given.settings)
        cautions += about_settings([replace(given, settings=played)])
        cautions += _about_unplayed(given.settings, played)
        text = own.text(setting) if is_assumed else given.value
        at = [f"{setting} {given.value}"] * bool(sweep) + [f"entitlement {point}"] * (
            point is not None
        )
        named, _, at_value = ", ".join(at).partition(" ")
        baseline = len(scenarios) % (len(values) * len(points))
        scenarios.append(
            replace(given, setting=named, value=at_value, settings=played, baseline=baseline)
        )
        case = Case(given.program, setting, text, played, is_swept=point is not None)
        lines.setdefault((p if case.is_swept else 0, v), []).append(Planned(case, own))
    cautions += about_differences(scenarios)
    return list(lines.values()), list(dict.fromkeys(cautions))


def _sweep_of(
    vary: Mapping[str, Sequence[object]], assume: Mapping[str, object]
) -> tuple[str, Sequence[object]]:
    for name, values in vary.items():
        if name not in _SWEPT:
            raise InputError(
                f"{shown(name)} is no assumption, and no setting that has a part in this model; "
                f"{suggestion(name, _SWEPT)}"
            )
        if name in assume:
            raise InputError(f"{name} is both assumed and varied: give only one of them")
        if isinstance(values, str) or any(value is None for value in values):
            raise InputError(f"{name} is varied over a list of values, not {shown(values)}")
    others = [(name, values) for name, values in vary.items() if name != "entitlement"]
    if len(others) > 1:
        raise InputError("besides the entitlement, one setting can be varied at a time")
    return others[0] if others else ("", [None])


def _as_played(given: Settings) -> Settings:
    rules = Rules(**{name: getattr(given.defaults, name) for name in RULES_PLAYED})
    return Settings(home=given.home, seed=given.seed, defaults=rules, programs=given.programs)


def _about_unplayed(given: Settings, played: Settings) -> list[str]:
    names = [line.partition(":")[0] for line in differences(played, given)]
    names = list(dict.fromkeys(".".join(name.split(".")[:2]) for name in names))
    listed = ", ".join(names[:8]) + (" and more" if names[8:] else "")
    return [f"these settings have no part in this model: {listed}"] if names else []


def _about_overruled(given: Settings, setting: str) -> list[str]:
    rules, cautions = given.defaults, []
    if rules.program not in (Rules().program, PROGRAM) and setting != "program":
        cautions.append(f"the sweep is under {PROGRAM}; --programs {rules.program} plays that one")
    if rules.entitlement is not None:
        cautions.append(f"the sweep overrules the settings' entitlement of {rules.entitlement}")
    return cautions
