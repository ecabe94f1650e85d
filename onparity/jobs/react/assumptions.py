"""All that the model takes for granted, each with its default, its range and its meaning.

A contract is for 100 shares, so a cent of the price is a dollar a contract.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

from onparity_core.values.errors import InputError, shown, suggestion

ROOM = 30
"""The most traders that stand on one floor."""


class About(NamedTuple):
    least: float
    most: float
    moved: float
    """Where the study of sensitivity puts it."""
    meaning: str


def _assume(default: float, least: float, most: float, moved: float, meaning: str) -> Any:
    return field(default=default, metadata={"about": About(least, most, moved, meaning)})


@dataclass(frozen=True)
class Assumptions:
    trader_cost: float = _assume(
        200.0, 0, 100_000, 400, "Dollars that a day in this option costs a trader"
    )
    clearing: float = _assume(0.5, 0, 10, 1.5, "Dollars that each contract costs its quoter")
    traders: int = _assume(4, 0, ROOM, 1, "Traders on each floor on the first day")
    retry_days: int = _assume(4, 1, 10_000, 1, "Days until a newcomer tries a floor with no trader")
    memory_days: float = _assume(3.0, 1, 100, 1.5, "Days of results that quoters go by")
    noise: float = _assume(
        1.5, 0, 10, 3, "Cents by which a quoter's view misses the value: the standard deviation"
    )
    margin: float = _assume(
        4.0, 0, 40, 8, "Cents between a quoter's view and each side of its quote, at first"
    )
    learning: float = _assume(0.4, 0, 5, 0.2, "Cents by which a margin typically moves in a round")
    matching: float = _assume(
        0.8, 0, 1, 1, "How often the specialist is in time to join a trader's better price"
    )
    quote_size: int = _assume(100, 1, 10_000, 25, "Contracts on each side of a quote")
    flow: float = _assume(
        500.0, 10, 100_000, 250, "Contracts a day for each market, if trading cost nothing"
    )
    order_size: int = _assume(25, 1, 1_000, 50, "Contracts in the average order")
    informed: float = _assume(
        0.5, 0, 1, 1, "The chance that a quote on the wrong side of the value is picked off"
    )
    deterrence: float = _assume(
        0.03, 0, 1, 0.1, "How fast customers give up: 0.03 is 3% fewer for each cent that they pay"
    )
    price_pull: float = _assume(
        0.1, 0, 2, 0.3, "How brokers weigh price: 0.1 is 10% more weight for a cent better"
    )
    payment_pull: float = _assume(
        1.0, 0, 10, 3, "How brokers weigh payment: 1 is 1% more weight for a cent a contract"
    )
    payment: float = _assume(0.4, 0, 5, 0, "The most dollars a contract that a specialist pays")
    payout: float = _assume(
        0.15, 0, 1, 0.5, "The part of its earnings that a specialist spends on that payment"
    )
    other_markets: int = _assume(4, 1, 20, 1, "How many markets the second exchange stands for")
    copy: bool = _assume(
        True, 0, 1, 0, "Whether the others copy home's rule. If not, they keep phlx-standard"
    )
    others_pay: bool = _assume(True, 0, 1, 0, "Whether their specialists pay for orders too")
    days: int = _assume(30, 4, 2_000, 45, "Days played. The figures are of the second half")

    def changed(self, changes: Mapping[str, object]) -> "Assumptions":
        return replace(self, **{name: _checked(name, value) for name, value in changes.items()})

    def moved(self, name: str) -> "Assumptions":
        """With one assumption well away from where it is: elsewhere, or back at its default."""
        if name == "days":  # What matters is whether more would differ, however many there are.
            return replace(self, days=round(self.days * ABOUT[name].moved / DEFAULTS.days))
        places = ABOUT[name].moved, getattr(DEFAULTS, name)
        far = max(places, key=lambda place: abs(place - getattr(self, name)))
        return replace(self, **{name: _KINDS[name](far)})

    def text(self, name: str) -> str:
        value = getattr(self, name)
        return str(value).lower() if isinstance(value, bool) else f"{value:.10g}"


DEFAULTS = Assumptions()
ABOUT: dict[str, About] = {each.name: each.metadata["about"] for each in fields(Assumptions)}
_KINDS: dict[str, Any] = {each.name: each.type for each in fields(Assumptions)}


def range_of(name: str) -> str:
    about = ABOUT[name]
    return "true or false" if _KINDS[name] is bool else f"{about.least:,} to {about.most:,}"


def _checked(name: str, value: Any) -> Any:
    if name not in ABOUT:
        raise InputError(f"{shown(name)} is no assumption; {suggestion(name, ABOUT)}")
    about, kind = ABOUT[name], _KINDS[name]
    if kind is bool or isinstance(value, bool):
        if isinstance(value, bool) and kind is bool:
            return value
    elif isinstance(value, Real | Decimal) and value == value:
        number: Any = value
        if about.least <= number <= about.most and (kind is float or number == int(number)):
            return kind(number)
    what = {bool: "", int: "a whole number from ", float: "a number from "}[kind]
    given = value if isinstance(value, Decimal) else shown(value)
    raise InputError(f"{name} cannot be {given}; it is {what}{range_of(name)}")
