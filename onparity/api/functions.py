"""The functions of the Python API that take whole files."""

import json
import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any, Unpack

import msgspec

from onparity.api.arguments import (
    Config,
    DataFrame,
    Flow,
    PathLike,
    Reading,
    Source,
    Strategies,
    as_files,
    config_of,
    density_of,
    options_of,
    table_of,
    write_events,
    write_volumes,
)
from onparity.api.checks import checked
from onparity.api.progress import showing_progress
from onparity.api.results import Allocation, Comparison, Rows, Run
from onparity.jobs.allocate import answer
from onparity.jobs.compare.scenarios import PROGRAMS
from onparity.jobs.inputs import QUOTES_PER_ORDER, Inputs
from onparity.jobs.replay import replay as replay_job
from onparity.jobs.review import review_files
from onparity.jobs.run_warnings import about_home
from onparity.jobs.strategies import LATENCY_MS, participants_of
from onparity.jobs.values import Row, Summary
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.events import Reject
from onparity_core.rules.programs import Rounding
from onparity_core.values.errors import BadValueError, InputError, OnparityWarning

_CALLER = 4
"""Past `_warn`, the API's function, and the check of its arguments."""


@checked
def allocate(
    question: Mapping[str, Any] | None = None,
    /,
    *,
    qty: int | None = None,
    crowd: Sequence[Mapping[str, Any]] | None = None,
    program: str | None = None,
    rounding: Rounding | None = None,
    config: Config = None,
) -> Allocation:
    """Divides an order among a crowd at one price, which is listed in time order.

    Give a question as `onparity allocate` reads it, or its fields as keywords.
    """
    given = {"qty": qty, "crowd": crowd, "program": program, "rounding": rounding}
    fields = {**(question or {}), **{name: v for name, v in given.items() if v is not None}}
    try:
        found = answer(fields, load_settings(config_of(config)))
    except BadValueError as error:
        raise InputError(str(error)) from None
    allocation = Allocation(found.contracts)
    allocation.steps = [step._asdict() for step in found.steps]
    return allocation


@checked
def replay(
    *sources: Source,
    out: PathLike | None = None,
    config: Config = None,
    home: str | None = None,
    program: str | None = None,
    seed: int | None = None,
    flow: Flow = "none",
    quotes_per_order: float = QUOTES_PER_ORDER,
    partitions: int = 1,
    services: bool = False,
    redis: str | None = None,
    report: bool = False,
    parquet: bool = False,
    progress: bool = True,
    strategies: Strategies | None = None,
    latency_ms: float = LATENCY_MS,
    **reading: Unpack[Reading],
) -> Run:
    """Runs files, frames or events through the exchange by time, as `onparity replay` does."""
    run = Run(out)
    settings = load_settings(config_of(config), home=home, program=program, seed=seed)
    participants = participants_of(strategies, latency_ms)
    with showing_progress(progress) as watch, as_files(sources, write_events) as files:
        density = density_of(flow, quotes_per_order)
        inputs = Inputs(files, options_of(reading), home, density, watch)
        summary = replay_job(
            inputs, settings, run.folder, partitions, services, redis, report, participants, parquet
        )
    run.summary = json.loads((run.folder / "summary.json").read_bytes())
    run.summary["rows"] = inputs.account.fields()
    _warn(*_about_run(summary, settings.home, "run.rejects"))
    return run


@checked
def review(
    *sources: Source,
    market: str | None = None,
    trades: PathLike | DataFrame | Run | None = None,
    config: Config = None,
    program: str | None = None,
    progress: bool = True,
    **reading: Unpack[Reading],
) -> list[Row]:
    """Each class's review periods, as `onparity review --json` gives them.

    A source is a file or frame of volumes, or dicts: `occ_volume` events, or such a table's rows.
    """
    settings = load_settings(config_of(config), home=market, program=program)
    traded = trades.folder / "trades.csv" if isinstance(trades, Run) else trades
    is_given = traded is not None and not (isinstance(traded, str) and not traded)
    trade_files = [table_of(traded, "trades")] if is_given else []
    rejects: list[Reject] = []
    with showing_progress(progress), as_files(sources, write_volumes) as files:
        reviews = review_files(files, trade_files, settings, options_of(reading), rejects)
    if rejects:
        first = f"{rejects[0].reason}: {rejects[0].detail}"
        counts = Counter(str(reject.reason) for reject in rejects)
        _warn(_about_rejects(counts, first, "their days have no figure"))
    rows: list[Row] = msgspec.to_builtins(reviews, builtin_types=[date])
    return Rows(row | {"missing_days": list(row["missing_days"])} for row in rows)


@checked
def compare(
    *sources: Source,
    programs: Sequence[PathLike] = PROGRAMS,
    vary: Mapping[str, Sequence[object]] | None = None,
    seeds: int | None = None,
    react: bool = False,
    assume: Mapping[str, object] | None = None,
    out: PathLike | None = None,
    config: Config = None,
    home: str | None = None,
    seed: int | None = None,
    flow: Flow = "none",
    quotes_per_order: float = QUOTES_PER_ORDER,
    progress: bool = True,
    strategies: Strategies | None = None,
    latency_ms: float = LATENCY_MS,
    **reading: Unpack[Reading],
) -> Comparison:
    """Runs the same input under several programs or settings files, as `onparity compare` does.

    With no source it runs on the simulated market. `vary` is like `{"autox_size": [10, 25]}`.
    `react` plays days in which traders can leave, under assumptions that `assume` can set.
    """
    from onparity.jobs.compare.comparison import compare as compare_job
    from onparity.jobs.react.study import react as react_job

    comparison, participants = Comparison(out), participants_of(strategies, latency_ms)
    listed = programs.split(",") if isinstance(programs, str) else programs
    rules = [each if isinstance(each, str) else Path(each) for each in listed]
    if react:
        usual = flow == "none" and (quotes_per_order, latency_ms) == (QUOTES_PER_ORDER, LATENCY_MS)
        if sources or participants or reading or not usual:
            raise InputError("react makes its own quotes, orders and strategies: give it no input")
        with showing_progress(progress):
            rows = react_job(
                comparison.folder,
                programs=() if programs is PROGRAMS else rules,
                vary=vary,
                assume=assume,
                config=config_of(config),
                home=home,
                seed=seed,
                seeds=seeds,
            )
        comparison.rows = Rows(rows)
        return comparison
    if assume:
        raise InputError("assume sets the assumptions of react=True: add that, or use vary")
    seeds = 1 if seeds is None else seeds
    with showing_progress(progress) as watch, as_files(sources, write_events) as files:
        density = density_of(flow if files else "synthetic", quotes_per_order)
        inputs = Inputs(files, options_of(reading), home, density, watch)
        compared = compare_job(
            inputs,
            rules,
            vary or {},
            config_of(config),
            seed,
            seeds,
            comparison.folder,
            participants,
        )
    comparison.rows = Rows(each.row() for each in compared)
    summary, scenario = compared[0].outcome.summary, compared[0].scenario
    _warn(
        *_about_run(
            summary, scenario.settings.home, f"{scenario.folder}/rejects.csv in its folder"
        ),
        "" if summary.orders else "the input has no orders: add some with flow='synthetic'",
    )
    return comparison


def _about_rejects(by_reason: Mapping[str, int], first: str, more: str) -> str:
    counts = ", ".join(f"{count:,} {reason}" for reason, count in sorted(by_reason.items()))
    return f"{sum(by_reason.values()):,} rejected ({counts}); {more}. The first is {first}"


def _about_run(summary: Summary, home: str, where: str) -> list[str]:
    cautions = [about_home(summary, home, "home=")]
    if summary.rejects:
        first = summary.first_rejects[0]
        cautions.insert(0, _about_rejects(summary.rejects_by_reason, first, f"see {where}"))
    return cautions


def _warn(*cautions: str) -> None:
    """For the API's functions themselves to call."""
    for caution in filter(None, cautions):
        warnings.warn(caution, OnparityWarning, stacklevel=_CALLER)
