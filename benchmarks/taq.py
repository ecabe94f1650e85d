"""Ten TAQ days of one stock to nbbo.csv, beside polars and the earlier release.

Each is a whole process, start-up included.
"""

import csv
import sys
import tempfile
from functools import partial
from itertools import groupby, zip_longest
from pathlib import Path
from statistics import median

from benchmarks.builds import RUNNING, release_in
from benchmarks.figures import by_turns, pick, ratio, show
from benchmarks.goals import Goal
from benchmarks.outputs import check_same_output
from benchmarks.peaks import compare_peaks
from benchmarks.processes import replays, whole_process
from benchmarks.taq_days import real_day, simulated_day, write_days

DAYS = 10
SCRIPT = Path(__file__).with_name("polars_nbbo.py")


def prices_and_sizes(path):
    """Each change in them. An empty NBBO is left out, as only onparity ends a day with one."""
    with path.open() as file:
        columns = "bid", "bid_size", "ask", "ask_size"
        rows = ([float(row[name] or 0) for name in columns] for row in csv.DictReader(file))
        yield from (row for row, _ in groupby(filter(any, rows)))


def check_against_polars(ours, polars):
    changes = 0
    for our, their in zip_longest(prices_and_sizes(ours), prices_and_sizes(polars)):
        changes += 1
        assert our == their, f"change {changes:,} is {our}, and {their} in polars"
    assert changes, "there was no NBBO"


def run(options):
    release = release_in(options.release)
    scale = options.scale
    header, rows = real_day(options.taq, scale) if options.taq else simulated_day(scale)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        days, theirs = folder / "days.csv", folder / "polars.csv"
        write_days(days, header, rows, DAYS)
        measures = {"polars": partial(whole_process, [sys.executable, "-P", SCRIPT, days, theirs])}
        results = by_turns(options.repeats, measures | replays((release, RUNNING), folder, days))
        check_same_output(folder / RUNNING.name, folder / release.name)
        check_against_polars(folder / RUNNING.name / "nbbo.csv", theirs)

    title = f"{DAYS} {'' if options.taq else 'simulated '}TAQ days to nbbo.csv"
    seconds, peaks = pick(results, "s"), pick(results, "MB")
    show(f"{title}: {DAYS * len(rows):,} quotes", "s", seconds, "polars", places=2)
    return [
        Goal(f"{title}: speed against polars", ratio(seconds, "polars", RUNNING.name), 1, 2),
        Goal(f"The same: speed against {release.name}", ratio(seconds, release.name, RUNNING.name)),
        compare_peaks(results, release),
        Goal("The same: peak memory", median(peaks[RUNNING.name]), 200, at_most=True, unit="MB"),
    ]
