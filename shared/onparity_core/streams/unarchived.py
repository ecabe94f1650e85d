"""The trades or order reports that only Redis has, copied into a temporary database."""

import sqlite3
from functools import partial

from onparity_core.history import tables
from onparity_core.streams.entries import Entry
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.watch import Watch
from onparity_core.values.errors import OnparityError

PAGE_ENTRIES = 32
RECORDS_AT_MOST = 100_000
"""How many it reads at a time, but for the rest of an entry, and how many rows it deletes."""

Position = tuple[int, str]
"""An entry's number and id."""
START: Position = 0, "0-0"


class GoneError(Exception):
    """Entries left Redis before they were read."""


class Unarchived:
    """Of each partition's stream it holds the entries after one position and up to another."""

    def __init__(self, exchange: Exchange, stream: tables.Table) -> None:
        self._exchange, self._stream = exchange, stream
        self._watches = [Watch(exchange, "history", n, stream) for n in range(exchange.partitions)]
        self._begin()

    def _begin(self) -> None:
        self._after: dict[int, int] = {}
        self._up_to: dict[int, Position] = {}
        # With no name, SQLite keeps a few pages in memory and the rest in a file that it unlinks.
        self.db = sqlite3.connect("", check_same_thread=False)
        self.db.executescript(
            f"{tables.SCHEMA} CREATE TABLE entries (part, number, first, last,"
            "PRIMARY KEY (part, number)) WITHOUT ROWID"
        )

    def clear(self) -> None:
        self.db.close()
        self._begin()

    def hold(self, after: list[Position], up_to: list[int]) -> bool:
        """Works toward holding just these entries of each partition. Gives whether it does."""
        if not self._can_go_on(after, up_to):
            self.clear()
        allowance = RECORDS_AT_MOST
        try:
            for partition, position in enumerate(after):
                self._drop(partition, position)
            for partition, last in enumerate(up_to):
                allowance = self._read(partition, last, allowance)
        finally:
            self.db.commit()
        return all(self._up_to[partition][0] >= last for partition, last in enumerate(up_to))

    def _can_go_on(self, after: list[Position], up_to: list[int]) -> bool:
        """Not if the archive or Redis has gone back, or if starting anew is less work."""
        rows = 0
        for partition, (number, _) in self._up_to.items():
            if after[partition][0] < self._after[partition] or up_to[partition] < number:
                return False
            [(due,)] = self.db.execute(
                "SELECT total(last - first + 1) FROM "
                "(SELECT first, last FROM entries WHERE part = ? AND number <= ? LIMIT ?)",
                (partition, after[partition][0], RECORDS_AT_MOST + 1),
            )
            rows += due
        return rows <= RECORDS_AT_MOST

    def _drop(self, partition: int, position: Position) -> None:
        entries, which = "FROM entries WHERE part = ? AND number <= ?", (partition, position[0])
        spans = self.db.execute(f"SELECT first, last {entries}", which).fetchall()
        self.db.executemany(f"DELETE FROM {self._stream} WHERE rowid BETWEEN ? AND ?", spans)
        self.db.execute(f"DELETE {entries}", which)
        self._after[partition] = position[0]
        self._up_to[partition] = max(self._up_to.get(partition, START), position)

    def _read(self, partition: int, last: int, allowance: int) -> int:
        server, key = self._exchange.server, self._exchange.keys(partition)(self._stream)
        watch = self._watches[partition]
        watch.look(self._exchange.checkpoints(partition))
        watch.rest(self._up_to[partition][0])
        while self._up_to[partition][0] < last and allowance > 0:
            cursor = self._up_to[partition][1]
            if not (page := server.confirmed("xrange", key, f"({cursor}", "+", PAGE_ENTRIES)):
                raise GoneError
            for entry in page:
                if allowance > 0:
                    allowance -= self._add(partition, entry)
            watch.rest(self._up_to[partition][0])
        return allowance

    def _add(self, partition: int, entry: Entry) -> int:
        done, _ = self._up_to[partition]
        number = int(entry[1].get(b"i", 0))
        if number > done + 1:
            raise GoneError
        first, records, add = self._last_row() + 1, 0, partial(tables.add, self.db)
        try:
            if number > done:
                records = len(self._watches[partition].records(number, entry, add).batch)
        except OnparityError:
            self.db.execute(f"DELETE FROM {self._stream} WHERE rowid >= ?", (first,))
            raise
        if (last := self._last_row()) >= first:
            span = partition, number, first, last
            self.db.execute("INSERT INTO entries VALUES (?, ?, ?, ?)", span)
        self._up_to[partition] = max(number, done), entry[0].decode()
        return max(records, 1)

    def _last_row(self) -> int:
        [(row,)] = self.db.execute(f"SELECT max(rowid) FROM {self._stream}")
        return int(row or 0)
