"""Random days through the exchange and through the plain model, with all output compared."""

import os
from collections import Counter
from functools import cache
from random import Random

import pytest

from onparity.chain import Chain
from onparity_core.events import Reject
from onparity_core.prices import format_price
from onparity_core.programs import PROGRAMS
from onparity_core.records import Bbo, Nbbo, Notice, OrderReport, Trade
from onparity_core.settings_file import load_settings
from tests.model.plain_exchange import DAY_MS, PlainExchange, Rules
from tests.model.random_days import ALL_DAY, DAYS, EXPIRIES, RandomDays, random_rules
from tests.stories import START, Told, parsed

SEEDS = range(max(int(os.environ.get("ONPARITY_MODEL_DAYS", 12)) // DAYS, 4))
MILLISECOND = 10**6
STEPS = {
    "manual": "not_eligible autox_off no_reliable_quote no_specialist_quote book_priority locked "
    "crossed away_better beyond_step_up over_guarantee eq_balance",
    "held": "not_eligible over_guarantee eq_balance",
    "traded": "auto step_up crowd improved",
    "cancelled": "requested replaced resolved self_trade ioc fok no_market halted "
    "end_of_day expired",
}
REJECTS = "expired halted duplicate_id not_resting not_held no_route no_window not_inside"
NOTICES = "excluded restored stale disengaged engaged unchanged crossed_quote withdrawn"
BASES = (
    "booked customer_priority first_at_price customer_round entitlement parity_share controlled "
    "facilitation remainder time_priority match improvement "
    "wheel_alone wheel_entitlement wheel_turn"
)
WAYS = (
    "entitlement, rotation among few, every fifth, every tenth, rotation in a thinned crowd, "
    "two-turns, daily-share, alternate, turns"
)
EVERYTHING = [
    *(f"{step} {reason}" for step, reasons in STEPS.items() for reason in reasons.split()),
    *f"{REJECTS} {NOTICES} {BASES}".split(),
    *(f"a lot goes by {way}" for way in WAYS.split(", ")),
    *(f"{kind} waits" for kind in ("quote", "order", "cancel", "replace", "resolve")),
    *(f"a held order is resolved to {action}" for action in ("trade", "route", "cancel")),
    "an event waits twice",
    "a halt closes a window",
    "the day's end closes a window",
    "a pause ends",
    "PHLX is no longer stale",
    "CBOE is no longer stale",
    "an order lasts overnight",
    "phlx-new-unit runs out",
]


def observed(told):
    def table(kind, *fields):
        return [
            (row.symbol, ms(row), *(getattr(row, name) for name in fields)) for row in told.of(kind)
        ]

    def ms(row):
        return (row.ts - START) / MILLISECOND

    reports = table(OrderReport, "order", "event", "qty", "reason", "market")
    return {
        "trades": table(Trade, "order", "contra", "qty", "price", "method"),
        "reports": [(*report, reason or market) for *report, reason, market in reports],
        "rejects": [reject.reason for reject in told.of(Reject)],
        "notices": [(ms(notice), notice.kind, notice.market) for notice in told.of(Notice)],
        "bbo": table(Bbo, "bid", "bid_size", "ask", "ask_size"),
        "nbbo": table(Nbbo, "bid", "bid_size", "bid_market", "ask", "ask_size", "ask_market"),
    }


def comparable(output):
    """The rules give no order among series, or among the parties to one crowd trade.

    The model also gives what a party got by several steps as one number.
    """
    crowd = Counter()
    for *parties, qty, price, method in output["trades"]:
        crowd[*parties, price] += qty * (method == "crowd")
    return output | {
        "trades": (+crowd, [trade for trade in output["trades"] if trade[-1] != "crowd"]),
        "reports": sorted(output["reports"], key=lambda report: report[2]),
        "notices": sorted(output["notices"]),
        "bbo": sorted(output["bbo"], key=lambda row: row[0]),
        "nbbo": sorted(output["nbbo"], key=lambda row: row[0]),
    }


@cache
def live(program, seed):
    """Holds the two against each other after every event. Gives a count of what happened."""
    random = Random(f"{program} {seed}")
    rules = random_rules(random, program, seed)
    others = {"ticks": "nickel-dime", "facilitation_min": 1}
    chain = Chain(load_settings({"defaults": rules | others}))
    model, turns = PlainExchange(Rules(**rules), EXPIRIES), Counter()
    for step, (now, event) in enumerate(RandomDays(random, model)):
        text = {
            name: format_price(event[name]) for name in ("bid", "ask", "price") if name in event
        }
        told = Told(chain.step(parsed([{**event, **text, "ts": START + now * MILLISECOND}])))
        is_quiet = all(due > now for due, _ in model.timers()) and now - model.now < DAY_MS / 2
        was_frozen = model.series["XYZ"].window
        expected = comparable(model.take(now, event))
        assert comparable(observed(told)) == expected, (seed, step, rules, now, event)

        for trade in told.of(Trade):
            if is_quiet:
                away = model.series[trade.symbol].away(trade.side) or trade.price
                assert trade.price <= away if trade.side == "buy" else trade.price >= away
            day = (trade.ts - START) // MILLISECOND // DAY_MS
            turns[day, trade.contra] += trade.basis == "wheel_turn"
        for best in told.of(Bbo):
            # Home's quotes may come to count again in a window, which keeps them from trading.
            frozen = was_frozen and best.symbol == "XYZ"
            assert frozen or not best.bid > best.ask > 0, (seed, step, rules, now, event)
        assert abs(turns[now // DAY_MS, ALL_DAY[0]] - turns[now // DAY_MS, ALL_DAY[1]]) <= 1
        model.seen.update([*told.rejects, *told.notices, *(t.basis for t in told.of(Trade))])
        model.seen.update(f"{report.event} {report.reason}" for report in told.of(OrderReport))
        if random.random() < 0.05:
            [machines] = chain.partitions
            machines[:] = [type(each).restore(each.snapshot(), each.partition) for each in machines]
    return model.seen


@pytest.mark.parametrize("program", PROGRAMS)
def test_the_exchange_does_what_the_plain_model_does(program):
    seen = sum((live(program, seed) for seed in SEEDS), Counter())
    assert seen["traded crowd"] > 20 * len(SEEDS)
    assert (seen["traded auto"] > len(SEEDS)) == (program not in ("ise", "pro-rata", "price-time"))


def test_the_random_days_reach_every_rule():
    seen = sum((live(program, seed) for program in PROGRAMS for seed in SEEDS), Counter())
    assert {what: seen[what] for what in EVERYTHING if seen[what] < 2} == {}
