"""All that dividing an order needs to know about a class on a day, worked out once."""

from datetime import date
from decimal import Decimal
from typing import final

from onparity_core.rules.programs import (
    Program,
    Rounding,
    citing_cap,
    citing_ceiling,
    for_directed,
    with_entitlement,
)
from onparity_core.rules.settings import Rules, Settings

Share = tuple[int, int]
"""A numerator and a denominator."""


@final
class Entitlement:
    """The specialist's share under one program."""

    def __init__(
        self, program: Program, declines: bool, ceiling: Decimal | None, cap: Decimal | None
    ) -> None:
        """A `ceiling` limits the percentages, and the committee's `cap` small orders too."""
        self.program = program if cap is None else citing_cap(program, cap)
        self._cap: Share = (1, 1) if cap is None else _share_of(cap)
        self._ceiling = self._cap if ceiling is None else _lesser(_share_of(ceiling), self._cap)
        self.is_ended = self._cap[0] == 0
        self.declined = declines and program.voluntary
        self.standing_quote_only = program.standing_quote_only
        self._more_than, self._all_up_to = program.more_than, program.all_up_to
        starts = sorted({*program.percent, *program.counts_as}, reverse=True)
        self._tiers = [_Tier(program, accounts) for accounts in starts]

    def share(self, accounts: int, order_qty: int) -> Share:
        """With so many controlled accounts at the price. With no entitlement it is 0 of 1."""
        if self.declined or order_qty <= self._more_than:
            return 0, 1
        if order_qty <= self._all_up_to:
            return self._cap
        for tier in self._tiers:
            if accounts >= tier.accounts:
                share: Share = tier.share
                if tier.counts_as:
                    share = (tier.counts_as, accounts + tier.counts_as)
                return _lesser(share, self._ceiling)
        return 0, 1


def _lesser(share: Share, most: Share) -> Share:
    if share[0] * most[1] > most[0] * share[1]:
        return most
    return share


def _share_of(percent: Decimal) -> Share:
    numerator, denominator = percent.as_integer_ratio()
    return numerator, denominator * 100


@final
class _Tier:
    """What holds from so many controlled accounts on."""

    def __init__(self, program: Program, accounts: int) -> None:
        self.accounts = accounts
        self.counts_as = program.counts_as.get(accounts, 0)
        self.share: Share = (0, 1)
        if not self.counts_as:
            self.share = _share_of(program.percent[accounts])


@final
class Terms:
    def __init__(self, settings: Settings, rules: Rules, day: date) -> None:
        program = settings.program_on(rules, day)
        percent: Decimal | None = rules.entitlement
        if percent is not None:
            program = with_entitlement(program, percent)
        self.program = program
        self.by_time = program.divide == "by_time"
        self.largest_first = program.divide == "largest_first"
        self.by_size = program.divide == "by_size" or self.largest_first
        self.customers_first = program.customers_first
        self.facilitation_percent = program.facilitation_percent
        self.has_autox = program.autox
        self.rounding: Rounding = rules.rounding
        cap: Decimal | None = rules.entitlement_cap
        self.entitlement = Entitlement(program, rules.declines, None, cap)
        self.takes_directed = bool(program.directed_percent) and not self.by_time
        self.directed = Entitlement(for_directed(program, False), False, None, None)
        self.directed_to_specialist = Entitlement(for_directed(program, True), False, None, cap)
        self.when_closing = self.entitlement
        if program.when_closing and program.when_closing != program.name:
            # A closing trader must not raise the specialist above the class's own percentage.
            other = settings.program_named(program.when_closing)
            if percent is not None:
                other = citing_ceiling(other, percent)
            self.when_closing = Entitlement(other, rules.declines, percent, cap)

    def portion(self, qty: int, share: Share) -> int:
        """A share of `qty` in whole contracts. `nearest` rounds a half up."""
        numerator, denominator = share
        if self.rounding == "nearest":
            return (2 * qty * numerator + denominator) // (2 * denominator)
        if self.rounding == "down":
            return qty * numerator // denominator
        return -(-qty * numerator // denominator)
