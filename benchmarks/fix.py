"""Orders a second by one FIX session, flat out, beside the earlier release."""

import json
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.builds import RUNNING, release_in
from benchmarks.figures import by_turns, ratio, scaled, show
from benchmarks.goals import Goal
from benchmarks.processes import whole_process

ORDERS, OFFERED_RATE = 60_000, 200_000
FEWEST_ORDERS = OFFERED_RATE // 10
"""`onparity load` runs for at least a tenth of a second."""


def rate_of(build, orders):
    """From the first order sent until the last is accepted. Every order trades."""
    with tempfile.TemporaryDirectory() as out:
        pace = "--rate", str(OFFERED_RATE), "--seconds", str(orders / OFFERED_RATE)
        whole_process(build.command("load", "--fix", *pace, "--out", out), build.environment())
        ways = json.loads(Path(out, "load.json").read_bytes())["ways"]
    [fix] = (way for way in ways if way["name"] == "FIX")
    accepted = fix["order_to_report_ms"]["count"]
    assert accepted == orders, f"{build.name} accepted {accepted:,} of {orders:,} orders"
    assert fix["rate"] < 0.8 * OFFERED_RATE, f"{build.name} was not flat out: offer it more"
    return fix["rate"]


def run(options):
    release, orders = release_in(options.release), scaled(ORDERS, options, FEWEST_ORDERS)
    measures = {build.name: partial(rate_of, build, orders) for build in (release, RUNNING)}
    rates = by_turns(options.repeats, measures)
    show(f"FIX, one session: {orders:,} orders", "a second", rates, release.name)
    times = ratio(rates, RUNNING.name, release.name)
    return [Goal(f"FIX, one session: speed against {release.name}", times, reach=1.8, aim=3)]
