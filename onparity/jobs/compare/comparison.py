"""Runs the scenarios in parallel, and sets their outcomes side by side."""

import logging
import os
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

from msgspec.structs import replace

from onparity.jobs.compare.cautions import about_differences, about_outcomes, about_settings
from onparity.jobs.compare.scenarios import scenarios_of
from onparity.jobs.compare.worker import Job, work, write_spool
from onparity.jobs.inputs import Inputs
from onparity.jobs.processes import in_a_process
from onparity.jobs.running import check_usable
from onparity.jobs.unmatched import UnmatchedTables
from onparity.output.archive.claiming import earlier_files
from onparity.output.archive.drafting import drafted
from onparity.output.tables.lines import line_of
from onparity.output.tables.reading import Row
from onparity.readers.events import refuse_overwriting
from onparity.readers.sorting.ordering import BATCH_EVENTS, batched
from onparity.reports.compared import Compared, Scenario
from onparity.simulation.market import SimulatedMarket, packed
from onparity.simulation.story import CONFIG
from onparity.strategies.venue import Participants
from onparity_core.parsing.settings_file import Table
from onparity_core.protocol.packing.layout import Batch
from onparity_core.rules.settings import Settings
from onparity_core.values import limits
from onparity_core.values.errors import InputError

log = logging.getLogger("onparity")

SIMULATED_QUOTES = 60_000
SEEDS_AT_MOST = 100
_SIMULATED_SETTINGS = {"defaults": {k: v for k, v in CONFIG["defaults"].items() if k != "program"}}
"""A file that names no program is under the usual one, here as anywhere."""


def compare(
    inputs: Inputs,
    programs: Sequence[str | Path],
    vary: Mapping[str, Sequence[object]],
    config: Path | Table | None,
    seed: int | None,
    seeds: int,
    out: Path,
    participants: Participants | None = None,
) -> list[Compared]:
    from onparity.reports.pages import Origin, write_comparison_report

    if not 1 <= seeds <= SEEDS_AT_MOST or (seeds > 1 and not inputs.quotes_per_order):
        raise InputError(f"--seeds goes from 1 to {SEEDS_AT_MOST}, and needs --flow synthetic")
    config = config or (None if inputs.files else _SIMULATED_SETTINGS)
    scenarios = scenarios_of(programs, vary, config, home=inputs.home, seed=seed)
    first = scenarios[0].settings
    check_last_seed(max(each.settings.seed for each in scenarios), seeds)
    cautions = _said(about_settings(scenarios) + about_differences(scenarios))
    refuse_overwriting(inputs.files, earlier_files(out))
    unmatched = UnmatchedTables([each.settings for each in scenarios])
    with ExitStack() as stack:
        events = inputs.read(first, stack) if inputs.files else simulated_quotes(first)
        events = unmatched.watch(events)
        folder = stack.enter_context(drafted(out, "comparison"))
        density = inputs.quotes_per_order
        compared = run_all(inputs.watch(events), scenarios, folder, density, seeds, participants)
        summary = compared[0].outcome.summary
        check_usable(summary, folder / scenarios[0].folder, is_draft=folder != out)
        write_rows(folder / "compare.csv", [each.row() for each in compared])
        cautions += _said(unmatched.cautions() + about_outcomes(compared))
        origin = Origin(inputs.names(), inputs.quotes_per_order)
        write_comparison_report(folder, compared, origin, cautions)
    return compared


def check_last_seed(first: int, seeds: int) -> None:
    if first + seeds - 1 > limits.SEQUENCE:
        raise InputError(f"the last seed would be above the limit of {limits.SEQUENCE:,}")


def _said(cautions: list[str]) -> list[str]:
    for caution in cautions:
        log.warning("%s", caution)
    return cautions


def simulated_quotes(settings: Settings) -> Iterable[Batch]:
    market = SimulatedMarket(settings.seed, quotes_per_second=100, home=settings.home)
    rows = market.rows()
    return (packed(rows, BATCH_EVENTS) for _ in range(SIMULATED_QUOTES // BATCH_EVENTS))


def run_all(
    batches: Iterable[Batch],
    scenarios: list[Scenario],
    out: Path,
    quotes_per_order: float | None,
    seeds: int,
    participants: Participants | None = None,
) -> list[Compared]:
    """With `quotes_per_order` each run adds synthetic orders, which are the same for a seed."""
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
            # Another process could not import a strategy that was written in a notebook.
            done = (
                (work(job, participants) for job in jobs)
                if participants
                else pool.map(lambda job: in_a_process(work, job, f"the run into {job.out}"), jobs)
            )
            by_scenario = list(batched(done, seeds))
    compared: list[Compared] = []
    for scenario, outcomes in zip(scenarios, by_scenario):
        compared.append(Compared(scenario, outcomes))
        compared[-1].baseline = compared[scenario.baseline]
    return compared


def write_rows(path: Path, rows: list[Row]) -> None:
    path.write_text(line_of(rows[0]) + "".join(line_of(row.values()) for row in rows), "utf-8")
