"""Keeps an archive's index. The CSV files are the truth, and the index can be made from them.

It commits after the mark and before Redis is trimmed. So it never has more than the files, and
Redis has all that it lacks.
"""

import logging
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import Any

from onparity.output.archive.manifest import ArchiveManifest
from onparity.output.tables.files import FILES
from onparity.output.tables.reading_back import records_between
from onparity_core.history import index, tables
from onparity_core.history.index import INDEX, INDEX_FILES, Reach
from onparity_core.protocol.events import Message
from onparity_core.protocol.packing.layout import Batch
from onparity_core.protocol.records import OrderReport, Trade
from onparity_core.values.errors import OnparityError

log = logging.getLogger("onparity")

CACHE_KIB = 32_768
BATCH_ROWS = 10_000
_ADDERS: dict[type[Message], Callable[[sqlite3.Connection, Any], None]] = {
    Trade: tables.add_trades,
    OrderReport: tables.add_reports,
}
_HEADERS = [FILES[kind].header for kind in _ADDERS]


class Indexer:
    def __init__(self, folder: Path, manifest: ArchiveManifest) -> None:
        """Brings the index level with `archive.json`. The files must hold nothing beyond that."""
        self._folder = folder
        with self._reporting():
            self._open(manifest)

    def _open(self, manifest: ArchiveManifest) -> None:
        reach = self._usable_reach(manifest)
        if reach is None:
            remove_index(self._folder)
        self._db = db = index.connect(self._folder, "rwc")
        try:
            # A power cut may take the last commits, which the files then supply again.
            db.executescript(
                "PRAGMA synchronous = NORMAL; PRAGMA journal_mode = WAL;"
                f"PRAGMA cache_size = -{CACHE_KIB}; PRAGMA journal_size_limit = {CACHE_KIB * 1024}"
            )
            if reach is None:
                index.create(db)
            db.execute(f"PRAGMA user_version = {tables.FORMAT}")
            for kind, add in _ADDERS.items():
                name = FILES[kind].name
                start, end = reach.sizes.get(name, 0) if reach else 0, manifest.sizes.get(name, 0)
                if start < end:
                    log.info("indexing %s bytes of %s", f"{end - start:,}", name)
                    records = records_between(kind, self._folder, start, end)
                    while batch := list(islice(records, BATCH_ROWS)):
                        add(db, batch)
            index.commit(db, _reach_of(manifest))
        except BaseException:
            db.close()
            raise

    def _usable_reach(self, manifest: ArchiveManifest) -> Reach | None:
        if not (self._folder / INDEX).exists():
            return None
        try:
            with closing(index.connect(self._folder, "ro")) as db:
                reach = index.reach_of(db)
        except (sqlite3.DatabaseError, ValueError) as error:
            log.warning("%s is made anew: %s", self._folder / INDEX, error)
            return None
        if reach.headers != _HEADERS:
            is_level = (reach.exchange, reach.positions) == (manifest.exchange, manifest.positions)
            return _reach_of(manifest) if is_level else None
        is_ahead = any(size > manifest.sizes.get(name, 0) for name, size in reach.sizes.items())
        return None if is_ahead or reach.exchange != manifest.exchange else reach

    def add(self, records: Batch) -> None:
        with self._reporting():
            tables.add(self._db, records)

    def commit(self, manifest: ArchiveManifest) -> None:
        """Once the mark is on disk."""
        with self._reporting():
            if (self._folder / INDEX).exists():
                index.commit(self._db, _reach_of(manifest))
            else:
                self._db.close()
                self._open(manifest)

    def close(self) -> None:
        """Leaves the log's files, without which a reader that may not write could not begin.

        SQLite removes them when its last connection closes, unless that one is read-only.
        """
        with suppress(sqlite3.Error), closing(self._db):
            self._db.rollback()
            self._db.executescript("PRAGMA busy_timeout = 200; PRAGMA wal_checkpoint(TRUNCATE)")
            with closing(index.connect(self._folder, "ro")) as last:
                last.execute("PRAGMA user_version").fetchall()
                self._db.close()

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.OperationalError as error:
            raise OnparityError(f"cannot write {self._folder / INDEX}: {error}") from None
        except sqlite3.DatabaseError as error:
            remove_index(self._folder)
            raise OnparityError(
                f"{self._folder / INDEX} was damaged ({error}): the next start makes it anew"
            ) from None


def _reach_of(manifest: ArchiveManifest) -> Reach:
    return Reach(manifest.exchange, manifest.positions, manifest.sizes, _HEADERS)


def remove_index(folder: Path) -> None:
    """The database goes first: without its log it might look whole and not be."""
    for name in INDEX_FILES:
        (folder / name).unlink(missing_ok=True)
