"""The functions of the Python API that take whole files."""

import json
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any, Unpack

import msgspec

from onparity.api.arguments import (
    Config,
    Flow,
    PathLike,
    Reading,
    Source,
    Strategies,
    as_files,
    config_of,
    density_of,
    options_of,
    write_events,
    write_volumes,
)
from onparity.api.checks import checked
from onparity.api.results import Allocation, Comparison, Run
from onparity.jobs.allocate import answer
from onparity.jobs.compare.scenarios import PROGRAMS
from onparity.jobs.inputs import QUOTES_PER_ORDER, Inputs
from onparity.jobs.replay import replay as replay_job
from onparity.jobs.review import review_files
from onparity.jobs.strategies import LATENCY_MS, seating_of
from onparity.jobs.values import Row
from onparity_core.errors import BadValueError, InputError
from onparity_core.programs import Rounding
from onparity_core.settings_file import load_settings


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
    strategies: Strategies | None = None,
    latency_ms: float = LATENCY_MS,
    **reading: Unpack[Reading],
) -> Run:
    """Runs files or events, merged by time, through the exchange, as `onparity replay` does."""
    run, settings = (
        Run(out),
        load_settings(config_of(config), home=home, program=program, seed=seed),
    )
    seating = seating_of(strategies, latency_ms)
    with as_files(sources, write_events) as files:
        inputs = Inputs(files, options_of(reading), home, density_of(flow, quotes_per_order))
        replay_job(inputs, settings, run.folder, partitions, services, redis, report, seating)
    run.summary = json.loads((run.folder / "summary.json").read_bytes())
    run.summary["rows"] = inputs.account.fields()
    return run


@checked
def review(
    *sources: Source,
    market: str | None = None,
    trades: PathLike | Run | None = None,
    config: Config = None,
    program: str | None = None,
    **reading: Unpack[Reading],
) -> list[Row]:
    """Each class's review periods, as `onparity review --json` gives them.

    A source is a file of volumes, or dicts: `occ_volume` events, or rows of the plain table.
    """
    settings = load_settings(config_of(config), home=market, program=program)
    ledger = trades.folder / "trades.csv" if isinstance(trades, Run) else trades
    with as_files(sources, write_volumes) as files:
        reviews = review_files(
            files, [Path(ledger)] if ledger else [], settings, options_of(reading)
        )
    rows: list[Row] = msgspec.to_builtins(reviews, builtin_types=[date])
    return [row | {"missing_days": list(row["missing_days"])} for row in rows]


@checked
def compare(
    *sources: Source,
    programs: Sequence[PathLike] = PROGRAMS,
    vary: Mapping[str, Sequence[object]] | None = None,
    seeds: int = 1,
    out: PathLike | None = None,
    config: Config = None,
    home: str | None = None,
    seed: int | None = None,
    flow: Flow = "none",
    quotes_per_order: float = QUOTES_PER_ORDER,
    strategies: Strategies | None = None,
    latency_ms: float = LATENCY_MS,
    **reading: Unpack[Reading],
) -> Comparison:
    """Runs the same input under several programs or settings files, as `onparity compare` does.

    With no source it runs on the simulated market. `vary` is like `{"autox_size": [10, 25]}`.
    """
    from onparity.jobs.compare.comparison import compare as compare_job

    comparison, seating = Comparison(out), seating_of(strategies, latency_ms)
    listed = programs.split(",") if isinstance(programs, str) else programs
    rules = [each if isinstance(each, str) else Path(each) for each in listed]
    with as_files(sources, write_events) as files:
        density = density_of(flow if files else "synthetic", quotes_per_order)
        inputs = Inputs(files, options_of(reading), home, density)
        compared = compare_job(
            inputs, rules, vary or {}, config_of(config), seed, seeds, comparison.folder, seating
        )
    comparison.rows = [each.row() for each in compared]
    return comparison
