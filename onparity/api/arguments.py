"""What the API's functions take, and how that becomes what a job takes."""

import csv
import logging
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from itertools import chain
from pathlib import Path
from types import UnionType
from typing import Any, Literal, TypedDict

import msgspec

from onparity.jobs.strategies import Strategy
from onparity.jobs.values import ReadOptions
from onparity_core.errors import InputError
from onparity_core.settings_file import Table

PathLike = str | os.PathLike[str]
Source = PathLike | Iterable[PathLike] | Iterable[Mapping[str, Any]]
"""A path, several paths, or events as dicts."""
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
def as_files(sources: Sequence[Source], write: Any) -> Iterator[list[Path]]:
    """Dicts go through a file, so that they are read exactly as a file's lines are."""
    with ExitStack() as stack:
        files: list[Path] = []
        for number, source in enumerate(sources, 1):
            items = _items_of(source, number)
            first = next(items, None)
            if isinstance(first, Mapping):
                scratch = stack.enter_context(tempfile.TemporaryDirectory())
                files.append(Path(scratch, f"argument-{number}"))
                try:
                    write(_all_of(chain([first], items), Mapping, number), files[-1])
                except UnicodeEncodeError as error:
                    text = f"{error.object!a:.60}"
                    raise InputError(f"argument {number} holds broken Unicode: {text}") from None
            elif isinstance(first, str | os.PathLike):
                files += map(Path, _all_of(chain([first], items), str | os.PathLike, number))
            else:
                raise InputError(f"argument {number} holds no paths and no dicts")
        yield files


def _items_of(source: object, number: int) -> Iterator[Any]:
    if isinstance(source, str | os.PathLike):
        return iter([source])
    if isinstance(source, Mapping):
        raise InputError(f"argument {number} is one dict: put it in a list")
    if hasattr(source, "columns"):
        raise InputError(f"argument {number} is a data frame: pass its rows as a list of dicts")
    if not isinstance(source, Iterable):
        raise InputError(f"argument {number} must be a path or a list, not {source!r:.60}")
    return iter(source)


def _all_of(items: Iterable[Any], kind: type | UnionType, number: int) -> Iterator[Any]:
    for place, item in enumerate(items, 1):
        if not isinstance(item, kind):
            raise InputError(
                f"argument {number} must hold only paths or only dicts, "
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
