"""A CSV of limit orders and cancels to the output files, beside the earlier release.

Each is a whole process, start-up included.
"""

import csv
import tempfile
from pathlib import Path

from benchmarks.builds import RUNNING, release_in
from benchmarks.figures import by_turns, pick, ratio, scaled, show
from benchmarks.goals import Goal
from benchmarks.order_flow import commands
from benchmarks.outputs import check_same_output
from benchmarks.peaks import compare_peaks
from benchmarks.processes import replays
from benchmarks.turns.feed import STEP_NS
from onparity.simulation.market import OPENING
from onparity_core.values.times import format_time

COMMANDS, SYMBOL = 500_000, "XYZ260116C00050000"


def write_orders(path, work):
    with path.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["type", "ts", "symbol", "id", "side", "qty", "price"])
        for row, (number, buys, qty, cents) in enumerate(work):
            which = format_time(OPENING + row * STEP_NS), SYMBOL, f"O{number}"
            terms = "buy" if buys else "sell", qty, f"{cents / 100:.2f}"
            writer.writerow(["order", *which, *terms] if qty else ["cancel", *which, "", "", ""])


def run(options):
    release, count = release_in(options.release), scaled(COMMANDS, options, at_least=100)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_orders(path := folder / "orders.csv", commands(count))
        measures = replays((release, RUNNING), folder, path, "--program", "price-time")
        results = by_turns(options.repeats, measures)
        summary = check_same_output(folder / RUNNING.name, folder / release.name)
    assert summary["events"] == count, f"{summary['events']:,} of {count:,} rows were read"
    assert summary["trades"] > count / 4, f"there were only {summary['trades']:,} trades"

    title = "A CSV of orders to the output files"
    rates = {name: [count / s for s in runs] for name, runs in pick(results, "s").items()}
    work = f"{count:,} orders and cancels, the same {summary['trades']:,} trades"
    show(f"{title}: {work}", "a second", rates, release.name)
    times = ratio(rates, RUNNING.name, release.name)
    return [
        Goal(f"{title}: speed against {release.name}", times, reach=2, aim=3),
        compare_peaks(results, release),
    ]
