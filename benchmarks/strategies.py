"""What a strategy costs a replay: in the classes that it does not watch, and in those it does."""

import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

from benchmarks.batches import as_received
from benchmarks.figures import by_turns, ratio, scaled, show
from benchmarks.goals import Goal
from benchmarks.turns.feed import batches
from onparity import Strategy
from onparity.jobs.running import run as replay
from onparity.jobs.strategies import participants_of
from onparity.simulation.workload import Workload

EVENTS = 300_000


class Joiner(Strategy):
    def __init__(self, classes):
        self.classes = classes

    def on_nbbo(self, nbbo):
        self.quote(nbbo.symbol, bid=nbbo.bid, bid_size=10, ask=nbbo.ask, ask_size=10)


def rate(events, strategy):
    """Of the input's own events, through to the files."""
    workload = Workload()
    given = list(map(as_received, batches(workload, events)))
    participants = participants_of({"BOT": strategy()} if strategy else None, 1)
    with tempfile.TemporaryDirectory() as out, warnings.catch_warnings(action="ignore"):
        began = time.perf_counter()
        replay(given, workload.settings, Path(out), participants=participants)
        return events / (time.perf_counter() - began)


def run(options):
    events = scaled(EVENTS, options, at_least=5000)
    strategies = {
        "No strategy": None,
        "Watching a quiet class": partial(Joiner, ["QUIET"]),
        "Joining in 1 class of 50": partial(Joiner, ["XYZ"]),
        "Joining in all 50": partial(Joiner, None),
    }
    measures = {name: partial(rate, events, each) for name, each in strategies.items()}
    rates = by_turns(options.repeats, measures)
    alone, unwatched, _, _ = rates
    show("A replay with a strategy", "events/s", rates, alone)
    return [Goal("Unwatched classes: rate against none", ratio(rates, unwatched, alone), 0.8, 1)]
