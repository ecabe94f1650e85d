"""The figures of a comparison in which the market reacts, and what the seeds let one say."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from onparity.output.summary import Summary
from onparity.output.tables import Row
from onparity.reports.compared import Compared, Scenario
from onparity.reports.outcome import Outcome
from onparity_core.settings import Settings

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

    def side_of(self, other: "Range", gap: float = 0) -> int:
        """1 if wholly above the other, -1 if wholly below, and 0 if they come within `gap`."""
        return (self.low > other.high + gap) - (self.high < other.low - gap)


def range_over(values: Sequence[float | None]) -> Range | None:
    known = [value for value in values if value is not None]
    return Range(fmean(known), min(known), max(known)) if known else None


def changes(before: list[Figures], after: list[Figures], figure: str) -> Range:
    """Seed by seed, of a figure that every run has."""
    found = range_over([(b[figure] or 0) - (a[figure] or 0) for a, b in zip(before, after)])
    assert found
    return found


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


class Moved(NamedTuple):
    """The runs of the conclusion's two rules, with one assumption at another value."""

    to: str
    before: list[Figures]
    after: list[Figures]

    def change(self, figure: str) -> Range:
        return changes(self.before, self.after, figure)


class Assumed(NamedTuple):
    name: str
    values: list[str]
    range: str
    meaning: str
    moved: Moved | None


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

    def change(self, figure: str) -> Range:
        """Between the first line's ends, with nothing moved."""
        before, after = self.ends(self.lines[0])
        return changes(before.runs, after.runs, figure)

    def ranked(self) -> list[tuple[Assumed, Moved]]:
        """By how far moving each shifts the change in the spread."""
        moved = [(each, each.moved) for each in self.assumptions if each.moved]
        usual = self.change("spread").mean if moved else 0
        return sorted(moved, key=lambda pair: -abs(pair[1].change("spread").mean - usual))

    def stands_out(self, moved: Moved) -> bool:
        """Among a score of assumptions some would leave the range by luck, so it takes more."""
        usual = self.change("spread")
        is_apart = moved.change("spread").side_of(usual, gap=usual.high - usual.low)
        return self.seeds >= SEEDS_TO_TELL and bool(is_apart)

    def leaders(self) -> list[Assumed]:
        """The one that matters most, with any that the seeds cannot tell from it."""
        clear = [(each, moved) for each, moved in self.ranked() if self.stands_out(moved)]
        if not clear:
            return []
        usual = self.change("spread")
        spans = [moved.change("spread") for _, moved in clear]
        shifts = [sorted(abs(end - usual.mean) for end in (each.low, each.high)) for each in spans]
        least = shifts[0][0] - (usual.high - usual.low)
        return [each for (each, _), (_, most) in zip(clear, shifts) if most >= least]
