"""What quoters have learnt from their fills: the part of the orders that each standing gets.

This is the only way in which a rule reaches their prices. They are never told the entitlement.
"""

from collections import defaultdict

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
        self._guess_weight = assumed.order_size / 2
        self._got: dict[Standing, float] = defaultdict(float)
        self._came: dict[Standing, float] = defaultdict(float)

    def note(self, standing: Standing, got: int, came: int) -> None:
        self._got[standing] += got
        self._came[standing] += came

    def share(self, standing: Standing) -> float:
        """The guess returns as fills fade, or one bad try would put a standing off for ever."""
        guessed = self._guess_weight * _FIRST_GUESS[standing[0]]
        return (self._got[standing] + guessed) / (self._came[standing] + self._guess_weight)

    def fade(self) -> None:
        for tally in (self._got, self._came):
            for standing in tally:
                tally[standing] *= self._kept
