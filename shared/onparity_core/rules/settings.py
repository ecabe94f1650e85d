"""The exchange's settings, complete and checked. `settings_file` makes them from TOML."""

from datetime import date, time
from decimal import Decimal
from typing import Annotated, Literal

import msgspec
from msgspec import Meta, Struct

from onparity_core.protocol.words import Role
from onparity_core.rules.programs import PROGRAMS, Count, Program, Rounding, WheelName
from onparity_core.values import limits
from onparity_core.values.prices import DOLLAR
from onparity_core.values.ticks import TickName
from onparity_core.values.times import MIDNIGHT, add_months

Milliseconds = Annotated[int, Meta(ge=0, le=86_400_000)]
Seconds = Annotated[int, Meta(ge=0, le=86_400)]
AutoxSize = Annotated[int, Meta(ge=0, le=100_000)]
StepUpTicks = Annotated[int, Meta(ge=0, le=1_000)]
Ceiling = Annotated[int, Meta(ge=0, le=limits.VOLUME)]
Kind = Literal["equity_option", "index_option", "common_stock", "index_share", "other_security"]
OTHER_NAMES = {"guarantee": "autox_size"}
"""Of class settings."""


class CrowdSettings(Struct, frozen=True):
    """Who stands behind a home quote that names no member."""

    specialist: str = "SPEC"
    traders: Annotated[int, Meta(ge=0, le=limits.TRADERS)] = 4
    min_size: Count = 10

    def trader_names(self) -> list[str]:
        return [f"ROT{number}" for number in range(1, self.traders + 1)]


class AutoxLimit(Struct, frozen=True):
    contracts: Count
    seconds: Annotated[int, Meta(ge=1, le=86_400)]


class PriceBand(Struct, frozen=True):
    """How far through the NBBO a limit may be: `low_percent` of a price up to `low_up_to`."""

    percent: Decimal
    low_percent: Decimal
    low_up_to: Decimal


class Fees(Struct, frozen=True):
    """Dollars a contract, which each side of a trade pays by its own role. Below 0 is a rebate."""

    specialist: Decimal = Decimal(0)
    trader: Decimal = Decimal(0)
    customer: Decimal = Decimal(0)
    firm: Decimal = Decimal(0)


def micros_by_role(fees: Fees) -> dict[Role, int]:
    """For one contract, by the roles that trades name."""
    return {
        Role.SPECIALIST: int(fees.specialist * DOLLAR),
        Role.TRADER: int(fees.trader * DOLLAR),
        Role.CUSTOMER: int(fees.customer * DOLLAR),
        Role.FIRM: int(fees.firm * DOLLAR),
        Role.FACILITATOR: int(fees.firm * DOLLAR),
    }


class QuoteLimit(Struct, frozen=True):
    contracts: Annotated[int, Meta(ge=1, le=limits.QUANTITY)]
    seconds: Annotated[int, Meta(ge=1, le=86_400)]


class MemberRules(Struct, frozen=True):
    """One member's protections. What is open, and what quotes trade, is counted class by class."""

    max_order_qty: Ceiling | None = None
    max_order_dollars: Ceiling | None = None
    max_open_qty: Ceiling | None = None
    max_open_dollars: Ceiling | None = None
    quote_limit: QuoteLimit | None = None


class Rules(Struct, frozen=True):
    """The settings of one class."""

    program: str = "phlx-standard"
    rounding: Rounding = "nearest"
    ticks: TickName = "penny"
    autox_size: AutoxSize = msgspec.field(default=50, name="guarantee")
    """Stored under its other name, which is the one that every release reads."""
    step_up_ticks: StepUpTicks = 1
    manual: Literal["book", "match", "hold"] = "book"
    parity_window_ms: Milliseconds = 100
    facilitation_min: Count = 50
    threshold: Decimal = Decimal("0.10")
    share_by: Literal["totals", "daily_mean"] = "totals"
    on_stale: Literal["advise", "exclude"] = "advise"
    crowd: CrowdSettings = CrowdSettings()
    allocated_on: date | None = None
    listed_on: date | None = None
    extended: bool = False
    wheel: WheelName | None = None
    wheel_lot: Annotated[int, Meta(ge=0, le=10)] = 0
    stale_after_seconds: Seconds = 0
    autox_limit: AutoxLimit | None = None
    eq_priority_ms: Milliseconds = 0
    declines: bool = False
    index: bool = False
    entitlement: Decimal | None = None
    """The specialist's percentage, in place of the program's."""
    underlying: str | None = None
    """The class whose review this root's contracts count toward."""
    entitlement_cap: Decimal | None = None
    specialist: str | None = None
    """The one member whose quotes count as the specialist's, whatever role they name."""
    kind: Kind | None = None
    auction_ms: Annotated[int, Meta(ge=1, le=86_400_000)] = 100
    eq_priority_last_day: date | None = None
    accumulation: Count = 0
    price_band: PriceBand | None = None
    fees: Fees = Fees()


def least_lot(rules: Rules) -> int:
    """Of a turn on the wheel (Phlx Advice F-24(e))."""
    return 2 if rules.autox_size <= 10 else 5 if rules.autox_size <= 25 else 10


class SeriesRules(Struct, frozen=True):
    """What one series has in place of its class's settings."""

    autox_size: AutoxSize | None = None
    step_up_ticks: StepUpTicks | None = None


class Settings(Struct, frozen=True):
    home: str = "PHLX"
    seed: Annotated[int, Meta(ge=0, le=limits.SEQUENCE)] = 1
    effective_date: date | None = None
    max_series: Annotated[int, Meta(ge=1, le=limits.SERIES)] = limits.SERIES
    defaults: Rules = Rules()
    classes: dict[str, Rules] = {}
    programs: dict[str, Program] = {}
    day_starts: time = MIDNIGHT
    series: dict[str, SeriesRules] = {}
    member_defaults: MemberRules = MemberRules()
    members: dict[str, MemberRules] = {}

    def rules_for(self, option_class: str) -> Rules:
        return self.classes.get(option_class, self.defaults)

    def rules_of(self, member: str) -> MemberRules:
        return self.members.get(member, self.member_defaults)

    def protects_members(self) -> bool:
        return bool(self.members) or self.member_defaults != MemberRules()

    def steps_up_otherwise_than(self, other: "Settings") -> bool:
        """Whether some class has a step-up under the one and none under the other."""
        return any(
            bool(self.rules_for(name).step_up_ticks) != bool(other.rules_for(name).step_up_ticks)
            for name in ("", *self.classes, *other.classes)
        )

    def program_named(self, name: str) -> Program:
        return self.programs.get(name) or PROGRAMS[name]

    def program_on(self, rules: Rules, day: date) -> Program:
        """The one in force that day, which a program's own limits can make another."""
        program = self.program_named(rules.program)
        while not _applies(program, rules, day):
            program = self.program_named(program.otherwise or "equal")
        return program

    def encode(self) -> bytes:
        return msgspec.json.encode(self)

    @staticmethod
    def decode(encoded: bytes) -> "Settings":
        return msgspec.json.decode(encoded, type=Settings)


def _applies(program: Program, rules: Rules, day: date) -> bool:
    if program.allocated_after and (rules.allocated_on or date.min) <= program.allocated_after:
        return False
    if program.last_day and day > program.last_day:
        return False
    if program.months_from_listing and rules.listed_on:
        months = program.months_from_listing * (2 if rules.extended else 1)
        return day < add_months(rules.listed_on, months)
    return True
