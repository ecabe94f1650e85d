"""The Python API. docs/python.md describes it."""

import csv
import json
import logging
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from datetime import date
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any, Literal, TypedDict, Unpack

import msgspec

from onparity import questions, studies
from onparity.comparing.scenarios import PROGRAMS
from onparity.output.tables import Row, read_table
from onparity.readers.options import ReadOptions
from onparity.reviewing import review_files
from onparity.simulation.flow import QUOTES_PER_ORDER
from onparity_core.errors import BadValueError, InputError
from onparity_core.programs import Rounding
from onparity_core.settings_file import Table, load_settings

PathLike = str | os.PathLike[str]
Source = PathLike | Iterable[PathLike] | Iterable[Mapping[str, Any]]
"""A path, several paths, or events as dicts."""
Config = PathLike | Table | None
"""A settings file, or a dict shaped like one."""
Flow = Literal["none", "synthetic"]


class Reading(TypedDict, total=False):
    """How to read files that do not say so themselves. Each is the command's flag of that name."""

    format: str
    date: str
    date_order: Literal["mdy", "dmy"]
    decimal: Literal["point", "comma"]
    timezone: str
    encoding: str


class Allocation(dict[str, int]):
    """Contracts by id. `steps` says which rule gave them, as `--explain` does."""

    steps: list[Row]


class _InFolder:
    def __init__(self, out: PathLike | None) -> None:
        self._scratch = None if out else tempfile.TemporaryDirectory(prefix="onparity-")
        self.folder = Path(self._scratch.name if self._scratch else out or "")
        """Where the files are. Without `out` it is temporary, and goes when this object does."""


def _table(name: str) -> "cached_property[list[Row]]":
    return cached_property(lambda run: list(read_table(run.folder / f"{name}.csv")))


class Run(_InFolder):
    """A replay's output. Each table is a list of dicts, read from its file when first used."""

    summary: dict[str, Any]
    trades = _table("trades")
    orders = _table("orders")
    nbbo = _table("nbbo")
    bbo = _table("bbo")
    notices = _table("notices")
    rejects = _table("rejects")
    reviews = _table("reviews")


class Comparison(_InFolder):
    """`rows` is `compare.csv` as a list of dicts. `report.html` is in `folder`."""

    rows: list[Row]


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
        answer = questions.answer(fields, load_settings(_config(config)))
    except BadValueError as error:
        raise InputError(str(error)) from None
    allocation = Allocation(answer.contracts)
    allocation.steps = [step._asdict() for step in answer.steps]
    return allocation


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
    **reading: Unpack[Reading],
) -> Run:
    """Runs files or events, merged by time, through the exchange, as `onparity replay` does."""
    run, settings = Run(out), load_settings(_config(config), home=home, program=program, seed=seed)
    with _as_files(sources, _write_events) as files:
        inputs = studies.Inputs(files, _options(reading), home, _density(flow, quotes_per_order))
        studies.replay(inputs, settings, run.folder, partitions, services, redis, report)
    run.summary = json.loads((run.folder / "summary.json").read_bytes())
    return run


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
    settings = load_settings(_config(config), home=market, program=program)
    ledger = trades.folder / "trades.csv" if isinstance(trades, Run) else trades
    with _as_files(sources, _write_volumes) as files:
        reviews = review_files(files, [Path(ledger)] if ledger else [], settings, _options(reading))
    rows: list[Row] = msgspec.to_builtins(reviews, builtin_types=[date])
    return [row | {"missing_days": list(row["missing_days"])} for row in rows]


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
    **reading: Unpack[Reading],
) -> Comparison:
    """Runs the same input under several programs or settings files, as `onparity compare` does.

    With no source it runs on the simulated market. `vary` is like `{"guarantee": [10, 25, 50]}`.
    """
    comparison = Comparison(out)
    listed = programs.split(",") if isinstance(programs, str) else programs
    rules = [each if isinstance(each, str) else Path(each) for each in listed]
    with _as_files(sources, _write_events) as files:
        density = _density(flow if files else "synthetic", quotes_per_order)
        inputs = studies.Inputs(files, _options(reading), home, density)
        compared = studies.compare(
            inputs, rules, vary or {}, _config(config), seed, seeds, comparison.folder
        )
    comparison.rows = [each.row() for each in compared]
    return comparison


def _config(config: Config) -> Path | Table | None:
    return Path(config) if isinstance(config, str | os.PathLike) else config


def _options(reading: Reading) -> ReadOptions:
    return ReadOptions(**reading, note=logging.getLogger("onparity").warning)


def _density(flow: str, quotes_per_order: float) -> float | None:
    if flow not in ("none", "synthetic") or quotes_per_order < 1:
        raise InputError("flow is 'none' or 'synthetic', and quotes_per_order at least 1")
    return quotes_per_order if flow == "synthetic" else None


@contextmanager
def _as_files(sources: Sequence[Source], write: Any) -> Iterator[list[Path]]:
    """Dicts go through a file, so that they are read exactly as a file's lines are."""
    with ExitStack() as stack:
        files: list[Path] = []
        for number, source in enumerate(sources, 1):
            items: Iterator[Any] = iter(
                [source] if isinstance(source, str | os.PathLike) else source
            )
            first = next(items, None)
            if isinstance(first, Mapping):
                scratch = stack.enter_context(tempfile.TemporaryDirectory())
                files.append(Path(scratch, f"argument-{number}"))
                write(chain([first], items), files[-1])
            elif isinstance(first, str | os.PathLike):
                files += map(Path, chain([first], items))
            else:
                raise InputError(f"argument {number} holds no paths and no dicts")
        yield files


def _plain(value: Any) -> object:
    """numpy's numbers and pandas' times."""
    return value.item() if hasattr(value, "item") else str(value)


def _write_events(events: Iterable[Mapping[str, Any]], path: Path) -> None:
    encode = msgspec.json.Encoder(enc_hook=_plain).encode
    with path.open("wb") as file:
        file.writelines(encode(dict(event)) + b"\n" for event in events)


def _write_volumes(rows: Iterable[Mapping[str, Any]], path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        table = csv.DictWriter(
            file, ["date", "class", "occ_volume", "exchange_volume"], "", "ignore"
        )
        table.writeheader()
        table.writerows({"occ_volume": row.get("volume"), **row} for row in rows)
