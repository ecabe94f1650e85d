"""The Top 100 list, and the program that each class on it falls under (Phlx 1014(g)(vi)(A))."""

from collections.abc import Iterable
from datetime import date

from msgspec import Struct, field
from msgspec.structs import replace

from onparity_core.settings import Settings
from onparity_performance.requirement import Volumes

LIST_LENGTH = 100
# OCC's download does not say what is an index option, so the best known ones are listed.
INDEX_CLASSES = frozenset(
    "DJX MRUT NANOS NDX NDXP NQX OEX RUT RUTW SPX SPXW VIX VIXW XEO XND XSP".split()
)


class Ranked(Struct, frozen=True):
    rank: int
    option_class: str = field(name="class")
    volume: int
    program: str
    effective: date


def effective_from(as_of: date) -> date:
    """July 1 for the list of May 30, January 1 for that of November 30."""
    if as_of < date(as_of.year, 7, 1):
        return date(as_of.year, 7, 1)
    return date(as_of.year + 1, 1, 1)


def rank_classes(all_volumes: Iterable[Volumes], as_of: date, settings: Settings) -> list[Ranked]:
    """Equity classes by their volume on all exchanges in the year to `as_of`. Ties go by name."""
    new_year, effective = date(as_of.year, 1, 1), effective_from(as_of)
    totals = {
        each.option_class: sum(qty for day, qty in each.occ.items() if new_year <= day <= as_of)
        for each in all_volumes
        if each.option_class not in INDEX_CLASSES
        and not settings.rules_for(each.option_class).index
    }
    names = sorted(filter(totals.get, totals), key=lambda name: (-totals[name], name))
    ranking = []
    for rank, name in enumerate(names[:LIST_LENGTH], 1):
        rules = replace(settings.rules_for(name), program="phlx-top100")
        program = settings.program_on(rules, effective).name.replace("top100", "80")
        ranking.append(Ranked(rank, name, totals[name], program, effective))
    return ranking
