"""The figures of a comparison: each set of rules, and its outcome beside its baseline's."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from msgspec import Struct

from onparity.output.tables.reading import Row
from onparity.reports.outcome import MARKET_MAKERS, Outcome
from onparity_core.rules.settings import Settings


class Scenario(Struct):
    program: str
    """A program's name, or a settings file's."""
    setting: str
    value: str
    settings: Settings
    folder: str
    baseline: int
    """The scenario that its break-even is measured against."""
    is_file: bool = False

    @property
    def label(self) -> str:
        return f"{self.program}, {self.setting} {self.value}" if self.setting else self.program


@dataclass
class Compared:
    scenario: Scenario
    outcomes: list[Outcome]
    """One for each seed. Figures are the first one's, and the others give their range."""
    baseline: "Compared" = field(init=False, repr=False, compare=False)

    @property
    def outcome(self) -> Outcome:
        return self.outcomes[0]

    def break_evens(self) -> list[float | None]:
        """By how much flow must grow for the average trader to keep the baseline's contracts."""
        pairs = zip(self.baseline.outcomes, self.outcomes)
        return [growth(before.per_trader(), after.per_trader()) for before, after in pairs]

    def row(self) -> Row:
        scenario, outcome, summary = self.scenario, self.outcome, self.outcome.summary
        handled = outcome.handled()
        specialist = [each.share("specialist") for each in self.outcomes]
        return {
            "program": scenario.program,
            "setting": scenario.setting,
            "value": scenario.value,
            "contracts": summary.contracts,
            **{
                f"{role}_share": outcome.share(role)
                for role in ("specialist", "trader", "customer")
            },
            "firm_share": outcome.share("firm", "facilitator"),
            "contracts_per_trader": outcome.per_trader(),
            "break_even_growth": self.break_evens()[0],
            **{f"{role}_edge": outcome.edge(role) for role in ("specialist", "trader", "customer")},
            "concentration": outcome.concentration(),
            "orders": summary.orders,
            "contracts_ordered": outcome.ordered,
            **{
                f"{how}_share": handled[how]
                for how in ("auto", "step_up", "crowd", "routed", "other")
            },
            "manual_share": outcome.manual(),
            "step_up_savings": outcome.step_up_savings,
            "rejects": summary.rejects,
            "seeds": len(self.outcomes),
            **dict(zip(("specialist_share_low", "specialist_share_high"), span(specialist))),
            **dict(zip(("break_even_low", "break_even_high"), span(self.break_evens()))),
            "folder": scenario.folder,
            "traders": outcome.traders(),
            "quote_contracts": outcome.taken_by_quotes,
            "opening_share": handled["opening"],
            "cross_share": handled["cross"],
            **{f"{role}_profit": outcome.profits.of_role(role) for role in MARKET_MAKERS},
        }


def growth(before: float | None, after: float | None) -> float | None:
    return before / after - 1 if before and after else None


def span(values: Iterable[float | None]) -> tuple[float | None, float | None]:
    known = [value for value in values if value is not None]
    return min(known, default=None), max(known, default=None)
