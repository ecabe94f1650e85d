"""No member can use up a limit that all share, and a cancel has room of its own."""

from collections import Counter

import pytest

from onparity.build import is_compiled
from onparity_core.protocol.events import EndOfInput, Reject
from onparity_core.protocol.records import OrderReport
from onparity_core.values import limits
from tests.stories import DAY, Told, about, buy, exchange, parsed, restart, trader


def run(chain, events):
    """With a restart before each event, which must change nothing."""
    records = []
    for event in parsed(events):
        restart(chain)
        records += chain.step([event])
    return Told(records + chain.step([EndOfInput()]))


def taken(told):
    return Counter(each.member for each in told.of(OrderReport) if each.event == "accepted")


@pytest.fixture
def limit(monkeypatch):
    if is_compiled():
        pytest.skip("compiled code has the limits built in")
    return lambda name, value: monkeypatch.setattr(limits, name, value)


def orders(members, count, symbol=lambda member, n: "XYZ", **more):
    return [
        buy(f"O{n}", 1, 1, member=member, symbol=symbol(member, n), **more)
        for member in members
        for n in range(count)
    ]


def own_series(member, n):
    return f"XYZ300118C{ord(member):05}{n:03}"


def test_a_member_opens_only_its_share_of_the_series_until_the_next_day():
    events = orders("AB", 25, own_series) + orders("A", 1, own_series, at=DAY)
    told = run(exchange({"max_series": 21}), events)
    assert taken(told) == {"A": 16 + 1, "B": 4}
    detail = f"{own_series('A', 16)} is one series more than the share of A, which has opened 16"
    assert told.of(Reject)[0].detail == detail


def test_a_member_past_its_share_trades_on_in_series_that_are_open():
    events = [*orders("A", 20, own_series), *orders("B", 1, own_series)]
    events += [buy("LAST", 1, 1, member="A", symbol=own_series("B", 0))]
    assert run(exchange({"max_series": 21}), events).life("LAST") == [("rested", 1, "")]


def test_events_with_no_member_can_use_all_of_a_limit():
    events = [buy(f"O{n}", 1, 1, symbol=own_series("A", n)) for n in range(22)]
    assert taken(run(exchange({"max_series": 21}), events)) == {"": 21}


@pytest.mark.parametrize(
    ("name", "events"),
    [
        ("CLASSES", orders("AB", 25, lambda member, n: f"{member}{n}X")),
        ("LIVE_ORDERS", orders("AB", 25)),
        ("ORDERS_A_DAY", orders("AB", 25, tif="ioc")),
    ],
)
def test_one_member_leaves_room_for_the_next(limit, name, events):
    limit(name, 21)
    told = run(exchange(), events)
    assert taken(told) == {"A": 16, "B": 4}
    assert set(told.rejects) == {"limit"}


def test_a_full_window_takes_other_members_orders_and_whatever_reduces_risk(limit):
    limit("WAITING_BEHIND_WINDOW", 21)
    quote = trader("T", "2.00", "2.20", symbol="XYZ")
    withdrawn = {"type": "quote", "symbol": "XYZ", "market": "PHLX", "member": "A"}
    requests = [
        about("cancel", id="O0"),
        about("replace", id="O1", qty=0),
        about("replace", id="O2", qty=9),
        about("replace", id="O3", price="1.05"),
    ]
    events = [quote, buy("ANNOUNCED", 100, symbol="XYZ"), *orders("AB", 25), withdrawn]
    events += [each | {"symbol": "XYZ", "member": "A"} for each in requests]
    told = run(exchange(eq_priority_ms=500), events)
    assert taken(told) == {"": 1, "A": 16, "B": 4}
    ended = [each for each in told.of(OrderReport) if each.event in ("cancelled", "replaced")]
    assert [(each.order, each.reason) for each in ended] == [
        ("O0", "requested"),
        ("O1", "replaced"),
    ]
    assert [each.order for each in told.of(Reject)[30:]] == ["O3", "O2"]
