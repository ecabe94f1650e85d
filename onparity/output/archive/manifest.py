"""`archive.json`, which says how far an archive's files go."""

import os
from pathlib import Path

import msgspec
from msgspec import Struct

from onparity.output.tables.summary import Summary
from onparity_core.protocol.records import Review
from onparity_core.streams.layout import FORMAT
from onparity_core.values.errors import InputError

MANIFEST = "archive.json"


class ArchiveManifest(Struct):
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


def read_manifest(folder: Path, exchange: str) -> ArchiveManifest | None:
    if not (folder / MANIFEST).is_file():
        return None
    try:
        manifest = msgspec.json.decode((folder / MANIFEST).read_bytes(), type=ArchiveManifest)
    except (OSError, ValueError) as error:
        raise InputError(f"{folder / MANIFEST} cannot be read: {error}") from None
    if manifest.format > FORMAT:
        raise InputError(f"{folder / MANIFEST} has format {manifest.format}: upgrade onparity")
    if manifest.exchange != exchange:
        raise InputError(f"{folder} is the archive of another exchange: choose another folder")
    manifest.format = FORMAT
    return manifest


def write_manifest(folder: Path, manifest: ArchiveManifest) -> None:
    replace(folder / MANIFEST, msgspec.json.encode(manifest), durably=True)


def check_size(path: Path, size: int) -> None:
    if size and (not path.exists() or path.stat().st_size < size):
        raise InputError(f"{path} is shorter than {MANIFEST} says that it should be")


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
