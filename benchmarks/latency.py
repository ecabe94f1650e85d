"""Order in to trade out at a steady rate of events, beside a bare relay over as many hops."""

import time
from functools import partial

from benchmarks.figures import by_turns, ratio, show
from benchmarks.goals import Goal
from benchmarks.relay import through_relay
from onparity.jobs.load.trial import HELD_SHARE_OF_RATE, run_trial
from onparity.live.draining import wait_until_processed
from onparity.live.session import PATIENCE_S, private_exchange
from onparity.simulation.workload import Workload
from onparity_core.machine.memory import rare_collections
from onparity_core.streams import intake

SECONDS, SECONDS_AT_LEAST, WARM_UP_EVENTS = 6, 0.25, 20_000
# By events a second: the reach and the aim for p50, against the relay's.
P50_GOALS = {10_000: (1.5, 1.2), 100_000: (2, 1.5)}


def through_exchange(workload, rate, seconds):
    with private_exchange(workload.settings) as (exchange, supervisor):
        intake.send(exchange, workload.take(WARM_UP_EVENTS, time.time_ns(), 0))
        wait_until_processed(exchange, PATIENCE_S, supervisor.check)
        trial = run_trial(exchange, workload, rate, seconds, supervisor.check)
    assert not trial.unanswered, f"{trial.unanswered} orders had no answer"
    assert trial.order_to_trade_ms.count, "no order traded"
    if trial.rate < HELD_SHARE_OF_RATE * rate:
        print(f"\nThe services took only {trial.rate:,} of {rate:,} events a second.")
    return trial.order_to_trade_ms


def run(options):
    workload = Workload(start=time.time_ns())
    seconds = max(SECONDS * options.scale, SECONDS_AT_LEAST)
    goals = []
    for rate, p50_goals in P50_GOALS.items():
        measures = {
            "bare relay": partial(through_relay, workload, rate, seconds),
            "onparity": partial(through_exchange, workload, rate, seconds),
        }
        with rare_collections():
            results = by_turns(options.repeats, measures)
        for percentile, (reach, aim) in {"p50": p50_goals, "p99": (None, None)}.items():
            figures = {
                name: [getattr(each, percentile) for each in runs] for name, runs in results.items()
            }
            title = f"Order to trade at {rate:,} events a second, {percentile}"
            show(title, "ms", figures, "bare relay", places=2)
            times = ratio(figures, "onparity", "bare relay")
            goals.append(Goal(f"{title}: time against the relay", times, reach, aim, at_most=True))
    return goals
