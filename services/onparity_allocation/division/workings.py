"""The steps of a division as `--explain` shows them."""

from typing import NamedTuple

from onparity_core.protocol.words import Basis
from onparity_core.rules.terms import Entitlement, Share

# Each step's number in docs/rules/.
STEPS = {
    Basis.BOOKED: "2.1",
    Basis.CUSTOMER_PRIORITY: "2.1",
    Basis.FIRST_AT_PRICE: "2.2",
    Basis.CUSTOMER_ROUND: "2.3",
    Basis.ENTITLEMENT: "2.4",
    Basis.PARITY_SHARE: "2.4",
    Basis.CONTROLLED: "2.5",
    Basis.FACILITATION: "2.6",
    Basis.REMAINDER: "2.6",
    Basis.TIME_PRIORITY: "2.7",
    Basis.DIRECTED: "2.8",
    Basis.INITIATOR: "9.2",
    Basis.IMPROVEMENT: "9.2",
}


class Working(NamedTuple):
    step: str
    rule: str
    arithmetic: str
    contracts: dict[str, int]
    left: int


def why_no_entitlement(entitlement: Entitlement, accounts: int, order_qty: int) -> str:
    program = entitlement.program
    if entitlement.declined:
        return "the entitlement is declined"
    if order_qty <= program.more_than:
        return f"no entitlement on {program.more_than} contracts or fewer ({program.rule})"
    if entitlement.is_ended:
        return "the committee has ended the entitlement"
    return f"no entitlement under {program.name} with n={accounts}"


def share_of(share: Share, pool: int, entitled: int) -> str:
    numerator, denominator = share
    even = numerator * 10**8 % denominator == 0
    part = f"{numerator * 100 / denominator:g}%" if even else f"{numerator}/{denominator}"
    if pool * numerator % denominator == 0:
        return f"{part} of {pool} is {entitled}"
    return f"{part} of {pool} is {pool * numerator / denominator:.2f}, so {entitled}"
