"""An exchange stored by any release goes on under this one: streams, checkpoints and snapshots."""

import base64
import json
from pathlib import Path
from shutil import copytree

import pytest

from onparity_core.streams.connection import Server
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.layout import FORMAT
from tests.commands import rows
from tests.faults.in_thread import drain, export


def load(client, stored):
    def raw(fields):
        return {name: base64.b64decode(value) for name, value in fields.items()}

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


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_a_stored_exchange_goes_on(server, tmp_path, version):
    sample, exchange = Path(__file__).parent / f"v{version}", Exchange(Server(server.url))
    stored = json.loads((sample / "redis.json").read_text())
    assert sum(":snapshot:" in key for key in stored) == 5
    load(exchange.server.client, stored)
    drain(exchange.join())
    export(exchange, copytree(sample / "archive", tmp_path / "out"), trim=True)
    for path in (sample / "expected").glob("*.csv"):
        expected = rows(path)
        assert [
            {name: row[name] for name in expected[0]} for row in rows(tmp_path / "out" / path.name)
        ] == expected
