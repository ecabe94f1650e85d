"""EVENTS fed as in `over_redis`, with an archive that follows, and how far behind that ends."""

import json
import sys
import tempfile
import time
from pathlib import Path

from build import checkpoints, rare_collections, report
from driving import WARM_UP_EVENTS, Driver
from feed import batches

from onparity.live.session import private_exchange
from onparity.simulation.workload import Workload
from onparity_core.streams.layout import RECORDS


def unarchived(exchange, folder):
    """By stream that has any: how many entries are not yet on disk, and the last one that is."""
    manifest, ledger, behind = folder / "archive.json", checkpoints(exchange, 0), {}
    positions = json.loads(manifest.read_bytes())["positions"] if manifest.exists() else {}
    for stream in RECORDS:
        archived, cursor = positions.get(f"0:{stream}", (0, "0-0"))
        if entries := ledger.count(f"{stream}.entries") - archived:
            behind[stream] = entries, cursor
    return behind


def age_of_next(exchange, stream, cursor):
    """In seconds. An entry's id begins with the millisecond at which it was added."""
    [(entry_id, _)] = exchange.server.client.xrange(exchange.keys(0)(stream), f"({cursor}", "+", 1)
    return time.time() - int(entry_id.partition(b"-")[0]) / 1000


def rows_in(path):
    with path.open("rb") as file:
        return sum(1 for _ in file) - 1


def measure(events, folder):
    workload = Workload()
    warm_up, timed = (list(batches(workload, count)) for count in (WARM_UP_EVENTS, events))
    with private_exchange(workload.settings) as (exchange, supervisor):
        supervisor.add("the archive", "export", "--follow", "--out", str(folder))
        driver = Driver(exchange, supervisor)
        for part in (warm_up, timed):
            seconds = driver.feed(part)
            behind = unarchived(exchange, folder)
            ages = [age_of_next(exchange, stream, cursor) for stream, (_, cursor) in behind.items()]
            catch_up_s = driver.wait_for("the archive", lambda: not unarchived(exchange, folder))
        tape = checkpoints(exchange, 0).count("tape.events")
        rows = {name: rows_in(folder / f"{name}.csv") for name in ("nbbo", "bbo", "trades")}
    assert all(rows.values()), f"the archive has an empty file: {rows}"
    assert rows["nbbo"] + rows["bbo"] == tape, f"the tape had {tape:,} rows, and the archive {rows}"
    report(
        rate=events / seconds,
        entries=sum(entries for entries, _ in behind.values()),
        behind_s=max(ages, default=0),
        catch_up_s=catch_up_s,
        work=str(rows),
    )


if __name__ == "__main__":
    with rare_collections(), tempfile.TemporaryDirectory() as name:
        measure(int(sys.argv[1]), Path(name))
