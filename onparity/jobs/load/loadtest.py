"""A whole load test: an exchange, its trials, and their files."""

import logging
import secrets
import time
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import msgspec

from onparity.jobs.load.trial import PATIENCE_S, Trial, ramp, run_trial
from onparity.live.draining import wait_until_processed
from onparity.live.session import private_exchange
from onparity.output.archive.drafting import drafted
from onparity.reports.latency import Curve, plot_latency
from onparity.simulation.story import CONFIG
from onparity.simulation.workload import Workload
from onparity_core.machine.memory import rare_collections
from onparity_core.parsing.settings_file import load_settings
from onparity_core.streams import intake
from onparity_core.streams.exchange import Exchange

log = logging.getLogger("onparity")


@dataclass(frozen=True)
class Plan:
    rate: int
    seconds: float
    ramp: bool
    series: int
    seed: int


def load_test(
    plan: Plan, running: Exchange | None, partitions: int, out: Path
) -> tuple[list[Trial], int]:
    """Of the running exchange, or of one that it starts. Gives the highest rate held too."""
    with drafted(out, "load-test") as folder:
        trials = _run_trials(plan, running, partitions)
        highest = max((each.target_rate for each in trials if each.held), default=0)
        result = msgspec.json.encode({"highest_rate_held": highest, "trials": trials})
        (folder / "load.json").write_bytes(msgspec.json.format(result) + b"\n")
        plot_latency([_curve(each) for each in trials], folder / "latency.png")
    return trials, highest


def _run_trials(plan: Plan, running: Exchange | None, partitions: int) -> list[Trial]:
    with ExitStack() as stack:
        if running:
            exchange, supervisor = running, None
            stack.enter_context(exchange.recording())
        else:
            private = private_exchange(load_settings(CONFIG), partitions)
            exchange, supervisor = stack.enter_context(private)
        check = supervisor.check if supervisor else lambda: None
        exchange.server.patience_s = 0
        home = (exchange.settings() or load_settings()).home
        ids = f"{secrets.token_hex(4)}-"
        workload = Workload(plan.series, 5, plan.seed, home, "LD", ids, start=time.time_ns())
        intake.send(exchange, workload.take(workload.round, time.time_ns(), 0))
        wait_until_processed(exchange, PATIENCE_S, check)
        stack.enter_context(rare_collections())

        def try_rate(rate: int) -> Trial:
            log.info("sending %s events a second for %g s", f"{rate:,}", plan.seconds)
            return run_trial(exchange, workload, rate, plan.seconds, check)

        return list(ramp(try_rate, plan.rate)) if plan.ramp else [try_rate(plan.rate)]


def _curve(trial: Trial) -> Curve:
    latency = trial.order_to_trade_ms
    return Curve(trial.target_rate, trial.held, latency.count, latency.percentiles)
