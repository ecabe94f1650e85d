"""Settings that can do nothing, because of another setting.

One that is at its default is taken as not set. They are warned of and not refused, since one
file may serve several programs.
"""

from collections.abc import Iterator
from datetime import date

from onparity_core.rules.programs import WHEELS_WITH_A_PERCENTAGE, Program
from onparity_core.rules.settings import Rules, Settings, least_lot
from onparity_core.values.symbols import class_of

Reasons = Iterator[tuple[str, str]]
"""A setting, and why it would have no effect."""

_OF_THE_ENTITLEMENT = "percent", "counts_as", "all_up_to", "more_than", "voluntary"
_OF_THE_CROWD = "customers_first", "facilitation_percent", "standing_quote_only", "when_closing"
_OF_AUTOX = "wheel", "wheel_lot", "autox_limit"
_EVERY_DAY = date.min, date.max


def void_settings(settings: Settings) -> list[str]:
    lines = [line for each in settings.programs.values() for line in _of_program(settings, each)]
    return [*lines, *_of_classes(settings), *_of_series(settings)]


def _of_program(settings: Settings, program: Program) -> Iterator[str]:
    """A line for each reason, since `like` may bring in many keys that one reason makes void."""
    by_reason: dict[str, list[str]] = {}
    unset, said = Program(), set[str]()
    for key, why in _program_reasons(settings, program):
        field = key.partition(".")[0]
        if field not in said and getattr(program, field) != getattr(unset, field):
            said.add(key)
            by_reason.setdefault(why, []).append(key)
    for why, (first, *others) in by_reason.items():
        more = f"; the same goes for {', '.join(others)}" if others else ""
        yield f"programs.{program.name}.{first} has no effect{why}{more}"


def _program_reasons(settings: Settings, program: Program) -> Reasons:
    everyone = settings.defaults, *settings.classes.values()
    users = [rules for rules in everyone if program in _programs_of(settings, rules)]
    is_lent = any(
        other.when_closing == program.name and other.divide != "by_time" and other is not program
        for other in settings.programs.values()
    )
    if program.divide == "by_time":
        why = ", since the program fills in time order"
        yield "directed_percent", why
        on_wheel = any(_takes_a_percentage(program, rules) for rules in users or [Rules()])
        if not is_lent:
            yield from ((key, " in the crowd" * on_wheel + why) for key in _OF_THE_ENTITLEMENT)
        yield from ((key, why) for key in _OF_THE_CROWD)
    if not _has_entitlement(program) and all(rules.entitlement is None for rules in users):
        for key in ("more_than", "voluntary", "standing_quote_only"):
            yield key, ", since the program has no entitlement"
    if program.all_up_to <= program.more_than and not program.directed_percent:
        yield "all_up_to", f", since more_than is {program.more_than}"
    for accounts in sorted(program.percent.keys() & program.counts_as.keys()):
        yield f"percent.{accounts}", ", since counts_as has the same number of accounts"
    if program.when_closing == program.name:
        yield "when_closing", ", since it names the program itself"
    if not (program.months_from_listing or program.allocated_after or program.last_day):
        yield "otherwise", " without months_from_listing, allocated_after or last_day"
    if users and not any(rules.listed_on for rules in users):
        yield "months_from_listing", ", since none of its classes has a listed_on"
    if not program.autox:
        yield from ((key, ", since autox is false") for key in ("wheel", "autox_index_shares"))


def _of_classes(settings: Settings) -> Iterator[str]:
    """A default is warned of only if no class can use it, and a class only for what it sets."""
    defaults = settings.defaults
    void = {name: _void_in(settings, name, rules) for name, rules in settings.classes.items()}
    for key, why in _void_in(settings, "", defaults).items():
        default = getattr(defaults, key)
        heirs = [name for name, rules in settings.classes.items() if getattr(rules, key) == default]
        if all(key in void[name] for name in heirs):
            yield f"{key} has no effect, since {why}"
    for name, rules in settings.classes.items():
        for key, why in void[name].items():
            if getattr(rules, key) != getattr(defaults, key):
                yield f"classes.{name}.{key} has no effect, since {why}"


def _void_in(settings: Settings, name: str, rules: Rules) -> dict[str, str]:
    programs, unset = _programs_of(settings, rules), Rules()
    void: dict[str, str] = {}
    for key, why in (
        *_autox_reasons(settings, name, rules, programs),
        *_division_reasons(settings, rules, programs),
        *_other_reasons(settings, rules),
    ):
        if getattr(rules, key) != getattr(unset, key):
            void.setdefault(key, why)
    return void


def _autox_reasons(settings: Settings, name: str, rules: Rules, programs: list[Program]) -> Reasons:
    """Turning off what is off anyway needs no warning."""
    keys = [*_OF_AUTOX, *["step_up_ticks"] * bool(rules.step_up_ticks)]
    if not any(each.autox for each in programs):
        keys += ["autox_size"] * bool(rules.autox_size) + ["manual"] * (rules.manual == "match")
        keys += ["manual"] * bool(_lacks_eq_priority(rules))
        yield from ((key, f"{programs[0].name} has no AUTO-X") for key in keys)
    if not rules.autox_size and not any(
        own.autox_size and (class_of(symbol) == name or not name)
        for symbol, own in settings.series.items()
    ):
        yield from ((key, "autox_size is 0") for key in keys)
    if rules.entitlement_cap == 0 and rules.wheel != "turns":
        yield "wheel", "with an entitlement_cap of 0 the specialist takes one turn like anyone"
    if all((rules.wheel or each.wheel) == "daily-share" for each in programs):
        if rules.entitlement_cap != 0:
            yield "wheel_lot", 'the wheel "daily-share" has lots of its own'
    elif rules.wheel_lot < least_lot(rules):
        why = f"it can only raise the lot, which is {least_lot(rules)} at this autox_size"
        yield "wheel_lot", why


def _division_reasons(settings: Settings, rules: Rules, programs: list[Program]) -> Reasons:
    name = programs[0].name
    dividing = [p for p in programs if p.divide != "by_time" or _takes_a_percentage(p, rules)]
    closing = [settings.program_named(each.when_closing) for each in dividing if each.when_closing]
    has_share = bool(dividing) and (
        rules.entitlement is not None
        or any(_has_entitlement(each) or each.directed_percent for each in dividing + closing)
    )
    if not has_share:
        yield "rounding", f"{name} has no entitlement to round"
        if rules.entitlement_cap:
            yield "entitlement_cap", f"{name} has no entitlement"
    if not any(each.voluntary for each in programs + closing):
        yield "declines", f"{name} is not voluntary"
    cap = rules.entitlement_cap
    if cap is not None and rules.entitlement is not None and cap < rules.entitlement:
        yield "entitlement", f"entitlement_cap cuts it to {cap.normalize():f}"
    if all(each.divide != "equally" for each in programs):
        yield "parity_window_ms", f"{name} gives no turn to whoever sets the price"


def _other_reasons(settings: Settings, rules: Rules) -> Reasons:
    named, first = settings.program_named(rules.program), settings.program_on(rules, date.min)
    if named.allocated_after and first.name != named.name:
        yield (
            "program",
            f"{named.name} is for a class with an allocated_on after {named.allocated_after}; "
            f"{first.name} applies instead",
        )
    if not any(each.months_from_listing for each in _programs_of(settings, rules)):
        yield "extended", f"{first.name} has no months_from_listing"
    if not rules.listed_on:
        yield "extended", "listed_on is not set"
    if not rules.stale_after_seconds:
        yield "on_stale", "no market is stale until stale_after_seconds is set"
    if why := _lacks_eq_priority(rules):
        yield from (
            (key, why) for key in ("eq_priority_ms", "accumulation", "eq_priority_last_day")
        )


def _lacks_eq_priority(rules: Rules) -> str:
    if rules.kind not in (None, "common_stock"):
        return f'eQPriority is for common stock and kind is "{rules.kind}"'
    return "" if rules.eq_priority_ms else "eQPriority is off until eq_priority_ms is set"


def _of_series(settings: Settings) -> Iterator[str]:
    for symbol, own in settings.series.items():
        rules = settings.rules_for(class_of(symbol))
        programs = _programs_of(settings, rules)
        if not any(each.autox for each in programs):
            why = f"{programs[0].name} has no AUTO-X"
        elif not (rules.autox_size if own.autox_size is None else own.autox_size):
            why = "autox_size is 0"
        else:
            continue
        for setting in ("autox_size", "step_up_ticks"):
            if getattr(own, setting):
                yield f"series.{symbol}.{setting} has no effect, since {why}"


def _programs_of(settings: Settings, rules: Rules) -> list[Program]:
    """Those that a class may be under, from the first day to the last."""
    first, last = (settings.program_on(rules, day) for day in _EVERY_DAY)
    programs = [first]
    while programs[-1].name != last.name:
        programs.append(settings.program_named(programs[-1].otherwise or "equal"))
    return programs


def _has_entitlement(program: Program) -> bool:
    return bool(program.percent or program.counts_as or program.all_up_to)


def _takes_a_percentage(program: Program, rules: Rules) -> bool:
    """On the wheel."""
    wheel = rules.wheel or program.wheel
    return program.autox and rules.autox_size > 0 and wheel in WHEELS_WITH_A_PERCENTAGE
