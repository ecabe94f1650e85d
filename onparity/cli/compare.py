"""`onparity compare`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from onparity.cli.options import InputFlags, Out, SettingsFlags, StrategyFlags, log
from onparity_core.errors import InputError


def compare(
    out: Out,
    flags: SettingsFlags,
    reading: InputFlags,
    bots: StrategyFlags,
    files: Annotated[
        list[Path] | None, Argument(metavar="[FILE]...", help="[default: the simulated market]")
    ] = None,
    programs: Annotated[
        list[str] | None,
        Option(
            metavar="A,B",
            help="Programs, or settings files ending in .toml. The first is the baseline.  "
            "[default: phlx-standard,phlx-50,phlx-80]",
        ),
    ] = None,
    vary: Annotated[
        list[str] | None,
        Option(metavar="NAME=A,B", help="Sweep one setting, such as entitlement=40,60,80."),
    ] = None,
    seeds: Annotated[
        int, Option(metavar="N", help="Repeat with this many seeds of synthetic flow, for a range.")
    ] = 1,
) -> None:
    """Run the same quotes and orders under several programs, and write a report.

    It writes report.html, compare.csv, and a folder of each run's own files.
    """
    from onparity.cli import display
    from onparity.jobs.compare import comparison
    from onparity.jobs.compare.scenarios import PROGRAMS, parse_sweep

    reading.flow = reading.flow if files else "synthetic"
    listed = ",".join(programs or [flags.program or ""])
    names = [name.strip() for name in listed.split(",") if name.strip()]
    if vary and len(vary) > 1:
        raise InputError("one setting can be varied at a time: give --vary once")
    compared = comparison.compare(
        reading.inputs(files or [], flags.home),
        names or PROGRAMS,
        parse_sweep(vary[0]) if vary else {},
        flags.config,
        flags.seed,
        seeds,
        out,
        bots.seating(),
    )
    table = display.table(
        "Rules", "Contracts>", "Specialist>", "Traders>", "Customers>", "Break-even>"
    )
    for each in compared:
        shares = (each.outcome.share(role) for role in ("specialist", "trader", "customer"))
        needed = each.break_evens()[0]
        table.add_row(
            each.scenario.label,
            f"{each.outcome.summary.contracts:,}",
            *(display.percent(share, 1) for share in shares),
            "" if needed is None or each.baseline is each else f"{needed:+.0%}",
        )
    display.console().print(table)
    first = compared[0].outcome.summary
    display.warn(first, compared[0].scenario.settings.home)
    if not first.orders:
        log.warning("the input has no orders: add some with --flow synthetic")
    log.info("wrote %s", out / "report.html")
