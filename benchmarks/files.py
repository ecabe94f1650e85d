"""JSON Lines to the CSV files, start-up aside, beside the earlier release and with its output."""

import tempfile
from functools import partial
from pathlib import Path

from benchmarks.builds import RUNNING, release_in
from benchmarks.figures import by_turns, pick, ratio, scaled, show
from benchmarks.goals import Goal
from benchmarks.outputs import check_same_output
from benchmarks.turns.feed import batches
from onparity.simulation.jsonl import as_json_lines
from onparity.simulation.workload import Workload

EVENTS = 2_000_000
WAYS = {"alone": "in one process", "services": "with services"}


def run(options):
    release, events, goals = release_in(options.release), scaled(EVENTS, options), []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with (path := folder / "events.jsonl").open("wb") as file:
            file.writelines(map(as_json_lines, batches(Workload(), events)))
        for way, words in WAYS.items():
            measures = {
                each.name: partial(each.take_turn, "from_file", path, folder / each.name, way)
                for each in (release, RUNNING)
            }
            rates = pick(by_turns(options.repeats, measures), "rate")
            summary = check_same_output(folder / RUNNING.name, folder / release.name)
            assert summary["events"] == events, f"{summary['events']:,} events were read"
            title = f"JSON Lines to the CSV files, {words}"
            show(f"{title}: {events:,} events", "a second", rates, release.name)
            times = ratio(rates, RUNNING.name, release.name)
            goals.append(Goal(f"{title}: speed against {release.name}", times))
    return goals
