"""Which assumption the conclusion depends on most: all are tried briefly, and a few in full."""

from collections.abc import Iterator

from onparity.jobs.react.assumptions import ABOUT
from onparity.jobs.react.plan import Planned
from onparity.jobs.react.world import World
from onparity.reports.reacted import Figures, Pairs, ends_of

FINALISTS = 4


class Sensitivity:
    """Each stage names its worlds, and is then given their figures in the same order."""

    def __init__(self, line: list[Planned], seeds: int) -> None:
        self._ends = [line[place] for place in ends_of([each.case for each in line])]
        first = max(seeds // 3, 1)
        self.first_seeds, self.other_seeds = range(first), range(first, seeds)
        self.names = list(ABOUT) if self._ends else []
        self.moved = {name: Pairs([], []) for name in ABOUT}

    def worlds(self, names: list[str], seeds: range) -> list[World]:
        return [
            end.world(more, end.assumed.moved(name))
            for more in seeds
            for end in self._ends
            for name in names
        ]

    def note(self, names: list[str], seeds: range, runs: Iterator[Figures]) -> None:
        for _ in seeds:
            for name in names:
                self.moved[name].before.append(next(runs))
            for name in names:
                self.moved[name].after.append(next(runs))
