"""The figures of a comparison in which the market reacts, and what the seeds let one say."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import hypot, inf, sqrt
from statistics import fmean, stdev
from typing import NamedTuple

from onparity.output.tables.reading import Row
from onparity.output.tables.summary import Summary
from onparity.reports.compared import Compared, Scenario
from onparity.reports.outcome import Outcome
from onparity_core.rules.settings import Settings

Figures = dict[str, float | None]
"""One run's."""

HEADLINES = "traders_left", "spread", "customer_cost", "home_share"
ACCEPTED, PROPOSED = 40, 80
"""The entitlement that the SEC had let pass, and the one that SR-Phlx-00-01 asks for."""
SEEDS_TO_TELL = 3


class Range(NamedTuple):
    mean: float
    low: float
    high: float

    def side_of(self, other: "Range") -> int:
        """1 if wholly above the other, -1 if wholly below, and 0 if they overlap."""
        return (self.low > other.high) - (self.high < other.low)


def range_over(values: Sequence[float | None]) -> Range | None:
    known = [value for value in values if value is not None]
    return Range(fmean(known), min(known), max(known)) if known else None


@dataclass(frozen=True)
class Case:
    program: str
    setting: str
    """The one that is swept besides the entitlement, if any."""
    value: str
    settings: Settings
    is_swept: bool
    """Whether the entitlement is, and not the program."""

    @property
    def entitlement(self) -> float | None:
        percent = self.settings.defaults.entitlement
        return None if percent is None else float(percent)

    @property
    def threshold(self) -> float:
        return float(self.settings.defaults.threshold)

    @property
    def rule(self) -> str:
        return f"{self.entitlement:g}%" if self.is_swept else self.program


def ends_of(line: Sequence[Case]) -> list[int]:
    """The two rules that the conclusion is about, by their places. One rule alone has none."""
    if not line[0].is_swept:
        return [0, len(line) - 1] if len(line) > 1 else []
    percents = [case.entitlement or 0 for case in line]
    low, high = (min(percents, key=lambda p: abs(p - aim)) for aim in (ACCEPTED, PROPOSED))
    if low == high:
        low, high = min(percents), max(percents)
    return [percents.index(low), percents.index(high)] if low < high else []


@dataclass(frozen=True)
class Point:
    case: Case
    runs: list[Figures]
    """One for each seed."""

    def range(self, figure: str) -> Range | None:
        return range_over([run[figure] for run in self.runs])

    def row(self) -> Row:
        case = self.case
        percent = None if case.entitlement is None else f"{case.entitlement:.10g}"
        setting, value = case.setting, case.value
        if case.is_swept and not setting:
            setting, value = "entitlement", percent or ""
        row: Row = dict.fromkeys(_usual_columns(case.settings))
        row |= {"program": case.program, "setting": setting, "value": value}
        row["seeds"] = len(self.runs)
        for figure in self.runs[0]:
            found = self.range(figure)
            cells = [round(each, 6) for each in found] if found else [None] * 3
            row[figure] = cells[0]
            if figure in HEADLINES or f"{figure}_low" in row:
                row[f"{figure}_low"], row[f"{figure}_high"] = cells[1:]
            if figure == "home_share":
                row["threshold"] = case.threshold
        return row | {"entitlement": case.entitlement}


def _usual_columns(settings: Settings) -> list[str]:
    blank = Compared(Scenario("", "", "", settings, "", 0), [Outcome(Summary())])
    blank.baseline = blank
    return list(blank.row())


class Pairs(NamedTuple):
    """The runs of the conclusion's two rules, seed by seed."""

    before: list[Figures]
    after: list[Figures]

    def _changes(self, figure: str) -> list[float]:
        return [(b[figure] or 0) - (a[figure] or 0) for a, b in zip(self.before, self.after)]

    def change(self, figure: str) -> Range:
        changes = self._changes(figure)
        return Range(fmean(changes), min(changes), max(changes))

    def error(self) -> float:
        """The standard error of the mean change in the spread."""
        changes = self._changes("spread")
        return stdev(changes) / sqrt(len(changes)) if len(changes) >= SEEDS_TO_TELL else inf


class Assumed(NamedTuple):
    name: str
    values: list[str]
    range: str
    meaning: str
    moved_to: str
    moved: Pairs
    """Empty if the study has only one rule."""


@dataclass(frozen=True)
class Study:
    lines: list[list[Point]]
    assumptions: list[Assumed]
    cautions: list[str]

    @property
    def seeds(self) -> int:
        return len(self.lines[0][0].runs)

    def label(self, line: list[Point]) -> str:
        """What sets a line apart from the others."""
        case = line[0].case
        programs = {each[0].case.program for each in self.lines}
        parts = [case.program] if len(programs) > 1 else []
        return ", ".join(parts + ([f"{case.setting} {case.value}"] if case.setting else []))

    def ends(self, line: list[Point]) -> list[Point]:
        return [line[place] for place in ends_of([point.case for point in line])]

    @property
    def unmoved(self) -> Pairs:
        return Pairs(*(point.runs for point in self.ends(self.lines[0])))

    def shift(self, assumed: Assumed) -> float:
        """How far moving it takes the change in the spread, either way."""
        return abs(assumed.moved.change("spread").mean - self.unmoved.change("spread").mean)

    def ranked(self) -> list[Assumed]:
        """By their shifts, with those that had every seed first."""
        tried = [each for each in self.assumptions if each.moved.before]
        return sorted(tried, key=lambda each: (-len(each.moved.before), -self.shift(each)))

    def stands_out(self, assumed: Assumed) -> bool:
        """It takes three standard errors, since it was picked from a score for its shift."""
        return self.shift(assumed) > 3 * hypot(assumed.moved.error(), self.unmoved.error())

    def rivals(self) -> list[Assumed]:
        """Those with every seed whose shift is within two standard errors of the largest."""
        first, *others = self.ranked()
        return [
            each
            for each in others
            if len(each.moved.before) == self.seeds
            and self.shift(first) - self.shift(each)
            <= 2 * hypot(first.moved.error(), each.moved.error())
        ]
