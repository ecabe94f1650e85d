"""What quoters have learnt from their fills: the part of the orders that each standing gets.

This is the only way in which a rule reaches their prices. They are never told the entitlement.
"""

from onparity.jobs.react.assumptions import Assumptions

AHEAD, LEVEL, BEHIND = -1, 0, 1
Standing = tuple[int, bool]
"""A quote's place against the best of its rivals', and whether that one is the specialist's."""

_FIRST_GUESS = {AHEAD: 1.0, LEVEL: 0.5, BEHIND: 0.0}


def standing_of(price: int, rival: float, is_specialists: bool) -> Standing:
    """Of prices as `Quoter` counts them, where the lower is the better."""
    if price < rival:
        return AHEAD, False
    return LEVEL if price == rival else BEHIND, is_specialists


class Experience:
    def __init__(self, assumed: Assumptions) -> None:
        self._kept = 1 - 1 / (assumed.memory_days + 1)
        self._tallies = {
            (place, is_specialists): [guess, 1.0]
            for place, guess in _FIRST_GUESS.items()
            for is_specialists in (False, True)
        }
        """Contracts got, and contracts that came. The first guess weighs as one contract."""

    def note(self, standing: Standing, got: int, came: int) -> None:
        tally = self._tallies[standing]
        tally[0] += got
        tally[1] += came

    def share(self, standing: Standing) -> float:
        got, came = self._tallies[standing]
        return got / came

    def fade(self) -> None:
        for tally in self._tallies.values():
            if tally[1] > 1:
                tally[0] *= self._kept
                tally[1] *= self._kept
