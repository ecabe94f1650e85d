"""Random days through the exchange and through the plain model, with all output compared."""

import os
from collections import Counter
from functools import cache
from random import Random

import msgspec
import pytest

from onparity.chain import Chain
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.events import Reject
from onparity_core.protocol.records import Bbo, Nbbo, Notice, OrderReport, Trade
from onparity_core.rules.programs import PROGRAMS
from onparity_core.values.prices import format_price
from tests.model.guarded_days import BAND, GuardedDays, random_members
from tests.model.plain_division import OWN_PROGRAMS, STRAIGHT_TO_THE_BOOK
from tests.model.plain_exchange import DAY_MS, PILOT, PlainExchange, Rules
from tests.model.plain_opening_price import indication
from tests.model.random_days import (
    ALL_DAY,
    DAYS,
    EXPIRIES,
    RandomDays,
    random_rules,
    random_series_rules,
)
from tests.model.report_fold import ReportFold
from tests.stories import START, Told, parsed, restart

SEEDS = range(max(int(os.environ.get("ONPARITY_MODEL_DAYS", 12)) // DAYS, 4))
MILLISECOND = 10**6
EVERY_PROGRAM = [*PROGRAMS, *OWN_PROGRAMS, "pilot"]
PRICES = ("bid", "ask", "price", "stop", "reference")
DIVIDED = ("crowd", "improved", "opening")
STEPS = {
    "manual": "not_eligible autox_off no_reliable_quote no_specialist_quote book_priority locked "
    "crossed away_better beyond_step_up over_guarantee eq_balance",
    "held": "not_eligible over_guarantee eq_balance",
    "traded": "auto step_up crowd improved opening cross",
    "cancelled": "requested replaced resolved self_trade ioc fok no_market halted "
    "end_of_day expired post_only no_route",
    "waiting": "stop",
}
REJECTS = (
    "expired halted duplicate_id not_resting not_held no_route no_window not_inside off_tick "
    "bad_terms not_open outside_nbbo customer_booked must_improve auction_running"
)
NOTICES = (
    "excluded restored stale disengaged engaged unchanged crossed_quote withdrawn "
    "announced pre_open opened committee undirected"
)
BASES = (
    "booked customer_priority first_at_price customer_round entitlement parity_share controlled "
    "facilitation remainder time_priority match improvement "
    "wheel_alone wheel_entitlement wheel_turn "
    "accumulation directed reserve opening cross initiator"
)
WAYS = (
    "entitlement, rotation among few, every fifth, every tenth, rotation in a thinned crowd, "
    "two-turns, daily-share, alternate, turns"
)
OPENING_STEPS = (
    "volume, imbalance, the buyers left, the sellers left, "
    "the given price, the away midpoint, the last trade, the limits"
)
EVERYTHING = [
    *(f"{step} {reason}" for step, reasons in STEPS.items() for reason in reasons.split()),
    *f"{REJECTS} {NOTICES} {BASES}".split(),
    *(f"a lot goes by {way}" for way in WAYS.split(", ")),
    *(f"{kind} waits" for kind in ("quote", "order", "cancel", "replace", "resolve", "cross")),
    *(f"an opening goes by {step}" for step in OPENING_STEPS.split(", ")),
    *(
        f"{cause} closes {what}"
        for cause in ("a halt", "the day's end", "pre_open")
        for what in ("a window", "an auction")
    ),
    *(
        f"{method} under {ruling}"
        for method in ("auto", "crowd")
        for ruling in ("cut", "end", "reallocate")
    ),
    *(f"a held order is resolved to {action}" for action in ("trade", "route", "cancel")),
    "an event waits twice",
    "a pause ends",
    "PHLX is no longer stale",
    "CBOE is no longer stale",
    "an order lasts overnight",
    "phlx-new-unit runs out",
    "phlx-80 runs out",
    "eQPriority has run out",
    "eQPriority passes over another kind",
    "an auction keeps eQPriority out",
    "Auto-Ex refuses an index share",
    "a series has its own AUTO-X size",
    "a series has its own step-up",
    "a switch is off for one series",
    "an announced change takes effect",
    "an order closes in person",
    "a directed order goes to a trader",
    "a directed order goes to the specialist",
    "market orders divide an opening",
    "an order goes on after an opening",
    "an opening ends a halt",
    "a halt outlasts an opening",
    "a series is before its opening again",
    "an order waits overnight for an opening",
    "an account would open against itself",
    "a stop is set off by a trade",
    "a stop is set off by a quote",
    "a stop sets off another",
    "a stop waits for a window",
    "a stop is replaced",
    "a reserve order shows more",
    "a reserve order wakes",
    "a reserve order is replaced",
    "fok counts hidden size",
    "hidden size is cancelled as a self-trade",
    "hidden size trades at an opening",
    "hidden size trades in an auction",
    "a sweep order wakes",
    "a sweep order rests through an away price",
    "an offer stands in for a quote",
]


AS_FIRM = "improved", "facilitator"


def observed(told):
    def table(kind, *fields):
        return [
            (row.symbol, ms(row), *(getattr(row, name) for name in fields)) for row in told.of(kind)
        ]

    def ms(row):
        return (row.ts - START) / MILLISECOND

    reports = table(OrderReport, "order", "event", "qty", "reason", "market")
    accounts = table(Trade, "order", "account", "contra_account", "method", "role")
    return {
        "accounts": [row[:-2] for row in accounts if row[-2] == "cross" or row[-2:] == AS_FIRM],
        "trades": table(Trade, "order", "contra", "qty", "price", "method"),
        "reports": [(*report, reason or market) for *report, reason, market in reports],
        "rejects": [reject.reason for reject in told.of(Reject)],
        "notices": [
            (ms(notice), notice.kind, notice.market)
            for notice in told.of(Notice)
            if notice.kind != "review"
        ],
        "bbo": table(Bbo, "bid", "bid_size", "ask", "ask_size"),
        "nbbo": table(Nbbo, "bid", "bid_size", "bid_market", "ask", "ask_size", "ask_market"),
    }


def comparable(output):
    """The rules give no order among series, or among the parties to one crowd trade.

    The model also gives what a party got by several steps as one number. An order's fills in a row
    are added up likewise, and an opening's pairs are left to the stories.
    """
    crowd = Counter()
    for *parties, qty, price, method in output["trades"]:
        symbol, at, order, contra = parties
        if method == "opening":
            crowd.update(
                {(symbol, at, order, "", price): qty, (symbol, at, "", contra, price): qty}
            )
        elif method in DIVIDED:
            crowd[*parties, price, method] += qty
    reports = []
    for report in sorted(output["reports"], key=lambda report: report[2]):
        *what, qty, note = report
        if what[-1] == "traded" and reports and reports[-1][:4] + reports[-1][5:] == (*what, note):
            qty += reports.pop()[4]
        reports.append((*what, qty, note))
    return output | {
        "trades": (+crowd, [trade for trade in output["trades"] if trade[-1] not in DIVIDED]),
        "reports": reports,
        "accounts": set(output["accounts"]),
        "notices": sorted(output["notices"]),
        "bbo": sorted(output["bbo"], key=lambda row: row[0]),
        "nbbo": sorted(output["nbbo"], key=lambda row: row[0]),
    }


def as_object(event, now, seq):
    """The model has 0 for no price."""
    prices = {name: event[name] for name in PRICES if name in event}
    text = {name: format_price(price) if price else None for name, price in prices.items()}
    [entered] = parsed([{**event, **text, "ts": START + now * MILLISECOND}])
    entered.seq = seq
    return entered


@cache
def live(program, seed, guarded=False):
    """Holds the two against each other after every event. Gives a count of what happened."""
    random = Random(f"{program} {seed}")
    rules = random_rules(random, program, seed)
    members = random_members(random) if guarded else {}
    rules |= {"price_band": BAND} if guarded else {}
    others = {"ticks": "nickel-dime", "facilitation_min": 1}
    series, programs = random_series_rules(random), OWN_PROGRAMS | {"pilot": PILOT}
    settings = {"defaults": rules | others, "series": series, "programs": programs}
    chain = Chain(load_settings(settings | {"members": members}))
    model, turns = PlainExchange(Rules(**rules), EXPIRIES, series, members), Counter()
    unprotected, fold = set(), ReportFold()
    for step, (now, event) in enumerate((GuardedDays if guarded else RandomDays)(random, model)):
        entered = as_object(event, now, seq=step)
        fold.note(step, event)
        told = Told(chain.step([entered]))
        fold.check(told)
        if event["type"] in ("engage", "open") and event.get("symbol") == "XYZ":
            event["class"] = event.pop("symbol")  # A stock's symbol names its whole class.
        is_quiet = all(due > now for due, _ in model.timers()) and now - model.now < DAY_MS / 2
        was_frozen = model.series["XYZ"].window
        expected = comparable(model.take(now, event))
        assert comparable(observed(told)) == expected, (seed, step, rules, now, event)

        series = model.series[event.get("symbol", "XYZ")]
        if series.before_opening and not series.is_halted():
            view = chain.partitions[0][2].nbbo(series.symbol)
            shown = view and view.opening and msgspec.structs.astuple(view.opening)
            assert shown == indication(series), (seed, step, rules, now, event)

        if "iso" in event or event.get("contra_origin") == "firm":
            unprotected.add(event["id"])
        for trade in told.of(Trade):
            series = model.series[trade.symbol]
            is_unbounded = (
                trade.method == "opening" and series.away("sell") > series.away("buy") > 0
            )
            if is_quiet and not is_unbounded and trade.order not in unprotected:
                away = series.away(trade.side) or trade.price
                assert trade.price <= away if trade.side == "buy" else trade.price >= away
            model.seen[f"{trade.method} under {model.ruling}"] += 1
            day = (trade.ts - START) // MILLISECOND // DAY_MS
            turns[day, trade.contra] += trade.basis == "wheel_turn"
        for best in told.of(Bbo):
            # Home's quotes may come to count again in a window, which keeps them from trading.
            frozen = was_frozen and best.symbol == "XYZ"
            assert frozen or not best.bid > best.ask > 0, (seed, step, rules, now, event)
        assert abs(turns[now // DAY_MS, ALL_DAY[0]] - turns[now // DAY_MS, ALL_DAY[1]]) <= 1
        model.seen.update([*told.rejects, *told.notices, *(t.basis for t in told.of(Trade))])
        model.seen.update(f"{report.event} {report.reason}" for report in told.of(OrderReport))
        if random.random() < (0.5 if seed % 5 == 4 else 0.05):
            restart(chain)
    fold.check_all_were_answered()
    return model.seen


@pytest.mark.parametrize("program", EVERY_PROGRAM)
def test_the_exchange_does_what_the_plain_model_does(program):
    seen = sum((live(program, seed) for seed in SEEDS), Counter())
    assert seen["traded crowd"] > 20 * len(SEEDS)
    assert bool(seen["traded auto"]) == (program not in STRAIGHT_TO_THE_BOOK)


def test_the_random_days_reach_every_rule():
    seen = sum((live(program, seed) for program in EVERY_PROGRAM for seed in SEEDS), Counter())
    assert {what: seen[what] for what in EVERYTHING if seen[what] < 2} == {}


def test_the_protections_do_what_the_plain_model_does():
    programs = ("phlx-standard", "amex")
    seen = sum((live(program, seed, True) for program in programs for seed in SEEDS), Counter())
    wanted = [
        *"too_large exposure price_band killed kill_lifted quotes_pulled".split(),
        *("cancelled mass_cancel", "cancelled killed", "a replace is refused"),
        *("what waits is taken out", "an announced order is taken out"),
    ]
    assert [what for what in wanted if not seen[what]] == []
