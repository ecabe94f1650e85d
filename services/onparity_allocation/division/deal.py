"""The contracts still to give in a division, those given, and the account of each step."""

from typing import final

from onparity_allocation.division.interest import Award, Interest
from onparity_allocation.division.workings import STEPS, Working
from onparity_core.protocol.words import Basis


@final
class Deal:
    def __init__(self, qty: int, steps: list[Working] | None) -> None:
        self.left = qty
        self.awards: list[Award] = []
        self.explaining = steps is not None
        self._steps, self._explained = steps, 0

    def give(self, basis: Basis, who: Interest, qty: int) -> None:
        if qty:
            who.given += qty
            self.left -= qty
            self.awards.append(Award(who, qty, basis))

    def give_each(self, basis: Basis, among: list[Interest], quantities: list[int]) -> None:
        for index, who in enumerate(among):
            self.give(basis, who, quantities[index])

    def in_turn(self, basis: Basis, line: list[Interest]) -> None:
        """Each fills before the next gets anything."""
        pool = self.left
        for who in line:
            self.give(basis, who, min(who.wants(), self.left))
        if self.explaining:
            self.explain(basis, f"{pool} in time order")

    def explain(self, basis: Basis, arithmetic: str) -> None:
        """Shows what was given since the last step. The specialist's step shows even if nothing."""
        given = {award.to.id: award.qty for award in self.awards[self._explained :]}
        self._explained = len(self.awards)
        if self._steps is not None and (
            given or basis in (Basis.ENTITLEMENT, Basis.DIRECTED, Basis.PARITY_SHARE)
        ):
            self._steps.append(Working(basis.value, STEPS[basis], arithmetic, given, self.left))

    def close(self) -> list[Award]:
        """Leaves everyone as they were before."""
        for award in self.awards:
            award.to.given = 0
        return self.awards
