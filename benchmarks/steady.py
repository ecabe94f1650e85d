"""Events a second through the five services over Redis: both builds, beside the earlier release."""

from functools import partial
from statistics import median

from benchmarks.builds import INTERPRETED, RUNNING, release_in
from benchmarks.figures import by_turns, pick, ratio, scaled, show
from benchmarks.goals import Goal

EVENTS = 3_000_000


def run(options):
    release, events = release_in(options.release), scaled(EVENTS, options)
    results = by_turns(
        options.repeats,
        {
            build.name: partial(build.take_turn, "over_redis", events)
            for build in (release, RUNNING, INTERPRETED)
        },
    )
    work = pick(results, "work")
    assert len(set().union(*work.values())) == 1, f"the builds were fed different events: {work}"

    rates = pick(results, "rate")
    title = f"Five services over Redis: {events:,} events, 95% quotes, 5 markets, 1,000 series"
    show(title, "a second", rates, release.name)
    for name, runs in pick(results, "cpu_us").items():
        costs = {process: [run[process] for run in runs] for process in runs[0]}
        costs["together"] = [sum(run.values()) for run in runs]
        show(f"CPU time per event: {name}", "µs", costs, places=2)

    ours, plain = (ratio(rates, build.name, release.name) for build in (RUNNING, INTERPRETED))
    return [
        Goal(f"Five services over Redis: speed against {release.name}", ours, reach=5),
        Goal("The same, in events", median(rates[RUNNING.name]), aim=1_000_000, unit="a second"),
        Goal(f"The interpreted build: speed against {release.name}", plain, reach=0.7, aim=1),
    ]
