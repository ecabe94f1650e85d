"""One run: home and the other markets, competing for the same customers day after day."""

from random import Random

from msgspec import Struct

from onparity.jobs.react.assumptions import Assumptions
from onparity.jobs.react.brokers import ROUNDS_A_DAY, Demand, appeal
from onparity.jobs.react.floor import PRICE, Floor, tick_of
from onparity.jobs.react.quoters import SIDES
from onparity.jobs.react.totals import Totals
from onparity.simulation.market import OPENING
from onparity_core.rules.settings import Settings
from onparity_core.values.times import DAY, MILLISECOND, SECOND

_ROUND_NS = 45 * 60 * SECOND


class World(Struct):
    home: Settings
    away: Settings
    assumed: Assumptions


class Played(Struct):
    """The second half of the days, by when the start should be forgotten."""

    home: Totals
    away: Totals
    """Of one of the other markets, which are all alike."""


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
                floor.totals = Totals()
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
