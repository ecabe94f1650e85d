"""Records a sample of the current stored format: `python -m tests.format.record`.

Run it once for each new format version. The samples of earlier versions never change.
"""

import base64
import json
from pathlib import Path
from shutil import copytree
from unittest.mock import patch

from onparity.live.embedded import EmbeddedServer
from onparity.live.exporter import wait_until_processed
from onparity_core.events import Configure, EndOfInput
from onparity_core.settings_file import load_settings
from onparity_core.streams import intake, runner
from onparity_core.streams.layout import FORMAT
from tests.faults.in_thread import drain, export, found, running
from tests.stories import (
    DAY,
    about,
    buy,
    engage,
    flag,
    parsed,
    quote,
    sell,
    sign,
    specialist,
    stamped,
    trader,
)

STOCK, HELD = {"symbol": "ABC"}, {"symbol": "HLD"}
CONFIG = {
    "defaults": {"program": "mine", "stale_after_seconds": 30, "on_stale": "exclude"},
    "classes": {
        "XYZ": {"autox_limit": {"contracts": 100, "seconds": 15}},
        "ABC": {"eq_priority_ms": 5000},
        "HLD": {"manual": "hold"},
    },
    "programs": {"mine": {"like": "phlx-80", "percent": {"1": 75}}},
}
IN_THE_SNAPSHOTS = [
    {"type": "occ_volume", "class": "XYZ", "date": "2026-01-05", "volume": 900},
    quote("CBOE", 1, 4, source="desk", seq=1),
    quote("PHLX", 2, 3),
    trader("T", 2, 3, closing=True),
    sign("T"),
    flag("AMEX", False),
    flag("PHLX", False, **HELD),
    engage("step_up", False, **{"class": "XYZ"}),
    buy("A001", 70),
    sell("G", 9, "3.50", tif="gtc", account="u"),
    buy("H", 5, origin="firm", **HELD),
    specialist(20, 21, 500, **STOCK),
    buy("E", 200, **STOCK),
    about("improve", order="E", member="X", price="20.50", qty=100, **STOCK),
    buy("Q", 100, **STOCK),
    specialist(20, 22, 500, **STOCK),
]
AFTER_THE_SNAPSHOTS = [buy("A002", 20, at=1), about("replace", id="G", qty=8), buy("bad", 0)]
UNREAD = [
    quote("CBOE", 1, 4, source="desk", seq=1, at=2),
    buy("A001", 1),
    buy("A003", 40),
    about("resolve", order="H", action="cancel", by=["desk"], **HELD),
    about("cancel", id="none"),
    sign("T", on=False),
    {"type": "clock", "at": 40},
    {"type": "end_of_day"},
]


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


def record(folder):
    with EmbeddedServer() as server:
        exchange = found(server, load_settings(CONFIG))
        intake.send(exchange, parsed(IN_THE_SNAPSHOTS))
        with patch.multiple(runner, SNAPSHOT_EVENTS=1, SNAPSHOT_COST=10**6), running(exchange):
            wait_until_processed(exchange, 20)
        export(exchange, folder / "archive", trim=True)
        intake.send(exchange, parsed(AFTER_THE_SNAPSHOTS))
        drain(exchange)
        intake.send(exchange, [*parsed(UNREAD), Configure(load_settings(program="amex").encode())])
        [last] = stamped([buy("J", 3, at=DAY)])
        exchange.server.client.xadd("onparity:{0}:input", {"event": json.dumps(last)})
        intake.send(exchange, [EndOfInput()])
        (folder / "redis.json").write_text(
            json.dumps(dump(exchange.server.client), indent=1) + "\n"
        )
        drain(exchange)
        copytree(folder / "archive", folder / "expected")
        export(exchange, folder / "expected", trim=True)
        (folder / "expected/archive.json").unlink()


if __name__ == "__main__":
    target = Path(__file__).parent / f"v{FORMAT}"
    target.mkdir()
    record(target)
