"""`onparity load`"""

from pathlib import Path
from typing import Annotated

from typer import Option

from onparity.cli.options import Partitions, RedisFlags, log
from onparity_core.values.errors import InputError, OnparityError


def load(
    where: RedisFlags,
    rate: Annotated[
        int, Option(min=10, max=10**7, metavar="R", help="Events a second: 95% quotes, 5% orders.")
    ] = 10_000,
    seconds: Annotated[float, Option(min=0.1, max=3600, metavar="S", help="For each rate.")] = 10,
    ramp: Annotated[
        bool, Option("--ramp", help="Go up from --rate to find the highest rate held.")
    ] = False,
    series: Annotated[int, Option(min=1, max=100_000, metavar="N", help="Series quoted.")] = 1000,
    seed: Annotated[int, Option(min=0, metavar="N", help="Seeds quotes and orders.")] = 1,
    out: Annotated[
        Path, Option(metavar="DIR", help="The folder for load.json and latency.png.")
    ] = Path("out"),
    partitions: Partitions = None,
    fix: Annotated[
        bool, Option("--fix", help="Send only orders: by one FIX session, and straight to Redis.")
    ] = False,
) -> None:
    """Load-test an exchange that it starts, or the one at --redis.

    It sends simulated events on a fixed schedule, times each order from when it was due, and checks
    that each is answered exactly once. On a running exchange they trade in classes LD0, LD1 and so
    on, and stay in its ledger.
    """
    from onparity.cli import display
    from onparity.jobs.load.loadtest import Plan, load_test

    plan = Plan(rate, seconds, ramp, series, seed)
    if fix:
        if where.redis or ramp or partitions not in (None, 1):
            raise InputError("--fix starts its own exchange of one partition, and has no --ramp")
        _load_fix(rate, seconds, out)
        return
    running = where.connect().join() if where.redis else None
    trials, highest = load_test(plan, running, partitions or 1, out)

    headings = "Target>", "Rate>", "Orders>", "p50 ms>", "p99 ms>", "p99.9 ms>", "Most lag>", "Held"
    table = display.table(*headings, title="Events a second, and order in to trade out")
    for each in trials:
        ms = each.order_to_trade_ms
        table.add_row(
            *(f"{n:,}" for n in (each.target_rate, each.rate, each.orders)),
            *(f"{n:.2f}" for n in (ms.p50, ms.p99, ms.p99_9)),
            f"{each.max_lag_events:,}",
            "yes" if each.held else "no",
        )
    display.console().print(table)
    if wrong := sum(each.unanswered + each.answered_twice for each in trials):
        raise OnparityError(f"{wrong:,} orders were not answered exactly once")
    print("Every order was answered exactly once." + ramp * f" The highest rate held: {highest:,}.")
    log.info("wrote %s and %s", out / "load.json", out / "latency.png")


def _load_fix(rate: int, seconds: float, out: Path) -> None:
    from onparity.cli import display
    from onparity.jobs.load.fix import load_fix

    ways = load_fix(rate, seconds, out)
    headings = "By", "Rate>", "Orders>", "p50 ms>", "p99 ms>"
    table = display.table(*headings, title="Orders a second, and order in to report out")
    for way in ways:
        ms = way.order_to_report_ms
        table.add_row(
            way.name, f"{way.rate:,}", f"{way.orders:,}", f"{ms.p50:.2f}", f"{ms.p99:.2f}"
        )
    display.console().print(table)
    if wrong := sum(way.answered_twice for way in ways):
        raise OnparityError(f"{wrong:,} orders were answered twice")
    log.info("wrote %s", out / "load.json")
