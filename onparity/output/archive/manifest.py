"""`archive.json`, which says how far an archive's files go."""

import os
from pathlib import Path

import msgspec
from msgspec import Struct

from onparity.output.tables.summary import Summary
from onparity_core.protocol.records import Review
from onparity_core.streams.layout import FORMAT
from onparity_core.values.errors import InputError

MARK = "archive.json"


class Written(Struct):
    """All that is known of what the files hold. An archive keeps it beside them."""

    format: int = FORMAT
    exchange: str = ""
    positions: dict[str, tuple[int, str]] = {}
    """By stream: the number and id of the last entry that the files hold."""
    sizes: dict[str, int] = {}
    summary: Summary = msgspec.field(default_factory=Summary)
    reviews: dict[str, list[Review]] = {}
    widened: dict[str, int] = {}
    """The size that holds instead of that in `sizes` once a file has this release's header."""
    tape_gaps: dict[int, int] = {}
    """By partition: the byte of `nbbo.csv` before which some of its rows are missing."""
    partitions: int = 1
    """Of the exchange, once there is a gap."""


def read_mark(folder: Path, exchange: str) -> Written | None:
    if not (folder / MARK).is_file():
        return None
    try:
        written = msgspec.json.decode((folder / MARK).read_bytes(), type=Written)
    except (OSError, ValueError) as error:
        raise InputError(f"{folder / MARK} cannot be read: {error}") from None
    if written.format > FORMAT:
        raise InputError(f"{folder / MARK} has format {written.format}: upgrade onparity")
    if written.exchange != exchange:
        raise InputError(f"{folder} is the archive of another exchange: choose another folder")
    written.format = FORMAT
    return written


def write_mark(folder: Path, written: Written) -> None:
    replace(folder / MARK, msgspec.json.encode(written), durably=True)


def check_size(path: Path, size: int) -> None:
    if size and (not path.exists() or path.stat().st_size < size):
        raise InputError(f"{path} is shorter than {MARK} says that it should be")


def draft_of(path: Path) -> Path:
    return path.with_name(f".{path.name}.new")


def replace(path: Path, content: bytes, durably: bool = False) -> None:
    with draft_of(path).open("wb") as file:
        file.write(content)
        if durably:
            file.flush()
            os.fsync(file.fileno())
    draft_of(path).replace(path)
    if durably:
        sync_folder(path.parent)


def sync_folder(path: Path) -> None:
    folder = os.open(path, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)
