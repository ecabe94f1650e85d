"""JSON Lines to the CSV files, start-up aside, beside the earlier release and with its output."""

import csv
import shutil
import tempfile
from functools import partial
from hashlib import sha256
from pathlib import Path

from benchmarks.builds import RUNNING, release_in
from benchmarks.figures import by_turns, pick, ratio, scaled, show
from benchmarks.goals import Goal
from benchmarks.turns.feed import batches
from onparity.simulation.jsonl import as_json_lines
from onparity.simulation.workload import Workload

EVENTS = 2_000_000
WAYS = {"alone": "in one process", "services": "with services"}
RELEASED_COLUMNS = {"orders.csv": 11, "trades.csv": 14, "rejects.csv": 3}


def digest_of(path):
    """Of the columns that the release has."""
    if path.name not in RELEASED_COLUMNS:
        return sha256(path.read_bytes()).digest()
    digest = sha256()
    with path.open(newline="") as file:
        for row in csv.reader(file):
            digest.update(repr(row[: RELEASED_COLUMNS[path.name]]).encode())
    return digest.digest()


def replay(build, path, way):
    out = path.with_name("out")
    figures = build.take_turn("from_file", path, out, way)
    # The simulated classes S2 to S9 look like adjusted roots, which the release reviews apart.
    (out / "reviews.csv").unlink()
    (out / "positions.csv").unlink(missing_ok=True)  # The release has none
    written = [out / "summary.json", *out.glob("*.csv")]
    figures["files"] = {(file.name, digest_of(file)) for file in written}
    shutil.rmtree(out)
    return figures


def check(results, expected, events):
    for name, runs in results.items():
        for figures in runs:
            assert figures["events"] == events, f"{name} read {figures['events']:,} events"
            differing = {file for file, _ in figures["files"] ^ expected}
            assert not differing, f"{name} wrote a different {', '.join(sorted(differing))}"


def run(options):
    release, events, goals = release_in(options.release), scaled(EVENTS, options), []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "events.jsonl")
        with path.open("wb") as file:
            file.writelines(map(as_json_lines, batches(Workload(), events)))
        for way, words in WAYS.items():
            measures = {each.name: partial(replay, each, path, way) for each in (release, RUNNING)}
            results = by_turns(options.repeats, measures)
            check(results, results[release.name][0]["files"], events)
            rates, title = pick(results, "rate"), f"JSON Lines to the CSV files, {words}"
            show(f"{title}: {events:,} events", "a second", rates, release.name)
            times = ratio(rates, RUNNING.name, release.name)
            goals.append(Goal(f"{title}: speed against {release.name}", times, reach=4, aim=8))
    return goals
