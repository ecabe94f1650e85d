"""Clears a folder for a run, so that no earlier run's files are left among its own.

An earlier run of the same kind is replaced, and one of another kind is moved to a folder of its
own. A file counts as a run's only if its content shows that, so a user's own files stay.
"""

import csv
import logging
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Literal

from onparity.output.archive.manifest import MANIFEST
from onparity.output.tables.files import EVERY_TABLE, FILES
from onparity_core.values.errors import InputError

log = logging.getLogger("onparity")

Kind = Literal["replay", "comparison", "load-test"]

SIGNATURE = b"Made with onparity"
"""In every page and Parquet file of ours."""
ROWS_FILE = "rows.json"
_FIRST_COLUMNS = 3
"""Every release has written these in the same way."""
_TAIL_BYTES = 1 << 16


def claim(folder: Path, kind: Kind) -> None:
    try:
        earlier = {each: files for each, find in _FINDERS.items() if (files := find(folder))}
        if (folder / MANIFEST).is_file() and kind != "replay":
            raise InputError(f"{folder} is a live exchange's archive: choose another folder")
        for each, files in earlier.items():
            if each != kind:
                _set_aside(folder, each, files)
            elif (folder / MANIFEST).is_file():
                # The archive's tables go on, and what was made from them falls behind.
                _remove(folder, _made_from_tables(folder))
            else:
                _remove(folder, files)
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write in {folder}: {error.strerror}") from None


def earlier_files(folder: Path) -> list[Path]:
    """All that a claim may move or remove."""
    return [file for find in _FINDERS.values() for file in find(folder)]


def _set_aside(folder: Path, kind: Kind, files: list[Path]) -> None:
    aside = folder / f"earlier-{kind}"
    claim(aside, kind)
    for file in files:
        os.renames(file, aside / file.relative_to(folder))
    log.warning("moved the %s that was in %s to %s", kind.replace("-", " "), folder, aside)


def _remove(folder: Path, files: list[Path]) -> None:
    for file in files:
        file.unlink()
        with suppress(OSError):
            for parent in file.relative_to(folder).parents[:-1]:
                (folder / parent).rmdir()


def _of_a_replay(folder: Path) -> list[Path]:
    """Or of an export, or the demo."""
    tables = [
        folder / name
        for name, header in EVERY_TABLE
        if _starts(folder / name, ",".join(header.split(",")[:_FIRST_COLUMNS]))
    ]
    if len(tables) < len(FILES):
        return []
    return [*tables, *_present(folder, "summary.json"), *_made_from_tables(folder)]


def _made_from_tables(folder: Path) -> list[Path]:
    parquets = [(folder / table.name).with_suffix(".parquet") for table in EVERY_TABLE]
    page = [] if _is_comparison(folder) else _page(folder)
    return [*_present(folder, ROWS_FILE), *filter(_is_signed_at_the_end, parquets), *page]


def _of_a_comparison(folder: Path) -> list[Path]:
    if not _is_comparison(folder):
        return []
    with (folder / "compare.csv").open(newline="", encoding="utf-8", errors="replace") as file:
        names = {row.get("folder") for row in csv.DictReader(file)}
    scenarios = [each for each in sorted(folder.iterdir()) if each.name in names]
    runs = [run for each in scenarios for run in (each, *each.glob("seed-*"))]
    files = [file for run in runs if not (run / MANIFEST).exists() for file in _of_a_replay(run)]
    return [*files, *_page(folder), folder / "compare.csv"]


def _of_a_load_test(folder: Path) -> list[Path]:
    if not _starts(folder / "load.json", '{\n  "'):
        return []
    return _present(folder, "latency.png", "load.json")


_FINDERS: dict[Kind, Callable[[Path], list[Path]]] = {
    "replay": _of_a_replay,
    "comparison": _of_a_comparison,
    "load-test": _of_a_load_test,
}


def _is_comparison(folder: Path) -> bool:
    return _starts(folder / "compare.csv", "program,setting,value,")


def _page(folder: Path) -> list[Path]:
    return [page for page in _present(folder, "report.html") if SIGNATURE in page.read_bytes()]


def _present(folder: Path, *names: str) -> list[Path]:
    return [folder / name for name in names if (folder / name).is_file()]


def _starts(path: Path, text: str) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(text)) == text.encode()


def _is_signed_at_the_end(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - _TAIL_BYTES, 0))
        return SIGNATURE in file.read()
