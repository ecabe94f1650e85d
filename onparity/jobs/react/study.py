"""`compare --react`: plays every world of a plan, then writes `compare.csv` and the report."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from pathlib import Path

from onparity.jobs.compare.comparison import SEEDS_AT_MOST, check_last_seed, write_rows
from onparity.jobs.react.assumptions import ABOUT, ROOM, Assumptions, range_of
from onparity.jobs.react.plan import FINALISTS, Planned, Sensitivity, plan_of
from onparity.jobs.react.world import Played, World, play_all
from onparity.output.archive.drafting import drafted
from onparity.output.tables.reading import Row
from onparity.reports.outcome import ratio
from onparity.reports.reacted import Assumed, Figures, Point, Study
from onparity_core.parsing.settings_file import Table
from onparity_core.values.errors import InputError, shown

log = logging.getLogger("onparity")

SEEDS = 5
ORDERS_AT_MOST = 5_000_000
"""On one floor, over all the runs."""


def react(
    out: Path,
    *,
    programs: Sequence[str | Path] = (),
    vary: Mapping[str, Sequence[object]] | None = None,
    assume: Mapping[str, object] | None = None,
    config: Path | Table | None = None,
    home: str | None = None,
    seed: int | None = None,
    seeds: int | None = None,
) -> list[Row]:
    """Gives the rows of `compare.csv`. With no programs it sweeps the entitlement."""
    from onparity.reports.reaction_page import write_reaction_report

    seeds = SEEDS if seeds is None else seeds
    if not 1 <= seeds <= SEEDS_AT_MOST:
        raise InputError(f"--seeds goes from 1 to {SEEDS_AT_MOST}, not {shown(seeds)}")
    lines, cautions = plan_of(programs, vary or {}, assume or {}, config, home=home, seed=seed)
    check_last_seed(max(each.case.settings.seed for each in chain(*lines)), seeds)
    worlds = [each.world(more) for line in lines for each in line for more in range(seeds)]
    trials = Sensitivity(lines[0], seeds)
    worlds += trials.worlds(trials.names, trials.first_seeds)
    _check_size(worlds, trials)
    with drafted(out, "comparison") as folder:
        runs = _play(worlds)
        points = [[Point(each.case, list(islice(runs, seeds))) for each in line] for line in lines]
        trials.note(trials.names, trials.first_seeds, runs)
        cautions += _about_outcomes(points) + _about_settling(lines, points)
        study = Study(points, [_assumed(name, lines, trials) for name in ABOUT], cautions)
        finalists = [each.name for each in study.ranked()[:FINALISTS]]
        trials.note(
            finalists, trials.other_seeds, _play(trials.worlds(finalists, trials.other_seeds))
        )
        for caution in cautions:
            log.warning("%s", caution)
        rows = [point.row() for line in points for point in line]
        write_rows(folder / "compare.csv", rows)
        write_reaction_report(folder, study)
    return rows


def _play(worlds: list[World]) -> Iterator[Figures]:
    if worlds:
        log.info("playing %s runs", f"{len(worlds):,}")
    return map(figures_of, play_all(worlds), (world.assumed for world in worlds))


def figures_of(played: Played, assumed: Assumptions) -> Figures:
    """One run's figures, under the names of `compare.csv`."""
    home, elsewhere = played.home, assumed.other_markets * played.away.contracts
    customers = home.contracts - home.between_quoters
    traders = customers - home.specialist_contracts
    return {
        "contracts": home.contracts,
        "specialist_share": ratio(home.specialist_contracts, customers),
        "trader_share": ratio(traders, customers),
        "contracts_per_trader": ratio(traders * home.days, home.trader_days),
        "specialist_edge": home.specialist_edge,
        "trader_edge": home.trader_edge,
        "orders": home.orders,
        "contracts_ordered": home.ordered,
        "auto_share": ratio(home.automatic, home.ordered),
        "crowd_share": ratio(customers - home.automatic, home.ordered),
        "other_share": ratio(home.ordered - customers, home.ordered),
        "traders": home.trader_days / home.days,
        "quote_contracts": home.between_quoters,
        "specialist_profit": home.specialist_profit,
        "trader_profit": home.trader_profit,
        "traders_left": home.stayers / home.days,
        "spread": home.spreads / home.rounds / 100,
        "customer_cost": ratio(home.ordinary_paid, home.ordinary_contracts),
        "home_share": ratio(home.contracts, home.contracts + elsewhere),
        "payment": ratio(home.payments, customers),
    }


def _check_size(worlds: list[World], trials: Sensitivity) -> None:
    finals = sorted(_work(trials.worlds([name], trials.other_seeds)) for name in trials.names)
    if (orders := _work(worlds) + sum(finals[-FINALISTS:])) > ORDERS_AT_MOST:
        raise InputError(
            f"this study is the work of {orders:,.0f} orders, and the limit is "
            f"{ORDERS_AT_MOST:,}: take fewer seeds, days or values, or less flow"
        )


def _work(worlds: list[World]) -> float:
    """Large orders are cut into many lots, and quoting goes on however few the orders are."""
    return sum(
        each.days * max(each.flow / min(each.order_size, 25), 20)
        for each in (world.assumed for world in worlds)
    )


def _assumed(name: str, lines: list[list[Planned]], trials: Sensitivity) -> Assumed:
    values = dict.fromkeys(line[0].assumed.text(name) for line in lines)
    moved = lines[0][0].assumed.moved(name).text(name), trials.moved[name]
    return Assumed(name, list(values), range_of(name), ABOUT[name].meaning, *moved)


def _about_outcomes(lines: list[list[Point]]) -> list[str]:
    points = [point for line in lines for point in line]
    by_rule: dict[tuple[str, str], list[Point]] = {}
    for point in points:
        by_rule.setdefault((point.case.program, point.case.rule), []).append(point)
    cautions = []
    if len({point.case.value for point in points}) > 1 and all(
        (each.runs, each.case.threshold) == (first.runs, first.case.threshold)
        for first, *others in by_rule.values()
        for each in others
    ):
        cautions.append(f"varying {points[0].case.setting} changed no figure")
    if any((run["traders"] or 0) > ROOM - 1 for point in points for run in point.runs):
        cautions.append(f"the crowd filled the floor, which holds {ROOM}, so more might have come")
    if any(not run["contracts"] for point in points for run in point.runs):
        cautions.append("in some runs nothing traded at home")
    return cautions


def _about_settling(lines: list[list[Planned]], points: list[list[Point]]) -> list[str]:
    """The crowd changes by one a day at most, so a long way takes more than the first half."""
    is_on_its_way = any(
        abs((run["traders_left"] or 0) - planned.assumed.traders) > planned.assumed.days // 2
        for planned, point in zip(chain(*lines), chain(*points))
        for run in point.runs
    )
    return ["the crowd had not settled when counting began: give more days"] * is_on_its_way
