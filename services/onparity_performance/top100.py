"""The Top 100 list, and the program that each class on it falls under (Phlx 1014(g)(vi)(A)).

The options off the list may have the 30% split instead.
"""

from collections.abc import Callable, Iterable
from datetime import date

from msgspec import Struct, field
from msgspec.structs import replace

from onparity_core.rules.eligibility import Split, is_equity_option, is_index, split_of, units_of
from onparity_core.rules.settings import Settings
from onparity_performance.requirement import Volumes

LIST_LENGTH = 100


class Ranked(Struct, frozen=True):
    rank: int | None
    """Among equity options with any volume."""
    option_class: str = field(name="class")
    volume: int
    program: str
    effective: date
    specialist: str | None
    standard_split: Split


def effective_from(as_of: date) -> date:
    """July 1 for the list of May 30, January 1 for that of November 30."""
    if as_of < date(as_of.year, 7, 1):
        return date(as_of.year, 7, 1)
    return date(as_of.year + 1, 1, 1)


def rank_classes(
    all_volumes: Iterable[Volumes], as_of: date, settings: Settings, warn: Callable[[str], object]
) -> list[Ranked]:
    """Equity options by their volume on all exchanges in the year to `as_of`, then the others.

    Ties go by name. `warn` hears of each unit that has the 30% split in too many.
    """
    new_year, effective = date(as_of.year, 1, 1), effective_from(as_of)
    totals = dict.fromkeys(settings.classes, 0) | {
        each.option_class: sum(qty for day, qty in each.occ.items() if new_year <= day <= as_of)
        for each in all_volumes
    }
    names = sorted(totals, key=lambda name: (-totals[name], name))
    equity = [name for name in names if is_equity_option(name, settings.rules_for(name))]
    indexes = [name for name in names if is_index(name, settings.rules_for(name))]
    units = units_of(equity, settings, as_of, list(filter(totals.get, equity[:LIST_LENGTH])))
    for unit in units.values():
        if excess := unit.excess():
            warn(excess)
    ranking = []
    for place, name in enumerate([*equity, *indexes], 1):
        rank = place if place <= len(equity) and totals[name] else None
        rules = settings.rules_for(name)
        program = settings.program_on(rules, effective).name
        split = split_of(name, rules, as_of, units)
        if rank and rank <= LIST_LENGTH:
            listed = settings.program_on(replace(rules, program="phlx-top100"), effective)
            program, split = listed.name.replace("top100", "80"), "top_100"
        ranking.append(
            Ranked(rank, name, totals[name], program, effective, rules.specialist, split)
        )
    return ranking
