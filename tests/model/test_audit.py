"""What must hold of any output. The plain model could share a mistake with the exchange."""

import csv
import json
import os
from random import Random

import pytest

import onparity
from onparity_core.rules.programs import PROGRAMS
from onparity_core.values.prices import format_price
from tests import audit
from tests.commands import rows, write_events
from tests.model import golden
from tests.model.plain_exchange import PlainExchange, Rules
from tests.model.random_days import EXPIRIES, RandomDays, random_rules, random_series_rules
from tests.model.test_against_the_model import PRICES
from tests.model.test_wild_weeks import random_events, random_settings
from tests.stories import about, buy, flag, sell, specialist, stamped, trader

pytestmark = pytest.mark.filterwarnings("ignore::onparity.OnparityWarning")

RUNS = max(int(os.environ.get("ONPARITY_MODEL_DAYS", 12)) // 3, 1)
FEES = {"specialist": 0.21, "trader": 0.19, "customer": -0.05, "firm": 0.4}


def replayed(events, settings, folder):
    sent = list(stamped(events))
    onparity.replay(write_events(folder / "input.jsonl", sent), config=settings, out=folder)
    return sent


@pytest.mark.parametrize("seed", range(100, 100 + RUNS))
def test_wild_input(tmp_path, seed):
    golden.run(seed, tmp_path)
    sent = [json.loads(line) for line in (tmp_path / "input.jsonl").read_text().splitlines()]
    assert min(audit.check_all(sent, tmp_path).values()) > 50


@pytest.mark.parametrize("seed", range(RUNS))
def test_a_wild_week(tmp_path, seed):
    random = Random(seed)
    settings = random_settings(random) | {"defaults": {"fees": FEES}}
    sent = replayed(random_events(random), settings, tmp_path)
    assert all(audit.check_all(sent, tmp_path).values())


def drawn(random, model):
    """The model only tells the generator which orders and windows there are to name."""
    for now, event in RandomDays(random, model):
        text = {name: event[name] and format_price(event[name]) for name in PRICES if name in event}
        yield {**event, **text, "at": now / 1000}
        if event["type"] in ("engage", "open") and event.get("symbol") == "XYZ":
            event["class"] = event.pop("symbol")  # A stock's symbol names its whole class.
        model.take(now, event)


@pytest.mark.parametrize(("seed", "program"), list(enumerate([*PROGRAMS] * -(-RUNS // 4))))
def test_random_days(tmp_path, seed, program):
    random = Random(f"audit {seed}")
    rules, series = random_rules(random, program, seed), random_series_rules(random)
    others = {"ticks": "nickel-dime", "facilitation_min": 1, "fees": FEES}
    events = drawn(random, PlainExchange(Rules(**rules), EXPIRIES, series, {}))
    sent = replayed(events, {"defaults": rules | others, "series": series}, tmp_path)
    looked_at = audit.check_all(sent, tmp_path)
    assert looked_at["positions"] and looked_at["limits"] and looked_at["books"]


@pytest.mark.xfail(
    raises=AssertionError, strict=True, reason="the BBO is crossed until the window closes"
)
def test_home_restored_during_a_window_shows_no_crossed_book(tmp_path):
    stock = {"symbol": "XYZ"}
    story = [
        flag("PHLX", False),
        buy("bid", 10, "2.15", **stock),
        specialist("1.90", "2.05", **stock),
        sell("announced", 100, "2.05", at=1, **stock),
        flag("PHLX", True, at=1.1),
    ]
    sent = replayed(story, {"defaults": {"eq_priority_ms": 600}}, tmp_path)
    assert audit.check_no_open_book_stays_crossed(sent, tmp_path)


STORY = [
    trader("T", "2.00", "2.50", 10),
    buy("first", 5, "2.10", at=1),
    buy("second", 5, "2.10", at=2),
    buy("firm", 5, "2.10", origin="firm", at=3),
    buy("low", 5, "2.00", at=4),
    about("replace", id="low", price="2.05", at=5),
    sell("seller", 3, "2.10", member="M", at=6),
    sell("high", 2, "2.40", at=7),
]
RESTED, TRADED = {"event": "rested"}, {"event": "traded"}


def doctor(path, where, changes):
    """Changes the rows that have all of `where`. With no changes, takes them out."""
    table = rows(path)
    chosen = [row for row in table if where.items() <= row.items()]
    assert chosen
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, table[0])
        writer.writeheader()
        writer.writerows(
            row | changes if row in chosen else row for row in table if changes or row not in chosen
        )


@pytest.mark.parametrize(
    ("name", "where", "changes", "complaint"),
    [
        ("orders", TRADED, {"qty": 9}, "more contracts are gone"),
        ("orders", RESTED, {"qty": 4}, "5 contracts should be left"),
        ("orders", RESTED | {"order": "high"}, {}, "neither gone nor waiting"),
        ("trades", {}, {"qty": 2}, "orders.csv and trades.csv differ"),
        ("trades", {}, {"price": "2.15"}, "orders.csv and trades.csv differ"),
        ("positions", {"member": "M"}, {"position": -2}, "the trades come to"),
        ("positions", {"member": "M"}, {"cash": "630.01"}, "the trades come to"),
        ("positions", {"member": "M"}, {"fees": "0.00"}, "the trades come to"),
        ("positions", {"member": "M"}, {"profit": "1.00"}, "do not cancel"),
        ("positions", {"member": "M"}, {}, "have no position"),
        ("orders", {"event": "accepted"}, {"price": "2.15"}, "nobody sent these terms"),
        ("orders", {"event": "replaced"}, {"price": "2.15"}, "nobody sent this limit"),
        ("orders", RESTED | {"order": "high"}, {"price": "2.35"}, "past the limit of 2.40"),
        ("bbo", {"ask": "2.40"}, {"ask": "2.05"}, "crossed: "),
        ("bbo", {"ask": "2.40"}, {"ask": "2.10"}, "locked: "),
        ("bbo", {"ask": "2.40"}, {}, "inside the BBO"),
    ],
)
def test_a_doctored_file_is_refused(tmp_path, name, where, changes, complaint):
    sent = replayed(STORY, {"defaults": {"fees": FEES}}, tmp_path)
    audit.check_all(sent, tmp_path)
    doctor(tmp_path / f"{name}.csv", where, changes)
    with pytest.raises(AssertionError, match=complaint):
        audit.check_all(sent, tmp_path)


def test_a_fill_past_its_limit_is_refused(tmp_path):
    sent = replayed(STORY, {}, tmp_path)
    assert audit.check_no_limit_is_passed(sent, tmp_path)
    doctor(tmp_path / "orders.csv", TRADED, {"price": "2.05"})
    with pytest.raises(AssertionError, match=r"past the limit of 2\.10"):
        audit.check_no_limit_is_passed(sent, tmp_path)


@pytest.mark.parametrize(
    "changes",
    [
        {"contra": "second"},
        {"contra": "firm"},
        {"contra": "firm", "basis": "time_priority"},
        {"contra": "T", "contra_member": "T"},
        {"contra": "low", "price": "2.05"},
    ],
)
def test_a_fill_for_someone_behind_a_booked_customer_is_refused(tmp_path, changes):
    sent = replayed(STORY, {}, tmp_path)
    assert audit.check_no_booked_customer_is_skipped(sent, tmp_path)
    doctor(tmp_path / "trades.csv", {"contra": "first"}, changes)
    with pytest.raises(AssertionError, match=r"'first'\) is booked at 2\.10, and skipped"):
        audit.check_no_booked_customer_is_skipped(sent, tmp_path)
