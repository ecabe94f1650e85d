"""A mass cancel for an underlying, and one that a lost connection causes."""

import pytest
from msgspec.structs import replace

from onparity.chain import Chain
from onparity_core.parsing.settings_file import load_settings
from onparity_core.protocol.records import Bbo, Notice, OrderReport
from tests.readers.reading import events_in
from tests.stories import Told, about, buy, engage, exchange, flag, parsed, restart, sell, trader

ROOTS = ("SPX", "SPXW", "SPX1", "NAMED", "LISTED", "SPY")
CONFIG = {"classes": {"NAMED": {"underlying": "SPX"}}}
FIGURE = {"type": "occ_volume", "class": "SPX", "date": "2026-01-02", "volume": 9}


def call(root):
    return f"{root}260116C00050000"


def cancelled(told):
    return [(each.order, each.reason) for each in told.of(OrderReport) if each.event == "cancelled"]


@pytest.mark.parametrize("partitions", [1, 3])
@pytest.mark.parametrize(
    ("scope", "reached"),
    [
        ({"underlying": "SPX"}, ROOTS[:-1]),
        ({"Underlying": "spx"}, ROOTS[:-1]),
        ({"underlying": "SPXW"}, ["SPXW"]),
        ({"class": "SPX"}, ["SPX"]),
        ({"symbol": "SPX"}, ["SPX"]),
        ({"underlying": "SPX", "symbol": call("SPXW")}, ["SPXW"]),
        ({"underlying": call("SPXW")}, ["SPXW"]),
    ],
)
def test_an_underlying_takes_in_all_its_roots(partitions, scope, reached):
    chain = Chain(load_settings(CONFIG), partitions)
    events = [FIGURE | {"roots": ["LISTED"]}, buy("STOCK", 1, 1, member="A", symbol="SPX2")]
    for root in ROOTS:
        events += [
            buy(root, 1, 1, member="A", symbol=call(root)),
            buy(f"B-{root}", 1, 1, member="B", symbol=call(root)),
            trader("A", 2, 3, symbol=call(root)),
        ]
    chain.step(parsed(events))
    restart(chain)
    request = {"type": "mass_cancel", "member": "A", **scope}
    told = Told(chain.step(parsed([request])))
    assert sorted(cancelled(told)) == sorted((root, "mass_cancel") for root in reached)
    pulled = [each.symbol for each in told.of(Bbo) if not each.ask_size]
    assert sorted(pulled) == sorted(map(call, reached))


def test_a_disconnect_takes_only_the_orders_that_it_lists_wherever_they_wait():
    cross = {"side": "buy", "qty": 5, "price": "2.10", "contra": "F", "contra_origin": "firm"}
    events = [
        trader("A", 2, 3),
        buy("ANNOUNCED", 100),
        sell("WAITS", 1, 4),
        sell("SPARED", 1, 4, tif="gtc"),
        about("cross", id="CROSS", **cross),
        {"type": "mass_cancel", "what": "orders"},
    ]
    *events, request = parsed([each | {"symbol": "XYZ", "member": "A"} for each in events])
    listed = replace(request, disconnect=True, ids=("ANNOUNCED", "WAITS", "WAITS", "CROSS", "GONE"))
    chain = exchange(eq_priority_ms=500)
    told = Told(chain.step([*events, listed]))
    assert cancelled(told) == [("WAITS", "disconnect"), ("ANNOUNCED", "disconnect")]
    assert (told.rejects, told.life("SPARED")) == (["cancelled"], [("rested", 1, "")])
    assert told.bbo() == [("2.00", 100, "3.00", 100)]


@pytest.mark.parametrize("partitions", [1, 3])
def test_one_notice_says_that_a_disconnect_pulled_the_quotes(partitions):
    quotes = [trader("A", 2, 3, symbol=call(root)) for root in ROOTS]
    *events, request = parsed([*quotes, {"type": "mass_cancel", "member": "A", "what": "quotes"}])
    told = Told(
        Chain(load_settings(), partitions).step([*events, replace(request, disconnect=True)])
    )
    said = [(each.kind, each.member, each.detail) for each in told.of(Notice)]
    assert said == [("quotes_pulled", "A", "A: disconnect")]
    assert sum(not each.ask_size for each in told.of(Bbo)) == len(ROOTS)


@pytest.mark.parametrize(
    "act", [{"type": "mass_cancel", "member": "A"}, engage("trading", False), flag("CBOE", False)]
)
@pytest.mark.parametrize("part", [{"strike": 55}, {"expiration": "2030-01-18"}, {"right": "put"}])
def test_part_of_a_series_name_never_stands_for_its_whole_class(act, part):
    [reject] = parsed([act | {"class": "XYZ"} | part])
    assert f"takes no {next(iter(part))!r}" in reject.detail


@pytest.mark.parametrize("term", [{"tif": "gtc"}, {"origin": "firm"}, {"ids": ["A"]}])
def test_a_mass_cancel_of_only_some_kinds_of_order_is_rejected(term):
    [reject] = parsed([{"type": "mass_cancel", "member": "A"} | term])
    assert f"takes no {next(iter(term))!r}" in reject.detail


def test_the_parts_of_a_whole_series_name_are_read(tmp_path):
    (table := tmp_path / "events.csv").write_text(
        "ts,type,symbol,expiration,strike,right,member\n"
        "2026-01-05T10:00:00,mass_cancel,XYZ,2026-01-16,50,call,A\n"
        "2026-01-05T10:00:00,mass_cancel,XYZ,,,call,A\n"
    )
    part, whole = events_in(table)
    [posted] = parsed([about("mass_cancel", member="A", strike=50, right="call")])
    assert (whole.symbol, posted.symbol, part.reason) == (call("XYZ"), call("XYZ"), "malformed")
