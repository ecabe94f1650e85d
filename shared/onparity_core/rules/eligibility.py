"""Which classes are equity options, and which may have the 30% split (SR-PHLX-99-39)."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from typing import Literal, NamedTuple

from onparity_core.rules.roots import by_convention
from onparity_core.rules.settings import Rules, Settings

# OCC's download does not say what is an index option, so the best known ones are listed.
INDEX_CLASSES = frozenset(
    "DJX MRUT NANOS NDX NDXP NQX OEX RUT RUTW SPX SPXW VIX VIXW XEO XND XSP".split()
)
STANDARD_PROGRAMS = ("phlx-standard", "phlx-two-for-one")
"""Rule 1014(g)(ii), after the filing and before it."""

Split = Literal[
    "index", "new", "chosen", "over_half", "may_choose", "no_room", "top_100", "no_unit"
]


def is_index(name: str, rules: Rules) -> bool:
    return rules.index or rules.kind == "index_option" or name in INDEX_CLASSES


def is_equity_option(name: str, rules: Rules) -> bool:
    return rules.kind in (None, "equity_option") and not is_index(name, rules)


def is_new(rules: Rules, day: date) -> bool:
    return rules.allocated_on is not None and rules.allocated_on.year == day.year


class Unit(NamedTuple):
    """A specialist unit's equity options, and those that use up its half."""

    specialist: str
    classes: list[str]
    chosen: list[str]

    @property
    def allowed(self) -> int:
        return (len(self.classes) + 1) // 2

    def excess(self) -> str | None:
        if len(self.chosen) <= self.allowed:
            return None
        return (
            f"specialist {self.specialist} has the 30% split in {len(self.chosen)} of its "
            f"{len(self.classes)} equity options ({', '.join(self.chosen)}), and may choose only "
            f"{self.allowed}, besides those allocated during the year (SR-PHLX-99-39)"
        )


def units_of(
    names: Iterable[str], settings: Settings, day: date, top_100: Collection[str] = ()
) -> dict[str, Unit]:
    """By specialist. A root such as XYZ1 is no option of its own."""
    held: defaultdict[str, list[str]] = defaultdict(list)
    for name in sorted(names):
        rules = settings.rules_for(name)
        is_root = (rules.underlying or by_convention(name)) != name
        if rules.specialist and is_equity_option(name, rules) and not is_root:
            held[rules.specialist].append(name)

    def is_chosen(name: str) -> bool:
        rules = settings.rules_for(name)
        has_split = settings.program_on(rules, day).name in STANDARD_PROGRAMS
        return has_split and not is_new(rules, day) and name not in top_100

    return {who: Unit(who, own, list(filter(is_chosen, own))) for who, own in held.items()}


def split_of(name: str, rules: Rules, day: date, units: dict[str, Unit]) -> Split:
    """For an option that is not in the Top 100."""
    if is_index(name, rules):
        return "index"
    if is_new(rules, day):
        return "new"
    unit = units.get(rules.specialist or "")
    if unit is None:
        return "no_unit"
    if name in unit.chosen:
        return "over_half" if unit.excess() else "chosen"
    return "may_choose" if len(unit.chosen) < unit.allowed else "no_room"
