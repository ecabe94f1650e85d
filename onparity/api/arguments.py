"""What the API's functions take, and how that becomes what a job takes."""

import csv
import logging
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from itertools import chain
from pathlib import Path
from typing import Any, Literal, Protocol, TypedDict

import msgspec

from onparity.jobs.inputs import STAND_INS, Frame, is_frame
from onparity.jobs.strategies import Strategy
from onparity.jobs.values import ReadOptions
from onparity_core.parsing.settings_file import Table
from onparity_core.values.errors import InputError

PathLike = str | os.PathLike[str]


class _HasColumns(Protocol):
    @property
    def columns(self) -> Any: ...


class _ArrowStream(Protocol):
    def __arrow_c_stream__(self) -> object: ...


DataFrame = _HasColumns | _ArrowStream
"""A frame of pandas or polars, or an Arrow table."""
Source = PathLike | DataFrame | Iterable[PathLike | DataFrame] | Iterable[Mapping[str, Any]]
"""A path or a frame, several of them, or events as dicts."""
Config = PathLike | Table | None
"""A settings file, or a dict shaped like one."""
Flow = Literal["none", "synthetic"]
Strategies = Mapping[str, Strategy | type[Strategy]]
"""By the name of the member that each trades as."""


class Reading(TypedDict, total=False):
    """How to read files that do not say so themselves. Each is the command's flag of that name."""

    format: str
    date: str
    date_order: Literal["mdy", "dmy"]
    decimal: Literal["point", "comma"]
    timezone: str
    encoding: str


def config_of(config: Config) -> Path | Table | None:
    return Path(config) if isinstance(config, str | os.PathLike) else config


def options_of(reading: Reading) -> ReadOptions:
    return ReadOptions(**reading, note=logging.getLogger("onparity").warning)


def density_of(flow: str, quotes_per_order: float) -> float | None:
    if flow not in ("none", "synthetic") or quotes_per_order < 1:
        raise InputError("flow is 'none' or 'synthetic', and quotes_per_order at least 1")
    return quotes_per_order if flow == "synthetic" else None


@contextmanager
def as_files(
    sources: Sequence[Source], write: Callable[[Iterable[Mapping[str, Any]], Path], None]
) -> Iterator[list[Path | Frame]]:
    """Dicts go through a file, so that they are read exactly as a file's lines are."""
    with ExitStack() as stack:
        files: list[Path | Frame] = []
        for number, source in enumerate(sources, 1):
            if _is_table(source):
                files.append(table_of(source, f"argument {number}"))
                continue
            items = _items_of(source, number)
            first = next(items, None)
            if isinstance(first, Mapping):
                scratch = stack.enter_context(tempfile.TemporaryDirectory(prefix=STAND_INS))
                files.append(path := Path(scratch, f"argument {number}"))
                try:
                    write(_all_of(chain([first], items), _is_dict, number), path)
                except UnicodeEncodeError as error:
                    # Only from volumes: `lines_of` names an event's place itself.
                    text = f"{error.object!a:.60}"
                    raise InputError(f"argument {number} holds broken Unicode: {text}") from None
            elif _is_table(first):
                for place, item in enumerate(_all_of(chain([first], items), _is_table, number), 1):
                    files.append(table_of(item, f"argument {number}, item {place}"))
            else:
                raise InputError(f"argument {number} holds no paths, frames or dicts")
        yield files


def table_of(given: Any, name: str) -> Path | Frame:
    return Frame(name, given) if is_frame(given) else Path(given)


def _is_table(given: object) -> bool:
    return isinstance(given, str | os.PathLike) or is_frame(given)


def _is_dict(given: object) -> bool:
    return isinstance(given, Mapping)


def _items_of(source: object, number: int) -> Iterator[Any]:
    if isinstance(source, Mapping):
        raise InputError(f"argument {number} is one dict: put it in a list")
    if hasattr(source, "columns"):
        raise InputError(f"argument {number} is a frame, but not of pandas, polars or Arrow")
    if not isinstance(source, Iterable):
        raise InputError(f"argument {number} must be a path, a frame or a list, not {source!r:.60}")
    return iter(source)


def _all_of(items: Iterable[Any], fits: Callable[[object], bool], number: int) -> Iterator[Any]:
    for place, item in enumerate(items, 1):
        if not fits(item):
            raise InputError(
                f"argument {number} must hold only dicts, or only paths and frames, "
                f"but item {place} is {item!r:.60}"
            )
        yield item


def _plain(value: Any) -> object:
    """numpy's numbers and pandas' times."""
    return value.item() if hasattr(value, "item") else str(value)


_ENCODER = msgspec.json.Encoder(enc_hook=_plain)


def lines_of(events: Iterable[Mapping[str, Any]]) -> Iterator[bytes]:
    for place, event in enumerate(events, 1):
        try:
            yield _ENCODER.encode(dict(event)) + b"\n"
        except UnicodeEncodeError as error:
            raise InputError(f"event {place} holds broken Unicode: {error.object!a:.60}") from None
        except (TypeError, RecursionError) as error:
            raise InputError(f"event {place} cannot be written as JSON: {error}") from None


def write_events(events: Iterable[Mapping[str, Any]], path: Path) -> None:
    with path.open("wb") as file:
        file.writelines(lines_of(events))


def write_volumes(rows: Iterable[Mapping[str, Any]], path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        table = csv.DictWriter(
            file, ["date", "class", "occ_volume", "exchange_volume"], "", "ignore"
        )
        table.writeheader()
        table.writerows({"occ_volume": row.get("volume"), **row} for row in rows)
