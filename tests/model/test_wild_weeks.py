"""Every kind of event at once, over several classes and days, with all the timers running.

The plain model has one class and one set of rules, so these hold the exchange against itself:
the book keeps what the reports leave, and neither batching, restarts nor partitions change what
happens. `test_audit.py` checks the files that such weeks write.
"""

import os
from collections import Counter
from itertools import pairwise
from random import Random

import pytest

from onparity.chain import Chain
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.events import Configure, EndOfInput
from onparity_core.protocol.records import Bbo, Nbbo, OrderReport, Trade
from onparity_core.rules.programs import PROGRAMS
from onparity_core.values.symbols import class_of
from tests.model.plain_division import OWN_PROGRAMS
from tests.stories import DAY, Told, engage, flag, parsed, restart

WEEKS = int(os.environ.get("ONPARITY_MODEL_DAYS", 12)) // 3
SYMBOLS = ["XYZ260107C00050000", "XYZ260116P00050000", "ABC", "DEF"]


def random_settings(random):
    def rules():
        return {
            "program": random.choice([*PROGRAMS, *OWN_PROGRAMS]),
            "manual": random.choice(["book", "match", "hold"]),
            "eq_priority_ms": random.choice([0, 1500]),
            "stale_after_seconds": random.choice([0, 0, 8]),
            "on_stale": "exclude",
            "autox_limit": {"contracts": random.choice([60, 10**6]), "seconds": 3},
            "crowd": {"traders": random.choice([0, 2, 6, 17])},
            "auction_ms": random.choice([100, 2000]),
            "accumulation": random.choice([0, 40]),
            "kind": random.choice(["common_stock"] * 4 + ["index_share"]),
        }

    classes = {name: rules() for name in ("XYZ", "ABC", "DEF")}
    series = {random.choice(SYMBOLS): {"autox_size": 20, "step_up_ticks": 3}}
    return {"classes": classes, "series": series, "programs": OWN_PROGRAMS}


def random_events(random):
    pick, at, orders = random.choice, 0, [("none", "ABC")]
    for number in range(1500):
        at += pick([0, 0.05, 0.3]) if random.random() < 0.997 else DAY
        symbol, (order, its_symbol) = pick(SYMBOLS), pick(orders[-8:])
        scope = pick([{}, {"class": class_of(symbol)}])
        bid, price = random.randint(196, 202), random.randint(197, 205) / 100
        sides = {"bid": bid / 100, "ask": (bid + random.randint(0, 6)) / 100}
        sizes = {"bid_size": pick([0, 50, 300, 300]), "ask_size": pick([0, 50, 300, 300])}
        who = pick(
            [
                {"market": "A"},
                {"market": "B"},
                {},
                {"member": "S", "role": "specialist"},
                {"member": "T"},
            ]
        )
        terms = {
            "side": pick(["buy", "sell"]),
            "qty": pick([3, 40, 100, 100, 500]),
            "price": pick([None, price]),
        }
        kinds = {"tif": pick(["day", "day", "gtc", "ioc", "fok"]), "account": pick("uv ").strip()}
        kinds |= pick(
            [{}] * 6
            + [{"stop": random.randint(197, 205) / 100}, {"display": pick([1, 30])}] * 2
            + [{"post_only": True}, {"iso": True}, {"route": False}, {"directed_to": "T"}]
            + [{"origin": "firm", "via": "crowd", "open_close": "close"}]
        )
        narrow = pick([scope, scope, {"symbol": symbol}])
        cross = terms | {"price": price, "contra": "F", "contra_origin": pick(["customer", "firm"])}
        decision = pick(
            [
                {"action": "cut", "percent": 25},
                {"action": pick(["end", "reinstate"])},
                {"action": "reallocate", "specialist": pick("ST")},
            ]
        )
        about = {"symbol": its_symbol, "id": order, "order": order}
        [event] = random.choices(
            [
                {"type": "quote", "symbol": symbol, "market": "PHLX", **sides, **sizes, **who},
                {"type": "order", "symbol": symbol, "id": f"O{number}", **terms, **kinds},
                {"type": pick(["cancel", "replace"]), "qty": terms["qty"], "price": price, **about},
                {
                    "type": "improve",
                    "member": pick(["S", "SPEC", "X"]),
                    "price": price,
                    "qty": 100,
                    **about,
                },
                {
                    "type": "resolve",
                    "action": pick(["trade", "route", "cancel"]),
                    "by": ["x"],
                    **about,
                },
                {
                    "type": pick(["sign_on", "sign_off"]),
                    "class": class_of(symbol),
                    "member": pick("STU"),
                },
                {
                    "type": "occ_volume",
                    "class": "XYZ",
                    "date": f"2026-01-0{pick('2567')}",
                    "volume": 900,
                },
                flag(pick(["A", "PHLX"]), random.random() < 0.8, **scope),
                engage(pick(["autox", "step_up", "trading"]), random.random() < 0.85, **narrow),
                {"type": pick(["clock"] * 9 + ["end_of_day"])},
                {"type": "cross", "symbol": symbol, "id": f"O{number}", **cross},
                {"type": "pre_open", **scope},
                {"type": "open", **narrow},
                {"type": "committee", "class": class_of(symbol), "by": ["chair"], **decision},
                engage("step_up", pick([True, False]), symbol=symbol, effective="2026-01-07"),
            ],
            [45, 20, 7, 8, 7, 2, 1, 3, 3, 3, 4, 1, 5, 1, 0.5],
        )
        orders += [(f"O{number}", symbol)] * (event["type"] in ("order", "cross"))
        yield event | {"at": max(at - pick([0] * 19 + [2]), 0)}


def live(seed, partitions=1, batch=10**6):
    random = Random(seed)
    chain = Chain(load_settings(random_settings(random)), partitions)
    events = parsed(random_events(random))
    events.insert(900, Configure(load_settings(random_settings(random)).encode()))
    events += [EndOfInput(), *parsed([{"type": "clock", "at": 60 * DAY}])]
    records = []
    for start in range(0, len(events), batch):
        records += chain.step(events[start : start + batch])
        restart(chain)
    return Told(records), chain


@pytest.mark.parametrize("seed", range(WEEKS))
def test_a_wild_week(seed):
    told, chain = live(seed)
    in_pieces, spread = live(seed, batch=23)[0], live(seed, partitions=4)[0]
    for kind in {type(record) for record in told.records}:
        assert told.of(kind) == in_pieces.of(kind)
    for kind in (Nbbo, Bbo, OrderReport, Trade):
        one, four = (
            sorted(each.of(kind), key=lambda r: class_of(r.symbol)) for each in (told, spread)
        )
        assert one == four
        assert all(
            a.ts <= b.ts for a, b in pairwise(one) if class_of(a.symbol) == class_of(b.symbol)
        )

    assert {"crowd", "improved", "opening", "cross"} <= {t.method for t in told.of(Trade)}

    total, gone = {}, Counter()
    for report in told.of(OrderReport):
        if report.event in ("accepted", "replaced"):
            total[report.order] = report.qty
        gone[report.order] += report.qty * (report.event in ("traded", "routed", "cancelled"))
    allocation = chain.partitions[0][2]
    for order, qty in total.items():
        assert gone[order] + sum(each.left for each in allocation.live_orders(order)) == qty
