"""Whether the archive keeps up with the services flat out, beside the earlier release."""

from statistics import median

from benchmarks.builds import RUNNING, check_same_work, release_in, turns_of
from benchmarks.figures import by_turns, pick, scaled, show
from benchmarks.goals import Goal

EVENTS = 10_000_000
KEEPS_UP_S = 5
"""It pauses for a second between rounds, so it is never level. If it is too slow, each round is
longer than the last, and it ends behind by much of the run."""


def run(options):
    release, events = release_in(options.release), scaled(EVENTS, options)
    results = by_turns(options.repeats, turns_of((release, RUNNING), "archiving", events))
    check_same_work(results)

    title, ages = f"Five services and an archive: {events:,} events", pick(results, "behind_s")
    show(title, "a second", pick(results, "rate"), release.name)
    show("Not on disk when the last event is through", "entries", pick(results, "entries"))
    show("The age of the oldest of those", "s", ages, places=1)
    show("Until all are on disk", "s", pick(results, "catch_up_s"), places=1)
    work = "The archive, with the services flat out: ends behind by"
    return [Goal(work, median(ages[RUNNING.name]), KEEPS_UP_S, at_most=True, unit="s")]
