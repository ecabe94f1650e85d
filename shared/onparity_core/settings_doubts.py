"""Settings that are allowed, but may well not do what their author meant."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from onparity_core.programs import Program
from onparity_core.roots import by_convention
from onparity_core.settings import Rules, Settings

_WHEELS_WITH_A_PERCENTAGE = ("entitlement", "daily-share")


def doubts_about(settings: Settings) -> list[str]:
    """A line for each. What a class only inherits from the defaults is said once."""
    doubts = [
        doubt
        for program in settings.programs.values()
        for accounts, percent in program.percent.items()
        for doubt in _fraction(f"programs.{program.name}.percent.{accounts}", percent)
    ]
    of_defaults = _of_entitlement(settings, settings.defaults)
    doubts += of_defaults
    for name, rules in settings.classes.items():
        own = _of_entitlement(settings, rules)
        doubts += [f"classes.{name}.{doubt}" for doubt in own if doubt not in of_defaults]
        doubts += _of_review(settings, name, rules)
    return doubts


def _of_review(settings: Settings, root: str, rules: Rules) -> Iterator[str]:
    underlying = rules.underlying or by_convention(root)
    for setting in ("threshold", "share_by"):
        own = getattr(rules, setting)
        theirs = settings.defaults, settings.rules_for(underlying)
        if all(own != getattr(each, setting) for each in theirs):
            yield (
                f"classes.{root}.{setting} has no effect unless {root} has OCC figures of its own: "
                f"its options are reviewed with {underlying}, by the settings of {underlying}"
            )


def _fraction(path: str, percent: Decimal) -> Iterator[str]:
    if 0 < percent <= 1:
        given, meant = (f"{each.normalize():f}" for each in (percent, 100 * percent))
        yield f"{path} is a percentage, so {given} means {given}%; for {meant}% write {meant}"


def _of_entitlement(settings: Settings, rules: Rules) -> list[str]:
    if rules.entitlement is None:
        return []
    doubts = list(_fraction("entitlement", rules.entitlement))
    for day in (date.min, date.max):  # A program may give way to another in time.
        doubts += _without_effect(settings.program_on(rules, day), rules)
    return list(dict.fromkeys(doubts))


def _without_effect(program: Program, rules: Rules) -> Iterator[str]:
    wheel = rules.wheel or program.wheel
    has_wheel = program.autox and rules.autox_size > 0
    on_wheel = has_wheel and wheel in _WHEELS_WITH_A_PERCENTAGE
    if rules.declines and program.voluntary:
        yield f"entitlement has no effect under {program.name}, since the specialist declines it"
    elif program.divide == "by_time":
        where = " in the crowd" if on_wheel else ""
        yield f"entitlement has no effect{where} under {program.name}, which fills in time order"
    elif has_wheel and not on_wheel:
        yield (
            f"entitlement has no effect on automatic fills under {program.name}, since the wheel "
            f'"{wheel}" takes no percentage; set wheel = "entitlement" to apply it there too'
        )
