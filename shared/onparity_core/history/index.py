"""The archive's index as a file: the tables, and a note of how much of the archive they hold."""

import sqlite3
from pathlib import Path

import msgspec
from msgspec import Struct

from onparity_core.history import tables

INDEX = "index.sqlite"
INDEX_FILES = (INDEX, f"{INDEX}-wal", f"{INDEX}-shm")


class Reach(Struct):
    """The same as in the `archive.json` that the index last caught up with."""

    exchange: str
    positions: dict[str, tuple[int, str]] = {}
    sizes: dict[str, int] = {}
    headers: list[str] = []
    """Of the files at that time. One that has gained a column since has its rows at other bytes."""


def connect(folder: Path, mode: str) -> sqlite3.Connection:
    return sqlite3.connect(f"{(folder / INDEX).resolve().as_uri()}?mode={mode}", uri=True)


def create(db: sqlite3.Connection) -> None:
    db.executescript(
        f"BEGIN; {tables.SCHEMA} CREATE TABLE reach (body BLOB);"
        f"PRAGMA user_version = {tables.FORMAT}; COMMIT"
    )


def reach_of(db: sqlite3.Connection) -> Reach:
    """Raises `ValueError` for an index that cannot be used."""
    [(version,)] = db.execute("PRAGMA user_version")
    if version > tables.FORMAT:
        raise ValueError(f"it has format {version}, and this release reads {tables.FORMAT}")
    if not version or not (row := db.execute("SELECT body FROM reach").fetchone()):
        raise ValueError("it has not been built yet")
    return msgspec.json.decode(row[0], type=Reach)


def commit(db: sqlite3.Connection, reach: Reach) -> None:
    """The rows that were added and the note of them become visible together."""
    db.execute("REPLACE INTO reach (rowid, body) VALUES (1, ?)", (msgspec.json.encode(reach),))
    db.commit()
