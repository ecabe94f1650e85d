"""Runs the scenarios in parallel, and sets their outcomes side by side."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import msgspec
from msgspec.structs import replace

from onparity.comparing.scenarios import Scenario
from onparity.comparing.worker import Job, write_spool
from onparity.output.rows import line_of
from onparity.output.tables import Row
from onparity.readers.ordering import batched
from onparity.reports.outcome import Outcome
from onparity.simulation.market import SimulatedMarket
from onparity_core.errors import InputError, OnparityError
from onparity_core.events import Input
from onparity_core.settings import Settings

SIMULATED_QUOTES = 60_000
SEEDS_AT_MOST = 100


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
            **{f"{how}_share": share for how, share in outcome.handled().items()},
            "manual_share": outcome.manual(),
            "step_up_savings": outcome.step_up_savings,
            "rejects": summary.rejects,
            "seeds": len(self.outcomes),
            **dict(zip(("specialist_share_low", "specialist_share_high"), span(specialist))),
            **dict(zip(("break_even_low", "break_even_high"), span(self.break_evens()))),
            "folder": scenario.folder,
        }


def growth(before: float | None, after: float | None) -> float | None:
    return before / after - 1 if before and after else None


def span(values: Iterable[float | None]) -> tuple[float | None, float | None]:
    known = [value for value in values if value is not None]
    return min(known, default=None), max(known, default=None)


def simulated_quotes(settings: Settings) -> Iterable[Sequence[Input]]:
    market = SimulatedMarket(settings.seed, quotes_per_second=100, home=settings.home)
    return batched(islice(market.quotes(), SIMULATED_QUOTES))


def run_all(
    batches: Iterable[Sequence[Input]],
    scenarios: list[Scenario],
    out: Path,
    quotes_per_order: float | None,
    seeds: int,
) -> list[Compared]:
    """With `quotes_per_order` each run adds synthetic orders, which are the same for a seed."""
    if not 1 <= seeds <= SEEDS_AT_MOST or (seeds > 1 and not quotes_per_order):
        raise InputError(f"--seeds goes from 1 to {SEEDS_AT_MOST}, and needs --flow synthetic")
    first = scenarios[0].settings
    with tempfile.TemporaryDirectory() as scratch:
        write_spool(batches, spool := Path(scratch, "spool"))
        jobs = [
            Job(
                str(spool),
                str(out / scenario.folder / (f"seed-{first.seed + more}" if more else "")),
                replace(scenario.settings, seed=scenario.settings.seed + more),
                replace(first, seed=first.seed + more) if quotes_per_order else None,
                quotes_per_order or 0,
            )
            for scenario in scenarios
            for more in range(seeds)
        ]
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            by_scenario = list(batched(pool.map(_run_job, jobs), seeds))
    compared: list[Compared] = []
    for scenario, outcomes in zip(scenarios, by_scenario):
        compared.append(Compared(scenario, outcomes))
        compared[-1].baseline = compared[scenario.baseline]
    return compared


def _run_job(job: Job) -> Outcome:
    done = subprocess.run(
        [sys.executable, "-P", "-m", "onparity.comparing.worker"],
        input=msgspec.msgpack.encode(job),
        capture_output=True,
    )
    if done.returncode:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise OnparityError(f"the run into {job.out} failed: {cause or done.returncode}")
    return msgspec.msgpack.decode(done.stdout, type=Outcome)


def write_csv(compared: list[Compared], path: Path) -> None:
    rows = [each.row() for each in compared]
    path.write_text(line_of(rows[0]) + "".join(line_of(row.values()) for row in rows), "utf-8")
