"""Events a second through the five services over Redis: both builds, beside the earlier release."""

import sys
from statistics import median

from benchmarks.builds import INTERPRETED, RUNNING, check_same_work, release_in, turns_of
from benchmarks.figures import by_turns, pick, ratio, scaled, show
from benchmarks.goals import Goal
from benchmarks.peaks import compare_peaks

EVENTS = 3_000_000


def run(options):
    release, events = release_in(options.release), scaled(EVENTS, options)
    measures = turns_of((release, RUNNING, INTERPRETED), "over_redis", events)
    results = by_turns(options.repeats, measures)
    check_same_work(results)

    rates = pick(results, "rate")
    title = f"Five services over Redis: {events:,} events, 95% quotes, 5 markets, 1,000 series"
    show(title, "a second", rates, release.name)
    peak = [compare_peaks(results, release)] if sys.platform == "linux" else []
    for name, runs in pick(results, "cpu_us").items():
        costs = {process: [run[process] for run in runs] for process in runs[0]}
        costs["together"] = [sum(run.values()) for run in runs]
        show(f"CPU time per event: {name}", "µs", costs, places=2)

    ours, plain = (ratio(rates, build.name, release.name) for build in (RUNNING, INTERPRETED))
    return [
        Goal(f"Five services over Redis: speed against {release.name}", ours, reach=1.5),
        Goal("The same, in events", median(rates[RUNNING.name]), aim=1_000_000, unit="a second"),
        *peak,
        Goal(f"The interpreted build: speed against {release.name}", plain),
    ]
