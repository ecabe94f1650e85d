"""A member's orders and quotes are taken out at once, wherever they are."""

from contextlib import ExitStack

import pytest

from onparity.readers.events import read_events
from onparity.readers.options import ReadOptions
from onparity_core.protocol.events import Kill, MassCancel
from onparity_core.protocol.packing.objects import unpack
from tests.readers.reading import events_in
from tests.stories import START, SYMBOL, about, buy, quote, sell, specialist, tell, trader

OTHER = "QRS260116C00050000"
STOCK = {"symbol": "ABC"}


def mass_cancel(member="A", **more):
    return {"type": "mass_cancel", "member": member, **more}


def taken_out(told, *ids):
    return [each for each in ids if told.life(each)[-1][::2] == ("cancelled", "mass_cancel")]


@pytest.mark.parametrize(
    ("scope", "gone", "bbo"),
    [
        ({}, "rests held stop far", ("1.00", 100, "3.00", 100)),
        ({"class": "QRS"}, "far", ("2.00", 5, "2.20", 5)),
        ({"symbol": SYMBOL, "what": "orders"}, "rests held stop", ("2.00", 5, "2.20", 5)),
        ({"side": "sell"}, "stop", ("2.00", 5, "3.00", 100)),
        ({"what": "quotes"}, "", ("1.00", 100, "3.00", 100)),
    ],
)
def test_it_takes_what_is_the_members_within_its_scope(scope, gone, bbo):
    told = tell(
        buy("far", 1, 1, member="A", symbol=OTHER),
        specialist(1, 3),
        trader("A", 2, 2.2, 5),
        buy("rests", 9, 0.5, member="A", display=2),
        buy("held", 1, 2.2, member="A", origin="firm"),
        sell("stop", 1, stop=0.5, member="A"),
        buy("theirs", 1, 0.5, member="B"),
        mass_cancel(**scope),
        manual="hold",
    )
    assert taken_out(told, "rests", "held", "stop", "far", "theirs") == gone.split()
    assert [each for each in told.bbo() if each[3]][-1] == bbo


def test_it_reaches_into_a_window_and_lets_the_others_in():
    told = tell(
        quote("PHLX", 10, 11, 500, **STOCK),
        buy("announced", 100, member="A", **STOCK),
        buy("behind", 5, member="A", **STOCK),
        trader("A", 10, 10.5, **STOCK),
        buy("x", 5, 10.5, type="cross", contra="y", contra_origin="customer", member="A", **STOCK),
        buy("theirs", 5, member="B", **STOCK),
        mass_cancel(),
        eq_priority_ms=1000,
    )
    assert taken_out(told, "announced", "behind", "theirs") == ["announced", "behind"]
    assert told.rejects == ["cancelled"]
    assert {price for _, _, price, _ in told.trades} == {"11.00"}


def test_an_offer_in_an_auction_goes_with_the_quotes():
    told = tell(
        specialist(2, 2.5),
        buy("x", 5, 2.4, type="cross", contra="F", contra_origin="firm"),
        about("improve", order="x", member="A", price=2.3, qty=5),
        mass_cancel(what="quotes"),
    )
    assert told.trades == [("F", 5, "2.40", "improved")]


@pytest.mark.parametrize(
    ("table", "event"),
    [
        ("type,member,what\nmass_cancel,A,quotes", MassCancel(START, 2, "", "A", what="quotes")),
        ("type,member\nkill,A", Kill(START, 2, "", "A")),
    ],
)
def test_a_table_may_hold_nothing_else(tmp_path, table, event):
    header, row = table.splitlines()
    (tmp_path / "acts.csv").write_text(f"ts,{header}\n{START},{row}\n")
    with ExitStack() as stack:
        batches = read_events([tmp_path / "acts.csv"], ReadOptions(), stack)
        assert [each for batch in batches for each in unpack(batch)] == [event]


@pytest.mark.parametrize("column", ["id", "account", "price"])
def test_a_row_that_names_less_than_it_would_take_out_is_rejected(tmp_path, column):
    file = tmp_path / "events.csv"
    file.write_text(f"ts,type,member,{column}\n2026-01-05T10:00:00,mass_cancel,L,3\n")
    [reject] = events_in(file)
    assert f"mass_cancel takes no '{column}'" in reject.detail
