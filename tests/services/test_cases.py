"""The worked cases, among them the filings' own examples."""

import json
from collections import Counter

import pytest

from onparity.jobs.allocate import answer
from onparity_core.prices import format_price, parse_price
from onparity_core.records import OrderReport
from onparity_core.settings import Settings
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
