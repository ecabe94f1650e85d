"""The worked cases, among them the filings' own examples."""

import json
from collections import Counter

import pytest

from onparity.jobs.allocate import answer
from onparity_core.protocol.records import OrderReport
from onparity_core.rules.settings import Settings
from onparity_core.values.prices import format_price, parse_price
from tests.commands import ROOT, onparity
from tests.stories import tell

ALLOCATIONS = ROOT / "tests/cases/allocation.jsonl"


def cases(path):
    read = [json.loads(line) for line in path.read_text().splitlines()]
    return [pytest.param(case, id=case["name"]) for case in read]


@pytest.mark.parametrize("case", cases(ALLOCATIONS))
def test_allocation(case):
    assert answer(case, Settings()).contracts == case["expect"]


def test_the_command_reads_the_cases_as_they_are():
    printed = onparity("allocate", input=ALLOCATIONS.read_text()).stdout.splitlines()
    assert list(map(json.loads, printed)) == [c.values[0]["expect"] for c in cases(ALLOCATIONS)]


@pytest.mark.parametrize(
    ("program", "percent_by_traders"),
    [
        ("phlx-standard", {1: 60, 2: 40, 3: 30, 20: 30}),
        ("phlx-new-unit", {1: 50, 2: 40, 20: 40}),
        ("phlx-new-product", {1: 60, 2: 60, 3: 40, 20: 40}),
        ("phlx-50", {1: 60, 2: 50, 20: 50}),
        ("phlx-80", {1: 80, 20: 80}),
        ("amex", {1: 60, 2: 40, 4: 40, 5: 30, 7: 30, 8: 25, 15: 25, 16: 20}),
        ("cboe", {3: 30, 20: 30}),
        ("pcx", {2: 50, 20: 50}),
        ("ise", {1: 60, 2: 40, 3: 30, 20: 30}),
    ],
)
def test_every_step_of_the_filings_percentages(program, percent_by_traders):
    def percent(traders):
        crowd = [{"id": f"T{n}", "role": "trader"} for n in range(traders)]
        return divided(program, 100, *crowd)["S"]

    assert {traders: percent(traders) for traders in percent_by_traders} == percent_by_traders


@pytest.mark.parametrize("program", ["phlx-standard", "phlx-two-for-one", "phlx-50", "amex"])
def test_a_customer_gets_no_less_than_the_specialist_and_controlled_accounts_yield(program):
    crowd = [{"id": role, "role": role} for role in ("trader", "firm", "customer")]
    assert divided(program, 101, *crowd) == {"S": 50, "trader": 0, "firm": 0, "customer": 51}


@pytest.mark.parametrize("program", ["phlx-standard", "amex", "cboe", "pcx", "ise"])
def test_a_booked_customer_fills_before_the_specialist(program):
    assert divided(program, 100, {"id": "B", "role": "booked"}) == {"S": 0, "B": 100}


def divided(program, qty, *others):
    crowd = [{"id": "S", "role": "specialist"}, *others]
    return answer({"program": program, "qty": qty, "crowd": crowd}, Settings()).contracts


def mirror_price(price):
    """Reflects a price about a point that keeps it on its tick, and on its side of $3."""
    micros = parse_price(price)
    return format_price(parse_price(4 if micros < parse_price(3) else 40) - micros)


def mirror(event):
    event = dict(event)
    if "side" in event:
        event["side"] = "sell" if event["side"] == "buy" else "buy"
    if "price" in event:
        event["price"] = mirror_price(event["price"])
    if "bid" in event:
        event["bid"], event["ask"] = mirror_price(event["ask"]), mirror_price(event["bid"])
        event["bid_size"], event["ask_size"] = event["ask_size"], event["bid_size"]
    return event


@pytest.mark.parametrize("mirrored", [False, True], ids=["buying", "selling"])
@pytest.mark.parametrize("case", cases(ROOT / "tests/cases/exchange.jsonl"))
def test_story(case, mirrored):
    expect = case["expect"]
    told = tell(*(map(mirror, case["events"]) if mirrored else case["events"]), **case["defaults"])
    traded = Counter()
    for contra, qty, price, method in told.trades:
        traded[contra, mirror_price(price) if mirrored else price, method] += qty
    assert traded == {(who, price, how): qty for who, qty, price, how in expect["trades"]}
    assert told.manual == expect.get("manual", {})
    routed = {r.order: [r.qty, r.market] for r in told.of(OrderReport) if r.event == "routed"}
    assert routed == expect.get("routed", {})
    assert len(told.rejects) == expect["rejects"]
    assert set(told.notices) >= set(expect.get("notices", ()))
