"""Allocation programs, as data. One routine divides under all of them."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

from msgspec import Meta, Struct
from msgspec.structs import replace

Rounding = Literal["nearest", "down", "up"]
WheelName = Literal["entitlement", "rotation", "two-turns", "daily-share", "alternate", "turns"]
WHEELS_WITH_A_PERCENTAGE = ("entitlement", "daily-share")
Count = Annotated[int, Meta(ge=0, le=1_000_000_000)]
Accounts = Annotated[int, Meta(ge=1, le=1_000_000)]


class Program(Struct, frozen=True):
    name: str = ""
    rule: str = ""
    """Where the entitlement is written down."""
    divide: Literal["equally", "by_size", "largest_first", "by_time"] = "equally"
    percent: dict[Accounts, Decimal] = {}
    """The entitlement, from this many controlled accounts on."""
    counts_as: dict[Accounts, Accounts] = {}
    """From this many accounts on, the specialist counts as so many of them instead."""
    more_than: Count = 0
    """Only orders of more contracts carry an entitlement."""
    all_up_to: Count = 0
    """The entitlement is all of an order up to this size."""
    voluntary: bool = False
    standing_quote_only: bool = False
    """No entitlement at a price that the specialist quoted after the order came."""
    customers_first: bool = False
    """Customers in the crowd fill in time order, and do not share a round."""
    facilitation_percent: Annotated[int, Meta(ge=0, le=100)] = 0
    when_closing: str = ""
    """The program whose entitlement applies if a trader at the price is closing."""
    months_from_listing: Annotated[int, Meta(ge=0, le=600)] = 0
    allocated_after: date | None = None
    otherwise: str = ""
    """The program for a class outside those two limits, or after the `last_day`."""
    autox: bool = True
    wheel: WheelName = "turns"
    must_exceed: bool = False
    """Whether a share exactly at the threshold fails the review."""
    last_day: date | None = None
    """Of a pilot."""
    directed_percent: dict[Accounts, Decimal] = {}
    """For the member to whom an order is directed, from this many others on."""
    autox_index_shares: bool = True


def with_entitlement(program: Program, percent: Decimal) -> Program:
    """The program with one percentage for any number of accounts. Its conditions stay."""
    return replace(_citing(program, "with", percent), percent={1: percent}, counts_as={})


def citing_ceiling(program: Program, percent: Decimal) -> Program:
    """The same program, saying that a class's own percentage limits it."""
    return _citing(program, "up to", percent)


def citing_cap(program: Program, percent: Decimal) -> Program:
    return replace(program, rule=f"{program.rule or program.name}, cut to {percent.normalize():f}%")


def for_directed(program: Program, is_specialist: bool) -> Program:
    """For the member to whom an order is directed. Only a specialist has all of a small one."""
    return Program(
        program.name,
        "a directed order",
        percent=program.directed_percent,
        all_up_to=program.all_up_to if is_specialist else 0,
    )


def _citing(program: Program, how: str, percent: Decimal) -> Program:
    cited = f"{program.rule or program.name}, {how} entitlement = {percent.normalize():f}"
    return replace(program, rule=cited)


def _percent(table: dict[int, int]) -> dict[int, Decimal]:
    return {accounts: Decimal(percent) for accounts, percent in table.items()}


_PHLX_80 = Program(
    "phlx-80",
    "Phlx 1014(g)(vi)",
    percent=_percent({1: 80}),
    voluntary=True,
    when_closing="phlx-50",
    wheel="entitlement",
    must_exceed=True,
)

_ISE = Program(
    "ise",
    "ISE 713(e)",
    divide="by_size",
    percent=_percent({1: 60, 2: 40, 3: 30}),
    all_up_to=5,
    customers_first=True,
    facilitation_percent=40,
    autox=False,
)

PROGRAMS = {
    program.name: program
    for program in (
        Program(
            "phlx-standard",
            "Phlx 1014(g)(ii)",
            percent=_percent({1: 60, 2: 40, 3: 30}),
            more_than=5,
            wheel="entitlement",
        ),
        Program(
            "phlx-two-for-one",
            "Phlx 1014(g)(ii), before SR-PHLX-99-39",
            percent=_percent({1: 60, 2: 40}),
            counts_as={3: 2},
            more_than=5,
            wheel="two-turns",
        ),
        Program(
            "phlx-new-unit",
            "Phlx 1014(g)(iii)",
            percent=_percent({1: 50, 2: 40}),
            months_from_listing=6,
            otherwise="phlx-standard",
            wheel="rotation",
        ),
        Program(
            "phlx-new-product",
            "Phlx 1014(g)(iv)",
            percent=_percent({1: 60, 3: 40}),
            wheel="rotation",
        ),
        Program(
            "phlx-50",
            "Phlx 1014(g)(v)",
            percent=_percent({1: 60, 2: 50}),
            voluntary=True,
            wheel="entitlement",
        ),
        _PHLX_80,
        replace(
            _PHLX_80, name="phlx-top100", allocated_after=date(1997, 1, 1), otherwise="phlx-50"
        ),
        Program(
            "amex",
            "Amex 950(d) Commentary .05",
            percent=_percent({1: 60, 2: 40, 5: 30, 8: 25, 16: 20}),
            facilitation_percent=40,
            wheel="daily-share",
            autox_index_shares=False,
        ),
        Program(
            "cboe",
            "CBOE 8.80(c)(7)(ii)",
            percent=_percent({1: 30}),
            standing_quote_only=True,
            customers_first=True,
            facilitation_percent=40,
        ),
        Program(
            "pcx",
            "PCX 6.82(d)",
            percent=_percent({1: 50}),
            standing_quote_only=True,
            customers_first=True,
            facilitation_percent=40,
            wheel="entitlement",
        ),
        _ISE,
        replace(_ISE, name="directed", directed_percent=_percent({1: 60, 2: 40})),
        Program("equal"),
        Program("pro-rata", divide="by_size", customers_first=True, autox=False),
        Program("price-time", divide="by_time", autox=False),
    )
}
