"""Settings that are allowed, but may well not do what their author meant."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from onparity_core.rules.eligibility import INDEX_CLASSES, is_equity_option, units_of
from onparity_core.rules.programs import WHEELS_WITH_A_PERCENTAGE, Program
from onparity_core.rules.roots import by_convention
from onparity_core.rules.settings import Rules, Settings
from onparity_core.rules.void_settings import void_settings
from onparity_core.values.errors import BadValueError
from onparity_core.values.symbols import class_of, is_option, parse_symbol

_TOP_100_PROGRAMS = ("phlx-50", "phlx-80", "phlx-top100")


def settings_warnings(settings: Settings) -> list[str]:
    """A line for each. What a class only inherits from the defaults is said once."""
    lines = [line for program in settings.programs.values() for line in _of_program(program)]
    of_defaults = _of_class(settings, "", settings.defaults)
    lines += of_defaults
    for name, rules in settings.classes.items():
        own = _of_class(settings, name, rules)
        lines += [f"classes.{name}.{line}" for line in own if line not in of_defaults]
        lines += [*_of_name(name), *_of_review(settings, name, rules)]
    return [*lines, *void_settings(settings), *_of_units(settings)]


def _of_program(program: Program) -> Iterator[str]:
    path = f"programs.{program.name}"
    for key in ("percent", "directed_percent"):
        for accounts, percent in getattr(program, key).items():
            yield from _fraction(f"{path}.{key}.{accounts}", percent)
    if program.last_day and not program.otherwise:
        yield (
            f"{path}.last_day has no otherwise, so after {program.last_day} its classes are "
            "under equal, with no entitlement"
        )


def _of_name(name: str) -> Iterator[str]:
    try:
        symbol = parse_symbol(name)
    except BadValueError:
        return
    if is_option(symbol):
        yield (
            f"classes.{name} has no effect, since that is one option's symbol: "
            f'write [classes."{class_of(symbol)}"] or [series."{symbol}"]'
        )


def _of_class(settings: Settings, name: str, rules: Rules) -> list[str]:
    lines = _of_entitlement(settings, rules)
    if rules.entitlement_cap is not None:
        lines += _fraction("entitlement_cap", rules.entitlement_cap)
    if rules.kind is None:
        return lines
    if rules.kind != "index_option" and (rules.index or name in INDEX_CLASSES):
        why = "index = true" if rules.index else "its name"
        lines.append(f'kind is "{rules.kind}", but {why} makes the class an index option')
    elif rules.program in _TOP_100_PROGRAMS and not is_equity_option(name, rules):
        lines.append(
            f'kind is "{rules.kind}", but {rules.program} is for the Top 100 equity options'
        )
    return lines


def _of_units(settings: Settings) -> Iterator[str]:
    """Settings have no today, so the year is that of their latest date.

    The default specialist also has every class that they do not name, and so no known half.
    """
    dates = [settings.effective_date, *(rules.allocated_on for rules in settings.classes.values())]
    day = max(filter(None, dates), default=date.min)
    for unit in units_of(settings.classes, settings, day).values():
        if unit.specialist != settings.defaults.specialist and (excess := unit.excess()):
            yield excess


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
    lines = list(_fraction("entitlement", rules.entitlement))
    for day in (date.min, date.max):  # A program may give way to another in time.
        lines += _without_effect(settings.program_on(rules, day), rules)
    return list(dict.fromkeys(lines))


def _without_effect(program: Program, rules: Rules) -> Iterator[str]:
    wheel = rules.wheel or program.wheel
    has_wheel = program.autox and rules.autox_size > 0
    on_wheel = has_wheel and wheel in WHEELS_WITH_A_PERCENTAGE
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
