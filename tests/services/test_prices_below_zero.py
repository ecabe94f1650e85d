"""Inside the engine a price may be zero or negative, as a spread's can. No reader gives one yet."""

from random import Random

import pytest
from msgspec.structs import replace

from onparity.jobs.running import run
from onparity_core.protocol.events import Reject
from onparity_core.protocol.packing.objects import pack
from onparity_core.protocol.records import Notice, OrderReport
from onparity_core.rules.settings import Settings
from onparity_core.values.prices import DOLLAR
from tests.commands import rows
from tests.model.plain_exchange import PlainExchange, Rules
from tests.model.random_days import EXPIRIES, RandomDays, random_rules
from tests.model.test_against_the_model import as_object
from tests.stories import SYMBOL, Told, about, buy, exchange, parsed, restart, sell, tell

PRICES = "price stop limit bid ask nbbo_bid nbbo_ask quoted reference".split()


def less_two_dollars(message):
    def has(name):
        is_shown = getattr(message, f"{name}_size", 1) > 0
        return is_shown and getattr(message, name, None)

    return replace(message, **{name: has(name) - 2 * DOLLAR for name in PRICES if has(name)})


def lowered(*events):
    """So a story's 2.00 is zero, and its 1.95 is -0.05."""
    return [less_two_dollars(event) for event in parsed(events)]


def told_with_restarts(*events):
    chain, records = exchange(), []
    for event in lowered(*events):
        records += chain.step([event])
        restart(chain)
    return Told(records)


def steps(told, order):
    reports = [report for report in told.of(OrderReport) if report.order == order]
    return [(r.event, r.price, r.limit, r.stop) for r in reports]


@pytest.mark.parametrize("price", [0, "0.00", -0.05, "-1"])
def test_the_edge_still_refuses_them(price):
    told = tell(
        buy("A", 1, price),
        about("replace", id="A", price=price),
        about("replace", id="A", stop=price),
        about("improve", order="A", member="T", qty=1, price=price),
        about("cross", id="A", side="buy", qty=1, price=price, contra="F", contra_origin="firm"),
    )
    assert (told.rejects, len(told.records)) == (["malformed"] * 5, 5)


def test_they_rest_rank_and_trade_like_any_other():
    bids = [buy("A", 1, 1.90), buy("B", 2, 2.00), buy("C", 3, 1.95), buy("D", 4, 2.05)]
    told = told_with_restarts(*bids, sell("E", 11, 1.95))
    assert told.trades == [
        ("D", 4, "0.05", "crowd"),
        ("B", 2, "0.00", "crowd"),
        ("C", 3, "-0.05", "crowd"),
    ]
    assert told.bbo() == [
        ("-0.10", 1, "", 0),
        ("0.00", 2, "", 0),
        ("0.05", 4, "", 0),
        ("-0.10", 1, "-0.05", 2),
    ]


def test_a_limit_of_zero_is_no_market_order():
    told = told_with_restarts(sell("A", 5, 2.05), buy("B", 5, 2.00), sell("C", 2))
    assert told.trades == [("B", 2, "0.00", "crowd")]
    assert steps(told, "B") == [(step, 0, 0, None) for step in ("accepted", "rested", "traded")]
    assert steps(told, "C") == [
        ("accepted", None, None, None),
        ("manual", None, None, None),
        ("traded", 0, None, None),
    ]


def test_an_order_is_replaced_to_zero_keeps_it_and_goes_below():
    changes = [{"price": 2.00}, {"qty": 4}, {"price": 1.95}]
    told = told_with_restarts(sell("A", 5, 2.05), *(about("replace", id="A", **c) for c in changes))
    assert [offer[2:] for offer in told.bbo() if offer[3]] == [
        ("0.05", 5),
        ("0.00", 5),
        ("0.00", 4),
        ("-0.05", 4),
    ]
    limits = [limit for step, _, limit, _ in steps(told, "A") if step == "replaced"]
    assert (limits, told.rejects) == ([0, 0, -50_000], [])


def test_a_stop_at_zero_waits_for_zero_and_sets_off_one_below():
    told = told_with_restarts(
        *(buy("A", 1, 2.05), buy("B", 1, 2.00), buy("C", 1, 1.95), buy("D", 1, 1.90)),
        *(sell("ZERO", 1, stop=2.00), sell("BELOW", 1, stop=1.95)),
        *(sell("E", 1, 2.05), sell("F", 1, 2.00)),
    )
    assert [trade[::2] for trade in told.trades] == [
        ("A", "0.05"),
        ("B", "0.00"),
        ("C", "-0.05"),
        ("D", "-0.10"),
    ]
    assert steps(told, "ZERO") == [
        ("accepted", None, None, 0),
        ("waiting", 0, None, 0),
        ("triggered", None, None, None),
        ("manual", None, None, None),
        ("traded", -50_000, None, None),
    ]
    assert steps(told, "BELOW")[-1] == ("traded", -100_000, None, None)


def written(folder, name, columns):
    return [",".join(row[each] for each in columns.split()) for row in rows(folder / f"{name}.csv")]


def test_they_reach_the_files(tmp_path):
    story = [
        buy("A", 2, 1.95, member="M"),
        sell("B", 3, 2.00, member="N"),
        sell("C", 1, member="N"),
    ]
    run([pack(lowered(*story))], Settings(), tmp_path)
    sides = "bid bid_size ask ask_size"
    best = ["-0.05,2,,", "-0.05,2,0.00,3", "-0.05,1,0.00,3"]
    assert (written(tmp_path, "bbo", sides), written(tmp_path, "nbbo", sides)) == (best, best)
    assert written(tmp_path, "nbbo", "state") == ["normal"] * 3
    assert written(tmp_path, "orders", "order event price nbbo_bid nbbo_ask") == [
        "A,accepted,-0.05,,",
        "A,rested,-0.05,,",
        "B,accepted,0.00,-0.05,",
        "B,rested,0.00,-0.05,",
        "C,accepted,,-0.05,0.00",
        "C,manual,,-0.05,0.00",
        "C,traded,-0.05,-0.05,0.00",
        "A,traded,-0.05,-0.05,0.00",
    ]
    assert written(tmp_path, "trades", "price nbbo_bid nbbo_ask quoted") == ["-0.05,-0.05,0.00,"]
    assert written(tmp_path, "positions", "member position cash mark profit") == [
        "M,1,5.00,-0.025,2.50",
        "N,-1,-5.00,-0.025,-2.50",
    ]


@pytest.mark.parametrize(
    ("story", "position"),
    [
        ([buy("A", 1, 2.00, member="M")], "1,0.00,0.00,0.00"),
        ([buy("A", 2, 1.95, member="M"), sell("B", 1, 2.05)], "1,5.00,0.00,5.00"),
    ],
    ids=["the last trade", "the midpoint"],
)
def test_a_mark_of_zero_is_a_mark(tmp_path, story, position):
    run([pack(lowered(*story, sell("C", 1)))], Settings(), tmp_path)
    held = written(tmp_path, "positions", "member symbol position cash mark profit")
    assert held[1:] == [f"M,{SYMBOL},{position}"]


def without_words(records):
    """Their text has prices in it."""
    return [replace(r, detail="") if isinstance(r, Notice | Reject) else r for r in records]


@pytest.mark.parametrize(
    ("seed", "program"), [(0, "phlx-standard"), (1, "directed"), (2, "pro-rata")]
)
def test_random_days_around_zero_go_as_they_do_around_two_dollars(seed, program):
    random = Random(seed)
    rules = random_rules(random, program, seed)
    model, events = PlainExchange(Rules(**rules), EXPIRIES, {}, {}), []
    for now, event in RandomDays(random, model):
        events.append(as_object(event, now, seq=len(events)))
        if event["type"] in ("engage", "open") and event.get("symbol") == "XYZ":
            event["class"] = event.pop("symbol")
        model.take(now, event)
    around_zero, records = exchange(**rules), []
    for at in range(0, len(events), 20):
        records += around_zero.step(map(less_two_dollars, events[at : at + 20]))
        restart(around_zero)
    around_two, expected = exchange(**rules), []
    for at in range(0, len(events), 20):
        expected += map(less_two_dollars, around_two.step(events[at : at + 20]))
    assert without_words(records) == without_words(expected)
    assert {"-0.05", "0.00", "0.05"} <= {price for _, _, price, _ in Told(records).trades}
