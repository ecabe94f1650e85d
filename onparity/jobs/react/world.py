"""One run: home and the other markets, competing for the same customers day after day."""

import os
from concurrent.futures import ThreadPoolExecutor
from random import Random

from msgspec import Struct

from onparity.jobs.processes import in_a_process
from onparity.jobs.react.assumptions import Assumptions
from onparity.jobs.react.brokers import ROUNDS_A_DAY, Demand, appeal
from onparity.jobs.react.floor import PRICE, Floor, tick_of
from onparity.jobs.react.quoters import SIDES
from onparity.jobs.react.totals import FloorTotals
from onparity.simulation.market import OPENING
from onparity_core.rules.settings import Settings
from onparity_core.values.times import DAY, MILLISECOND, SECOND

DAYS_WORTH_A_PROCESS = 100
_ROUND_NS = 45 * 60 * SECOND


class World(Struct):
    home: Settings
    away: Settings
    assumed: Assumptions


class Played(Struct):
    """The second half of the days, by when the start should be forgotten."""

    home: FloorTotals
    away: FloorTotals
    """Of one of the other markets, which are all alike."""


def play_all(worlds: list[World]) -> list[Played]:
    """In a process for each core. A world depends on nothing outside it, so no result changes."""
    days = sum(world.assumed.days for world in worlds)
    processes = min(os.cpu_count() or 1, len(worlds), days // DAYS_WORTH_A_PROCESS)
    if processes <= 1:
        return _play_each(worlds)

    def play_share(first: int) -> list[Played]:
        return in_a_process(_play_each, worlds[first::processes], "a run of the model")

    with ThreadPoolExecutor(processes) as pool:
        shares = list(pool.map(play_share, range(processes)))
    return [shares[n % processes][n // processes] for n in range(len(worlds))]


def _play_each(worlds: list[World]) -> list[Played]:
    return [play(world) for world in worlds]


def play(world: World) -> Played:
    assumed, random = world.assumed, Random(f"{world.home.seed} value")
    home = Floor("HOME", world.home, assumed, pays=True)
    away = Floor("AWAY", world.away, assumed, pays=assumed.others_pay)
    floors, tick = (home, away), tick_of(world.home)
    for floor in floors:
        floor.open(OPENING)
    for day in range(assumed.days):
        for floor in floors:
            if day == assumed.days // 2:
                floor.totals = FloorTotals()
            floor.start_day()
        for number in range(ROUNDS_A_DAY):
            # Profit is against the value, so all that matters of it is its place between ticks.
            value = PRICE + tick * (number + random.random()) / ROUNDS_A_DAY
            _play_round(home, away, assumed, OPENING + day * DAY + number * _ROUND_NS, value)
        for floor in floors:
            floor.end_day()
    for floor in floors:
        floor.close()
    return Played(home.totals, away.totals)


def _play_round(home: Floor, away: Floor, assumed: Assumptions, now: int, value: float) -> None:
    home_costs, away_costs = home.quote(now, value), away.quote(now, value)
    home_pays, away_pays = home.specialist.payment, away.specialist.payment
    at_home, elsewhere = [], []
    for side in SIDES:
        ours = appeal(assumed, home_costs[side], home_pays)
        theirs = appeal(assumed, away_costs[side], away_pays)
        at_home.append(Demand(assumed, home_pays, assumed.other_markets * theirs))
        elsewhere.append(Demand(assumed, away_pays, ours + (assumed.other_markets - 1) * theirs))
    home.trade(now + MILLISECOND, at_home)
    away.trade(now + MILLISECOND, elsewhere)
