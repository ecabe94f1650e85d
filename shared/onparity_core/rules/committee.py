"""The committee's decisions about a class. They lie over its settings, and outlast new ones."""

from datetime import date
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from onparity_core.protocol.events import Committee
from onparity_core.rules.settings import Rules, Settings

CHAIRS = frozenset(("chair", "designee"))


class Ruling(Struct, frozen=True):
    """What all the decisions so far come to."""

    cap: Decimal | None = None
    specialist: str | None = None
    allocated_on: date | None = None

    def after(self, decision: Committee) -> "Ruling":
        if decision.action == "reallocate":
            return Ruling(None, decision.specialist, decision.day)
        return replace(self, cap=Decimal(0) if decision.action == "end" else decision.percent)

    def over(self, rules: Rules) -> Rules:
        caps = [cap for cap in (self.cap, rules.entitlement_cap) if cap is not None]
        return replace(
            rules,
            entitlement_cap=min(caps, default=None),
            specialist=self.specialist or rules.specialist,
            allocated_on=self.allocated_on or rules.allocated_on,
        )


def as_ruled(settings: Settings, rulings: dict[str, Ruling]) -> Settings:
    ruled = {name: ruling.over(settings.rules_for(name)) for name, ruling in rulings.items()}
    return replace(settings, classes=settings.classes | ruled) if ruled else settings


def has_chair(by: tuple[str, ...]) -> bool:
    return any(name.casefold() in CHAIRS for name in by)


def has_two_officials(by: tuple[str, ...]) -> bool:
    return len({name.casefold() for name in by} - CHAIRS) >= 2


def has_authority(by: tuple[str, ...]) -> bool:
    return has_chair(by) or has_two_officials(by)


def lack_of_authority(what: str) -> str:
    return f"{what} takes the chair, the designee or two floor officials"


def by_whom(by: tuple[str, ...], chairs_own: bool = True) -> str:
    """Two officials may do what is the chair's own only in the chair's absence (Phlx 1080(c))."""
    return f"by {' and '.join(by)}{', for the chair' if chairs_own and not has_chair(by) else ''}"
