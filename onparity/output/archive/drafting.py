"""Keeps a folder's earlier run whole until the run that replaces it is complete.

The draft is inside the folder, which may be a mount point, or have a parent that is not ours.
"""

import fcntl
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from onparity.output.archive.claiming import Kind, claim, earlier_files
from onparity.output.archive.manifest import MANIFEST
from onparity_core.values.errors import InputError

DRAFT = ".onparity-draft-"
_MOVED_LAST = "summary.json", "compare.csv", "load.json"
"""Each says that its run is complete."""
_STOPS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP


@contextmanager
def drafted(out: Path, kind: Kind) -> Iterator[Path]:
    """The folder to write in. That is `out` itself if it has no earlier run, or is an archive."""
    with ExitStack() as stack:
        try:
            draft = _new_draft(out, stack)
        except OSError as error:
            raise InputError(f"cannot write in {out}: {error.strerror}") from None
        if draft is None:
            if kind != "replay":  # A `Folder` claims its own, once it knows whose archive it is.
                claim(out, kind)
            yield out
            return
        try:
            yield draft
        except BaseException:
            shutil.rmtree(draft, ignore_errors=True)
            raise
        try:
            with _locked(out), _stops_deferred():
                _swap(draft, out, kind)
        except (OSError, InputError) as error:
            raise InputError(f"{error}; the new run is in {draft} until the next one") from None


def _new_draft(out: Path, stack: ExitStack) -> Path | None:
    if not out.is_dir() or (out / MANIFEST).is_file():
        return None
    with _locked(out):
        for left in out.glob(f"{DRAFT}*"):
            # A draft that nobody holds was left by a process that was killed.
            with suppress(OSError), _locked(left, wait=False) as is_abandoned:
                if is_abandoned:
                    shutil.rmtree(left)
        if not earlier_files(out):
            return None
        draft = Path(tempfile.mkdtemp(prefix=DRAFT, dir=out))
        stack.enter_context(_locked(draft))
        return draft


def _swap(draft: Path, out: Path, kind: Kind) -> None:
    names = sorted(path.relative_to(draft) for path in draft.rglob("*"))
    runs = [name for name in names if (draft / name).is_dir()]
    files = [name for name in names if (draft / name).is_file()]
    for name in names:
        if (out / name).exists() and (out / name).is_dir() != (draft / name).is_dir():
            raise InputError(f"{out / name} is in the way")
    for folder in (out, *(out / name for name in runs)):
        if (folder / MANIFEST).is_file():
            raise InputError(f"{folder} is a live exchange's archive")
    claim(out, kind)
    for name in runs:
        claim(out / name, "replay")
    for name in sorted(files, key=lambda name: str(name) in _MOVED_LAST):
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.move(draft / name, out / name)
    shutil.rmtree(draft)


@contextmanager
def _locked(folder: Path, wait: bool = True) -> Iterator[bool]:
    """Whether the lock was had. Some network file systems lock no folder."""
    handle, is_held = os.open(folder, os.O_RDONLY), False
    try:
        with suppress(OSError):
            fcntl.flock(handle, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
            is_held = True
        yield is_held
    finally:
        os.close(handle)


@contextmanager
def _stops_deferred() -> Iterator[None]:
    """A stop in the middle of the swap would leave neither run whole."""
    heard: list[int] = []
    stops = _STOPS if threading.current_thread() is threading.main_thread() else ()
    usual = {stop: signal.signal(stop, lambda number, _: heard.append(number)) for stop in stops}
    try:
        yield
    finally:
        for stop, handler in usual.items():
            signal.signal(stop, handler)
        for number in heard:
            signal.raise_signal(number)
