"""Gives the files of an earlier release's archive the columns that have been added since.

A widened copy is synced, the mark notes its size beside the old one, and only then does the copy
take the file's place. So wherever a crash comes, the file's header tells which size is true.
"""

import os
from pathlib import Path

from onparity.output.archive.manifest import (
    ArchiveManifest,
    check_size,
    draft_of,
    sync_folder,
    write_manifest,
)
from onparity.output.tables.files import FILES
from onparity.output.tables.reading import rows_between
from onparity_core.protocol.records import Nbbo
from onparity_core.values.errors import InputError


def widen(folder: Path, manifest: ArchiveManifest) -> None:
    for name, header in FILES.values():
        if not (size := manifest.sizes.get(name, 0)):
            continue
        path = folder / name
        check_size(path, size)
        with path.open("rb") as file:
            found = file.readline(4096).decode(errors="replace").removesuffix("\n")
        if found != header:
            if not header.startswith(f"{found},"):
                raise InputError(f"{path} has columns that this release does not write")
            manifest.widened[name] = _write_draft(path, size, header)
            write_manifest(folder, manifest)
            draft_of(path).replace(path)
        if name in manifest.widened:
            sync_folder(folder)
            manifest.sizes[name] = manifest.widened.pop(name)
            if name == FILES[Nbbo].name:  # Its gaps have moved, and count as being at its end.
                size = manifest.sizes[name]
                manifest.tape_gaps = {key: at and size for key, at in manifest.tape_gaps.items()}


def _write_draft(path: Path, size: int, header: str) -> int:
    commas = header.count(",")
    with draft_of(path).open("wb") as draft:
        draft.write(f"{header}\n".encode())
        for row in rows_between(path, 0, size):
            unquoted = b"".join(row.split(b'"')[::2])
            draft.write(row[:-1] + b"," * (commas - unquoted.count(b",")) + b"\n")
        draft.flush()
        os.fsync(draft.fileno())
        return draft.tell()
