"""A sample on disk, and the ways into and out of Redis that the recorder and the test share."""

import base64
import gzip
import json
import re
from unittest.mock import patch

from onparity_core.streams import runner

READS = {
    "quote": "input",
    "nbbo": "quotes",
    "allocation": "markets",
    "wheel": "fills",
    "performance": "fills",
}
_CELL = rb'(?:"(?:[^"]|"")*"|[^,\n"]*)'


def read(path):
    """The file's bytes, whether or not it is kept under gzip."""
    if path.exists():
        return path.read_bytes()
    return gzip.decompress(path.with_name(path.name + ".gz").read_bytes())


def files(folder):
    names = sorted(path.name.removesuffix(".gz") for path in folder.iterdir())
    return {name: read(folder / name) for name in names}


def compress(folder):
    for path in [path for path in folder.rglob("*") if path.is_file()]:
        path.with_name(path.name + ".gz").write_bytes(gzip.compress(path.read_bytes(), mtime=0))
        path.unlink()


def later_parts(sample):
    """The events to send once the stored exchange is running again, a list for each restart."""
    parts = files(sample / "later").values() if (sample / "later").exists() else ()
    return [[json.loads(line) for line in part.splitlines()] for part in parts]


def first_columns(table, count):
    """The very bytes of a CSV file, less the columns that a later release has added last."""
    row = rb"(%s(?:,%s){%d})(?:,%s)*\n" % (_CELL, _CELL, count - 1, _CELL)
    return re.sub(row, rb"\1\n", table)


def snapshot_at_every_step():
    return patch.multiple(runner, SNAPSHOT_EVENTS=1, SNAPSHOT_COST=10**6)


def dump(client):
    """Every stream and hash, in a form that any version of Redis can be given."""

    def text(fields):
        return {name.decode(): base64.b64encode(value).decode() for name, value in fields.items()}

    return {
        key.decode(): text(client.hgetall(key))
        if client.type(key) == b"hash"
        else {
            "entries-added": client.xinfo_stream(key)["entries-added"],
            "last-id": client.xinfo_stream(key)["last-generated-id"].decode(),
            "entries": {entry_id.decode(): text(fields) for entry_id, fields in client.xrange(key)},
        }
        for key in sorted(client.keys())
        if client.type(key) in (b"hash", b"stream")
    }


def raw(fields):
    return {name: base64.b64decode(value) for name, value in fields.items()}


def load(client, stored):
    for key, value in stored.items():
        if "entries-added" not in value:
            client.hset(key, mapping=raw(value))
            continue
        for entry_id, fields in value["entries"].items():
            client.xadd(key, raw(fields), entry_id)
        if value["entries"]:
            client.execute_command(
                "XSETID", key, value["last-id"], "ENTRIESADDED", value["entries-added"]
            )
