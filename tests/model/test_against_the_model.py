"""Random days through the exchange and through the plain model, with all output compared."""

import os
from collections import Counter
from random import Random

import pytest

from onparity.chain import Chain
from onparity_core.events import Reject
from onparity_core.prices import format_price
from onparity_core.records import Bbo, Nbbo, Notice, OrderReport, Trade
from onparity_core.settings_file import load_settings
from tests.model.plain_exchange import HOME, TICK, PlainExchange
from tests.stories import SYMBOL, Told, engage, flag, parsed, sign

DAYS = int(os.environ.get("ONPARITY_MODEL_DAYS", 12))
PROGRAMS = "phlx-standard phlx-80 phlx-50 phlx-new-product cboe pcx ise equal pro-rata price-time"
QUOTERS = [
    {"market": "CBOE"},
    {"market": "AMEX"},
    {"market": HOME},
    {"market": HOME, "member": "S", "role": "specialist"},
    {"market": HOME, "member": "T1"},
    {"market": HOME, "member": "K", "closing": True},
]
ALL_DAY = ("ALL-DAY-1", "ALL-DAY-2")


def random_events(random, model):
    pick, ids = random.choice, ["none"]
    quoters = random.sample(QUOTERS, random.randint(2, len(QUOTERS)))

    def price():
        return random.randint(38, 43) * TICK

    def size():
        return pick([1, 2, 5, 6, 10, 11, 23, 60])

    def rarely(value, usual):
        return value if random.random() < 0.15 else usual

    def quote():
        bid = rarely(price(), pick([38, 39, 40]) * TICK)
        ask = rarely(bid + TICK * random.randint(0, 2), max(pick([41, 42, 43]) * TICK, bid))
        sizes = {name: rarely(0, pick([5, 10, 12, 30])) for name in ("bid_size", "ask_size")}
        return {"type": "quote", "bid": bid, "ask": ask, **sizes, **pick(quoters)}

    def order():
        ids.append(ids[-1] if random.random() < 0.02 else f"O{len(ids):03d}")
        return {
            "type": "order",
            "id": ids[-1],
            "side": pick(["buy", "sell"]),
            "qty": size(),
            "price": pick([0, price(), price()]),
            "origin": rarely("firm", "customer"),
            "tif": rarely(pick(["ioc", "fok", "fok", "gtc"]), "day"),
            "via": pick(["book", "crowd"]),
            "account": pick(["u", "v", "", ""]),
            "facilitator": rarely("X", ""),
        }

    def change():
        terms = {"type": "replace", "qty": size(), "price": pick([0, price()])}
        return {"id": pick(ids[-6:]), **pick([{"type": "cancel"}, terms])}

    def control():
        room = len(model.wheel.traders) < (4 if model.crowd_signed_on else 2)
        return pick(
            [
                flag(pick(["CBOE", HOME]), random.random() < 0.7),
                sign(pick(["T1", "ROT1"]), room),
                engage(pick(["autox", "step_up", "trading"]), random.random() < 0.8),
            ]
        )

    yield from map(sign, ALL_DAY)
    for make in random.choices([quote, order, change, control], [9, 7, 2, 2], k=300):
        event = make()
        yield event if make is control else {"symbol": SYMBOL, **event}


def observed(told):
    trades = [(t.order, t.contra, t.qty, t.price, t.method) for t in told.of(Trade)]
    return {
        "trades": trades,
        "reports": [(r.order, r.event, r.qty, r.reason or r.market) for r in told.of(OrderReport)],
        "rejects": [reject.reason for reject in told.of(Reject)],
        "notices": [notice.kind for notice in told.of(Notice)],
        "bbo": [(b.bid, b.bid_size, b.ask, b.ask_size) for b in told.of(Bbo)],
        "nbbo": [
            (n.bid, n.bid_size, n.bid_market, n.ask, n.ask_size, n.ask_market)
            for n in told.of(Nbbo)
        ],
    }


def comparable(output):
    """The model gives a contra party's steps as one number, and reports resting orders by time."""
    crowd = Counter()
    for order, contra, qty, price, method in output["trades"]:
        crowd[order, contra, price] += qty * (method == "crowd")
    return output | {
        "trades": (+crowd, [trade for trade in output["trades"] if trade[-1] != "crowd"]),
        "reports": sorted(output["reports"], key=lambda report: report[0]),
    }


def live_a_day(program, seed):
    random = Random(f"{program} {seed}")
    rules = {
        "program": program,
        "guarantee": random.choice([10, 10, 25, 0]),
        "step_up_ticks": random.choice([1, 2, 0]),
        "manual": random.choice(["book", "book", "match"]),
    }
    others = {"ticks": "nickel-dime", "facilitation_min": 1, "crowd": {"traders": 2}}
    chain, model = Chain(load_settings({"defaults": rules | others})), PlainExchange(**rules)
    now_ms, turns, traded = 0, Counter(), 0
    for step, event in enumerate(random_events(random, model)):
        now_ms += random.choice([0, 50, 101])
        text = {
            name: format_price(event[name]) for name in ("bid", "ask", "price") if name in event
        }
        told = Told(chain.step(parsed([{**event, **text, "at": now_ms / 1000}])))
        before = list(map(repr, model.book))
        expected = comparable(model.take(now_ms, event))
        assert comparable(observed(told)) == expected, (seed, step, rules, event, before)

        for trade in told.of(Trade):
            away = model.best(trade.side, model.reliable())[0] or trade.price
            assert trade.price <= away if trade.side == "buy" else trade.price >= away
            turns[trade.contra] += trade.basis == "wheel_turn"
            traded += 1
        assert not any(best.bid > best.ask > 0 for best in told.of(Bbo))
        assert abs(turns[ALL_DAY[0]] - turns[ALL_DAY[1]]) <= 1
        if random.random() < 0.05:
            [machines] = chain.partitions
            machines[:] = [type(each).restore(each.snapshot(), each.partition) for each in machines]
    return traded


@pytest.mark.parametrize("program", PROGRAMS.split())
def test_the_exchange_does_what_the_plain_model_does(program):
    assert sum(live_a_day(program, seed) for seed in range(DAYS)) > 30 * DAYS
