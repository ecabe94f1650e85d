"""What a reader must be told, lest a comparison seem to answer a question that it does not."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from onparity.jobs.unmatched import listing
from onparity.reports.compared import Compared, Scenario
from onparity_core.parsing.settings_file import differences
from onparity_core.rules.programs import WHEELS_WITH_A_PERCENTAGE
from onparity_core.rules.settings import OTHER_NAMES, SeriesRules, Settings
from onparity_core.rules.settings_warnings import settings_warnings
from onparity_core.rules.terms import Terms
from onparity_core.values import limits

DIFFERENCES_SHOWN = 40
_IN_FORCE = "in force"


def about_settings(scenarios: Sequence[Scenario]) -> list[str]:
    cautions = [line for each in scenarios for line in settings_warnings(each.settings)]
    if scenarios[0].setting == "guarantee":
        cautions.append(
            "guarantee is autox_size, the contracts of an order that execute automatically; "
            "for the specialist's percentage, vary entitlement"
        )
    cautions += [*_about_entitlements(scenarios), *_about_series(scenarios)]
    return list(dict.fromkeys(cautions))


def _about_entitlements(scenarios: Sequence[Scenario]) -> Iterator[str]:
    """One entitlement under several programs hides the difference between their own."""
    if scenarios[0].setting == "entitlement":
        return
    programs: dict[tuple[str, Decimal], dict[str, None]] = {}
    for settings in (each.settings for each in scenarios):
        for name, rules in (("", settings.defaults), *settings.classes.items()):
            if rules.entitlement is not None:
                is_own = rules.entitlement != settings.defaults.entitlement
                table = f"classes.{name}" if is_own else "defaults"
                if is_own or not name:
                    programs.setdefault((table, rules.entitlement), {})[rules.program] = None
    for (table, percent), names in programs.items():
        if len(names) > 1:
            yield (
                f"{table}.entitlement = {percent} overrides the specialist's percentage under "
                f"{' and '.join(names)}; leave it out to compare the programs' own"
            )


def _about_series(scenarios: Sequence[Scenario]) -> Iterator[str]:
    varied = OTHER_NAMES.get(scenarios[0].setting, scenarios[0].setting)
    if varied not in SeriesRules.__struct_fields__:
        return
    tables = [
        f"series.{symbol}"
        for each in scenarios
        for symbol, own in each.settings.series.items()
        if getattr(own, varied) is not None
    ]
    if tables:
        yield f"varying {varied} does not reach a series that has its own: {listing(tables)}"


def about_differences(scenarios: Sequence[Scenario]) -> list[str]:
    """What sets the runs apart, where their labels do not say it."""
    pairs = [(scenarios[each.baseline], each) for each in scenarios]
    cautions = [
        _about_pair(base, each)
        for base, each in pairs
        if (base.is_file or each.is_file) and base.value == each.value and base is not each
    ]
    return list(dict.fromkeys(cautions)) + _about_the_wheel(scenarios)


def _about_pair(base: Scenario, other: Scenario) -> str:
    old, new = base.settings, other.settings
    lines = differences(_with_programs_in_use(old, new), _with_programs_in_use(new, old))
    inherited = {line.removeprefix("defaults.") for line in lines if line.startswith("defaults.")}
    lines = [
        line.replace(f"programs.{_IN_FORCE}.", "the program's ")
        for line in lines
        if not (line.startswith("classes.") and line.endswith(tuple(f".{x}" for x in inherited)))
    ]
    if not lines:
        return f"{other.program} has the same settings as {base.program}"
    more = len(lines[DIFFERENCES_SHOWN:])
    listed = "; ".join(lines[:DIFFERENCES_SHOWN]) + f"; and {more:,} more" * bool(more)
    return f"{other.program} differs from {base.program} in {listed}"


def _with_programs_in_use(settings: Settings, other: Settings) -> Settings:
    """The default programs get one name, so that they are compared key by key."""
    name = settings.defaults.program
    shared = {key: each for key, each in settings.programs.items() if key in other.programs}
    if name != other.defaults.program:
        shared[_IN_FORCE] = replace(settings.program_named(name), name="", rule="")
    return replace(settings, programs=shared)


def _about_the_wheel(scenarios: Sequence[Scenario]) -> list[str]:
    ways = [(each, set(_wheels_of(each.settings))) for each in scenarios]
    by_percent = {name for _, own in ways for name, has_share in own if has_share}
    by_turns = [
        each.label
        for each, own in ways
        if any(
            not has_share and (name, True) not in own
            for name, has_share in own
            if name in by_percent
        )
    ]
    if not by_turns:
        return []
    return [
        f"under {' and '.join(dict.fromkeys(by_turns))} the specialist has no entitlement, and so "
        "takes turns on the wheel instead (SR-Phlx-00-01, Advice F-24(e)). That is another "
        "mechanism, and can give more than a small entitlement: against one trader, 20 of 40 "
        "contracts, where an entitlement of 30 gives 12"
    ]


def _wheels_of(settings: Settings) -> Iterator[tuple[str, bool]]:
    """Each class whose wheel can take a percentage, and whether it does, or goes by turns."""
    for name, rules in (("", settings.defaults), *settings.classes.items()):
        for day in (date.min, date.max):
            terms = Terms(settings, rules, day)
            wheel = rules.wheel or terms.program.wheel
            if terms.has_autox and rules.autox_size and wheel in WHEELS_WITH_A_PERCENTAGE:
                share, _ = terms.entitlement.share(limits.TRADERS, limits.QUANTITY)
                # A daily share of 0 is still a share, unless the entitlement has been ended.
                is_daily = wheel == "daily-share" and not terms.entitlement.is_ended
                yield name, share > 0 or is_daily


def about_outcomes(compared: Sequence[Compared]) -> list[str]:
    """Names each program under which the swept setting made no difference."""
    by_program: dict[str, list[Compared]] = {}
    for each in compared:
        by_program.setdefault(each.scenario.program, []).append(each)
    return [
        f"varying {first.scenario.setting} changed no figure under {program} with this input"
        for program, (first, *others) in by_program.items()
        if any(each.scenario.value != first.scenario.value for each in others)
        and all(each.outcomes == first.outcomes for each in others)
    ]
