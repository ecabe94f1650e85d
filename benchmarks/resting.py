"""What a running exchange holds for each resting order, beside the earlier release."""

import sys

from benchmarks.builds import RUNNING, release_in, turns_of
from benchmarks.figures import by_turns, pick, ratio, scaled, show
from benchmarks.goals import Goal

ORDERS = 300_000
FIGURES = {
    "peak": "the services at their peak",
    "settled": "the services after their snapshots",
    "snapshots": "the snapshots in Redis",
}


def run(options):
    if sys.platform != "linux":
        print("\nThe memory of a resting order is measured only on Linux.")
        return []
    release, orders = release_in(options.release), scaled(ORDERS, options)
    results = by_turns(options.repeats, turns_of((release, RUNNING), "resting_live", orders))
    for figure, words in FIGURES.items():
        title = f"Each of {orders:,} resting orders, in {words}"
        show(title, "bytes", pick(results, figure), release.name)
    times = ratio(pick(results, "peak"), RUNNING.name, release.name)
    work = f"A resting order, live: peak memory against {release.name}"
    return [Goal(work, times, reach=1, at_most=True)]
