"""The reacting market, against cases whose answer is known."""

import pytest

from onparity.jobs.react.plan import plan_of
from onparity.jobs.react.study import figures_of
from onparity.jobs.react.world import play

FIXED = {
    "learning": 0,
    "noise": 0,
    "margin": 5,
    "clearing": 0.5,
    "days": 16,
    "deterrence": 0,
    "price_pull": 0,
    "payment": 0,
    "flow": 400,
}
"""Everybody quotes 15 cents wide for 400 contracts a day, each of which earns 7.50 less 0.50."""
EDGE_A_DAY = 400 * 7


def world_at(entitlement, **assume):
    [[planned]], _ = plan_of([], {"entitlement": [entitlement]}, assume, None)
    return planned.world(0)


def figures(entitlement, **assume):
    world = world_at(entitlement, **assume)
    return figures_of(play(world), world.assumed)


@pytest.mark.parametrize("start", [1, 8])
@pytest.mark.parametrize(("entitlement", "cost"), [(40, 480), (40, 670), (60, 250), (80, 220)])
def test_the_traders_who_stay_number_the_crowds_edge_over_one_traders_cost(
    entitlement, cost, start
):
    found = figures(entitlement, **FIXED, trader_cost=cost, traders=start)
    assert found["spread"] == pytest.approx(0.15)
    assert found["traders_left"] == EDGE_A_DAY * (100 - entitlement) / 100 // cost


@pytest.mark.parametrize("entitlement", [80, 100])
def test_with_no_cost_nobody_leaves(entitlement):
    found = figures(entitlement, **FIXED | {"days": 6}, trader_cost=0, traders=5)
    assert found["traders_left"] == found["traders"] >= 5


@pytest.mark.parametrize(("entitlement", "share"), [(0, 1 / 4), (50, 1 / 2), (100, 1)])
def test_the_engine_gives_the_entitlement_at_both_ends(entitlement, share):
    """With none, the specialist is one of four. The cost is one that keeps the crowd at three."""
    cost = EDGE_A_DAY * (1 - share) / 3.5
    found = figures(entitlement, **FIXED | {"days": 6}, trader_cost=cost, traders=3)
    assert found["traders"] == 3
    assert found["specialist_share"] == pytest.approx(share, abs=0.02 if share < 1 else 0)


@pytest.mark.parametrize("others", [1, 4])
def test_markets_that_are_alike_get_equal_shares(others):
    found = figures(40, other_markets=others, days=20)
    assert found["home_share"] == pytest.approx(1 / (1 + others), abs=0.02)


def test_payment_buys_share_only_until_the_others_pay_too():
    paying = FIXED | {"payment": 0.4, "payout": 1, "payment_pull": 1, "days": 8}
    alone, copied = figures(80, **paying, others_pay=False), figures(80, **paying)
    assert alone["payment"] == copied["payment"] == pytest.approx(0.4)
    assert alone["home_share"] == pytest.approx(1.492 / (1.492 + 4), abs=0.01)  # e to the 0.4
    assert copied["home_share"] == pytest.approx(0.2, abs=0.01)


def test_a_larger_entitlement_pays_for_more_orders_only_until_it_is_copied():
    paying = FIXED | {"payment": 5, "payout": 0.1, "trader_cost": 100, "days": 8}
    assert figures(80, **paying, copy=False)["home_share"] > 0.25
    assert figures(80, **paying)["home_share"] == pytest.approx(0.2, abs=0.01)


def test_what_customers_pay_is_what_the_others_get():
    world = world_at(60, noise=4, margin=2, learning=0, trader_cost=10, days=6)
    played, assumed = play(world), world.assumed
    assert played.home.between_quoters and played.home.informed_gain > 0 < played.home.payments
    for floor in (played.home, played.away):
        kept = floor.specialist_profit + floor.trader_profit + floor.informed_gain
        clearing = assumed.clearing * (floor.contracts + floor.between_quoters)
        spent = floor.payments + clearing + assumed.trader_cost * floor.trader_days
        assert floor.ordinary_paid == pytest.approx(kept + spent)


def test_a_lone_specialist_learns_the_monopolists_price():
    """Flow falls by a tenth for each cent, so the best edge is ten cents over the clearing."""
    alone = {"traders": 0, "retry_days": 1000, "price_pull": 0, "deterrence": 0.1, "payment": 0}
    assert figures(40, **alone)["spread"] == pytest.approx(2 * 0.105, abs=0.015)


def test_a_crowd_undercuts_a_wide_quote():
    assert figures(40, margin=12, days=20)["spread"] < 0.12


def test_customers_trade_less_at_a_wider_spread():
    narrow, wide = (
        figures(40, **FIXED | {"deterrence": 0.05, "margin": margin, "days": 8})["contracts"]
        for margin in (5, 15)
    )
    assert wide / narrow == pytest.approx(0.607, abs=0.04)  # Ten cents dearer: e to the -0.5
