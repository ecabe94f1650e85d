"""`onparity compare`"""

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from onparity.cli.options import InputFlags, Out, SettingsFlags, StrategyFlags, log
from onparity_core.values.errors import InputError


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
            help="Programs, or settings files ending in .toml, which are laid over --config. "
            "The first is the baseline.  "
            "[default: phlx-standard,phlx-50,phlx-80]",
        ),
    ] = None,
    vary: Annotated[
        list[str] | None,
        Option(metavar="NAME=A,B", help="Sweep one setting, such as entitlement=40,60,80."),
    ] = None,
    seeds: Annotated[
        int | None,
        Option(
            metavar="N",
            help="Repeat with this many seeds of synthetic flow, for a range.  "
            "[default: 1, or 5 with --react]",
        ),
    ] = None,
    react: Annotated[
        bool,
        Option(
            "--react",
            help="Play simulated days in which traders can leave, prices adapt and other markets "
            "compete. With no --programs it sweeps the entitlement from 0 to 100%.",
        ),
    ] = False,
    assume: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=VALUE",
            help="Set an assumption of --react, such as trader_cost=300. It may be repeated.",
        ),
    ] = None,
) -> None:
    """Run the same quotes and orders under several programs, and write a report.

    It writes report.html, compare.csv, and without --react a folder of each run's own files.
    """
    from onparity.cli import display
    from onparity.jobs.compare import comparison
    from onparity.jobs.compare.scenarios import PROGRAMS, parse_sweep

    listed = ",".join(programs or [flags.program or ""])
    names = [name.strip() for name in listed.split(",") if name.strip()]
    if programs and flags.program:
        log.warning("--program has no effect beside --programs, which names each run's own")
    if react:
        _refuse_input(files, reading, bots)
        _react(out, flags, names, vary or [], assume or [], seeds)
        return
    if assume:
        raise InputError("--assume sets an assumption of --react: add that, or use --vary")
    reading.flow = reading.flow if files else "synthetic"
    if vary and len(vary) > 1:
        raise InputError("one setting can be varied at a time: give --vary once")
    compared = comparison.compare(
        reading.inputs(files or [], flags.home),
        names or PROGRAMS,
        parse_sweep(vary[0]) if vary else {},
        flags.config,
        flags.seed,
        1 if seeds is None else seeds,
        out,
        bots.participants(),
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


def _refuse_input(files: list[Path] | None, *groups: InputFlags | StrategyFlags) -> None:
    given = ["input files"] if files else []
    given += [
        f"--{field.name.replace('_', '-')}"
        for group in groups
        for field in fields(group)
        if getattr(group, field.name) != field.default
    ]
    if given:
        raise InputError(f"--react makes its own quotes and orders: leave out {', '.join(given)}")


def _react(
    out: Path,
    flags: SettingsFlags,
    programs: list[str],
    vary: list[str],
    assume: list[str],
    seeds: int | None,
) -> None:
    from onparity.cli import display
    from onparity.jobs.compare.scenarios import parse_assumptions, parse_sweeps
    from onparity.jobs.react.study import react

    rows = react(
        out,
        programs=programs,
        vary=parse_sweeps(vary),
        assume=parse_assumptions(assume),
        config=flags.config,
        home=flags.home,
        seed=flags.seed,
        seeds=seeds,
    )
    table = display.table(
        "Rules", "Traders left>", "Spread, cents>", "Customer cost, $>", "Home's share, %>"
    )
    for row in rows:
        parts = [row["program"]] if programs else []
        if row["setting"] not in ("", "entitlement"):
            parts.append(f"{row['setting']} {row['value']}")
        if row["entitlement"] is not None:
            parts.append(f"entitlement {row['entitlement']:g}")
        table.add_row(
            ", ".join(parts),
            _with_range(row, "traders_left", 1, 1),
            _with_range(row, "spread", 100, 1),
            _with_range(row, "customer_cost", 1, 2),
            _with_range(row, "home_share", 100, 1),
        )
    display.console().print(table)
    log.info("this is a model on simulated data; its assumptions are in %s", out / "report.html")


def _with_range(row: Mapping[str, Any], figure: str, scale: int, places: int) -> str:
    if row[figure] is None:
        return ""
    mean, low, high = (f"{scale * row[figure + end]:.{places}f}" for end in ("", "_low", "_high"))
    return mean if row["seeds"] == 1 else f"{mean} ({low}-{high})"
