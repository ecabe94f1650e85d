"""Which class's review a root counts toward. OCC sums an underlying's roots, and so must we."""

import re
from datetime import date
from functools import lru_cache

from onparity_core.rules.settings import Settings

WEEKLIES = {
    "SPXW": "SPX",
    "SPXQ": "SPX",
    "SPXPM": "SPX",
    "NDXP": "NDX",
    "RUTW": "RUT",
    "RUTQ": "RUT",
    "VIXW": "VIX",
    "DJXW": "DJX",
}
# A leading 1 to 4 marks a FLEX option, and a last digit an adjusted or a mini one.
_MARKED = re.compile(r"[1-4]?([A-Z.]+)[1-9]?")


@lru_cache(maxsize=1 << 16)
def by_convention(root: str) -> str:
    marked = _MARKED.fullmatch(root)
    plain = marked[1] if marked else root
    return WEEKLIES.get(plain, plain)


def counts_toward(
    root: str,
    day: date,
    settings: Settings,
    is_option: bool,
    figured: dict[date, int],
    listed_under: dict[date, str],
) -> str:
    """`figured` has the root's own OCC figures, and `listed_under` the others that named it."""
    if day in figured:
        return root
    if chosen := settings.rules_for(root).underlying:
        return chosen
    if listed_under:
        return listed_under.get(day) or listed_under[max(listed_under)]
    plain = by_convention(root) if is_option and not figured else root
    return settings.rules_for(plain).underlying or plain
