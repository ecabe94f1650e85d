"""Stops, reserves, post-only, sweeping, unrouted, directed and closing orders."""

import pytest

import onparity as api
from onparity_core.protocol.records import OrderReport, Trade
from tests.stories import about, buy, engage, quote, sell, specialist, tell, trader

BOOK = {"program": "price-time"}


def triggered(told):
    return [report.order for report in told.of(OrderReport) if report.event == "triggered"]


@pytest.mark.parametrize(
    "terms",
    [
        {"post_only": True},
        {"post_only": True, "price": 2, "tif": "ioc"},
        {"post_only": True, "price": 2, "iso": True},
        {"display": 5},
        {"display": 5, "price": 2, "tif": "fok"},
        {"iso": True},
        {"iso": True, "price": 2, "stop": 2},
        {"directed_to": "T", "facilitator": "X"},
    ],
)
def test_terms_that_defeat_each_other_are_rejected(terms):
    told = tell(buy("A", 50) | terms)
    assert (told.rejects, told.of(OrderReport)) == (["bad_terms"], [])


def test_a_stop_is_unseen_until_the_bid_reaches_it():
    start = quote("CBOE", 2.00, 2.40), sell("A", 5, 2.30), buy("S", 5, stop=2.20)
    told = tell(*start, quote("CBOE", 2.15, 2.40), **BOOK)
    assert (told.life("S"), len(told.bbo())) == ([("waiting", 5, "stop")], 1)
    told = tell(*start, quote("CBOE", 2.20, 2.40), **BOOK)
    assert told.life("S")[1:] == [("triggered", 5, ""), ("traded", 5, "crowd")]


def test_stops_go_in_order_of_entry_and_those_that_they_set_off_go_behind():
    bids = [buy(f"B{n}", 1, price) for n, price in enumerate([2.00, 1.90, 1.80, 1.70])]
    stops = sell("C", 1, stop=1.90), sell("A", 1, stop=2.00), sell("B", 1, stop=2.10)
    assert triggered(tell(*bids, *stops, sell("X", 1), **BOOK)) == ["A", "B", "C"]


def test_a_long_chain_of_stops_ends():
    prices = [f"{cents / 100:.2f}" for cents in range(100, 3100)]
    offers = [sell(f"A{price}", 1, price) for price in prices]
    stops = [buy(f"S{price}", 1, stop=price) for price in prices]
    told = tell(*offers, *stops, buy("X", 1), ticks="penny", **BOOK)
    assert (len(triggered(told)), len(told.trades)) == (3000, 3000)


def test_a_stop_can_be_moved_or_cancelled_and_sleeps_through_a_halt():
    stops = buy("A", 1, 2, stop=2.50), buy("B", 1, 2, stop=2.20)
    changes = about("replace", id="A", stop=2.20), about("cancel", id="B")
    halted = *stops, *changes, engage("trading", False), quote("CBOE", 2.20, 2.40)
    assert triggered(tell(*halted)) == []
    told = tell(*halted, engage("trading", True), about("replace", id="A", stop=2.30))
    assert (triggered(told), told.rejects) == (["A"], ["bad_terms"])


@pytest.mark.parametrize(
    ("cells", "life"),
    [
        ("Stop Limit,2.10,2.05", ["accepted", "waiting"]),
        ("STP,,2.05", ["accepted", "waiting"]),
        ("Limit,2.10,0.00", ["accepted", "rested"]),
        ("Limit,2.10,-", ["accepted", "rested"]),
        ("Limit,2.10,#N/A", []),
        ("Stop,,", []),
    ],
)
def test_a_brokers_stop(tmp_path, cells, life):
    rows = ["A,buy,5," + cells, "B,buy,1,Limit,1,"]
    lines = [
        "ts,symbol,id,side,qty,Order Type,Price,Stop Price",
        *("2026-01-05 10:00,XYZ," + row for row in rows),
    ]
    (tmp_path / "in.csv").write_text("\n".join(lines))
    assert [
        row["event"] for row in api.replay(tmp_path / "in.csv").orders if row["order"] == "A"
    ] == life


def test_a_refill_goes_behind_and_only_the_shown_size_is_published():
    told = tell(
        sell("R", 25, 2, display=10),
        buy("A", 4, 2),
        sell("O", 5, 2),
        buy("B", 8, 2),
        buy("C", 9, 2),
        **BOOK,
    )
    assert [(contra, qty) for contra, qty, *_ in told.trades] == [
        ("R", 4),
        ("R", 6),
        ("O", 2),
        ("O", 3),
        ("R", 6),
    ]
    assert [size for *_, size in told.bbo()] == [10, 6, 11, 13, 4]


def test_hidden_size_trades_in_one_go_counts_for_fok_and_shrinks_first():
    start = sell("R", 10**9, 2, display=1), about("replace", id="R", qty=10**8)
    told = tell(
        *start,
        buy("K", 10**8 + 1, 2, tif="fok"),
        buy("F", 10**8 - 7, 2, tif="fok"),
        about("cancel", id="R"),
    )
    assert [(t.qty, t.basis) for t in told.of(Trade)] == [(1, "booked"), (10**8 - 8, "reserve")]
    assert told.life("R")[-1] == ("cancelled", 7, "requested")


def test_a_post_only_order_rests_and_is_never_routed():
    told = tell(
        quote("CBOE", 2.00, 2.20), buy("P", 5, 2.15, post_only=True), quote("CBOE", 2.00, 2.15)
    )
    assert told.life("P") == [("rested", 5, ""), ("cancelled", 5, "post_only")]


def test_a_sweep_rests_through_an_away_price_and_the_order_behind_it_is_routed():
    orders = buy("I", 5, 2.30, iso=True), buy("O", 5, 2.15)
    told = tell(quote("CBOE", 2.00, 2.20), *orders, quote("CBOE", 2.00, 2.10))
    assert (told.life("I"), told.life("O")[-1]) == ([("rested", 5, "")], ("routed", 5, "CBOE"))


@pytest.mark.parametrize(
    ("others", "away", "expected"),
    [
        ([], 2.30, {"D": 60, "S": 40}),
        ([trader("T", 2, 2.2)], 2.20, {"D": 40, "S": 30, "T": 30}),
        ([trader("D", 2, 2.2, 300)], 2.30, {"D": 75, "S": 25}),
        ([trader("D", 2, 2.25), trader("T", 2, 2.2)], 2.30, {"S": 60, "T": 40}),
    ],
)
def test_a_directed_order(others, away, expected):
    crowd = specialist(2, 2.2), trader("D", 2, 2.2), *others, quote("CBOE", 2, away)
    assert tell(*crowd, buy("B", 100, directed_to="D"), program="directed").contracts() == expected


def test_another_program_says_once_that_it_directs_nothing():
    orders = buy("A", 50, directed_to="D"), buy("B", 50, directed_to="D")
    told = tell(specialist(2, 2.2), trader("D", 2, 2.2), *orders, program="ise")
    assert (told.notices, told.contracts()["S"] > 50) == (["undirected"], True)


@pytest.mark.parametrize(
    ("terms", "share"),
    [
        ({"via": "crowd", "open_close": "close"}, 10),
        ({"via": "crowd"}, 0),
        ({"open_close": "close"}, 0),
    ],
)
def test_only_closing_in_person_is_on_parity_with_a_customer(terms, share):
    crowd = sell("K", 50, 2, origin="trader", **terms), sell("C", 50, 2, via="crowd")
    assert tell(*crowd, buy("B", 20, 2)).contracts().get("K", 0) == share


ORDER = "order,XYZ,A,buy,5,2.10"


@pytest.mark.parametrize(
    ("row", "column", "cell", "is_taken"),
    [
        *((ORDER, name, "Y", False) for name in ("AON", "Post Onyl", "Iceberg", "do_not_route")),
        (ORDER, "Stop Prcie", "2.5", False),
        (ORDER, "Order Type", "FOK", False),
        (ORDER, "routable", "false", False),
        (ORDER, "routable", "true", True),
        (ORDER, "all_or_none", "no", True),
        (ORDER, "Duration", "DAY", True),
        (ORDER, "step", "3", True),
        ("replace,XYZ,B,,5,2.10", "post_only", "true", False),
        ("pre_open,XYZ260116C00050000,,,,", "note", "x", False),
        ("pre_open,,,,,", "class", "XYZ260116C00050000", False),
        ("pre_open,,,,,", "option_class", "XYZ", True),
    ],
)
def test_a_term_that_is_not_read_costs_its_event(tmp_path, row, column, cell, is_taken):
    header = f"ts,type,symbol,id,side,qty,price,{column}"
    lines = ["order,XYZ,B,buy,1,1.00,", f"{row},{cell}"]
    rows = [f"2026-01-05 10:00,{line}" for line in lines]
    (tmp_path / "in.csv").write_text("\n".join([header, *rows]))
    dicts = [{k: v for k, v in zip(header.split(","), row.split(",")) if v} for row in rows]
    for source in (tmp_path / "in.csv", dicts):
        assert [each["reason"] for each in api.replay(source).rejects] == ["malformed"] * (
            not is_taken
        )


def test_a_root_given_as_the_symbol_halts_its_options():
    assert tell(engage("trading", False, symbol="XYZ"), buy("A", 1, 2)).rejects == ["halted"]
