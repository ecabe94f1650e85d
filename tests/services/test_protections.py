"""Members' limits, the price band, the kill switch and the quote limit."""

import pytest

from onparity.chain import Chain
from onparity_core.membership import stamping
from onparity_core.membership.logins import ForbiddenError, Login
from onparity_core.membership.viewer import Viewer
from onparity_core.parsing.settings_file import load_settings
from onparity_core.parsing.unread import Unread
from onparity_core.protocol.records import Notice
from onparity_core.values.errors import InputError
from tests.stories import (
    DAY,
    PUT,
    START,
    Told,
    about,
    buy,
    parsed,
    quote,
    sell,
    sign,
    specialist,
    tell,
    trader,
)

A = {"member": "A"}
KILL, LIFT = {"type": "kill", **A}, {"type": "lift_kill", "by": ["chair"], **A}
BAND = {"percent": 50, "low_percent": 100, "low_up_to": 1}


def limited(*events, **limits):
    return tell(*events, config={"members": {"A": limits}})


def login(name, *may, firm=None):
    return Login(name, firm or name, may, "")


@pytest.mark.parametrize(
    ("market", "order", "dollars"),
    [
        ([], buy("o", 10, 2), 2000),
        ([], buy("o", 10, 2, symbol="ABC"), 20),
        ([quote("CBOE", 2, 2.5)], sell("o", 10, 0.05), 2000),
        ([quote("CBOE", 2, 2.5)], sell("o", 10), 2000),
        ([quote("CBOE", 1, 2.5), trader("T", 1, 2, 1)], buy("o", 10), 2500),
        ([trader("T", 1, 2, 1), sell("near", 9, 4), sell("far", 9, 90)], buy("o", 10), 4000),
        ([], buy("o", 10, 2, type="cross", contra="c", contra_origin="customer"), 2000),
    ],
)
def test_an_order_is_valued_at_the_most_that_it_can_trade_for(market, order, dollars):
    assert limited(*market, order | A, max_order_dollars=dollars).rejects == []
    assert limited(*market, order | A, max_order_dollars=dollars - 1).rejects == ["too_large"]


def test_a_market_order_that_cannot_be_valued_is_rejected():
    story = buy("a", 1, **A), specialist(2, 2.2), buy("b", 1, stop=3, **A)
    assert limited(*story, max_open_dollars=10**6).rejects == ["too_large"] * 2
    assert limited(*story, max_open_qty=10).rejects == []


def test_fills_and_replaces_change_what_is_open():
    told = limited(
        buy("a", 10, 2, display=3, **A),
        about("replace", id="a", qty=11),
        sell("hit", 4, 2),
        buy("b", 5, 1, symbol=PUT, **A),
        buy("b", 4, 1, symbol=PUT, **A),
        max_open_qty=10,
    )
    assert told.rejects == ["exposure"] * 2
    assert told.life("b") == [("rested", 4, "")]


@pytest.mark.parametrize(("ask", "most", "over"), [(1, 2, 2.05), (1.1, 1.65, 1.7)])
def test_the_band_is_wider_up_to_a_dollar(ask, most, over):
    told = tell(
        quote("CBOE", 0.5, ask),
        buy("in", 1, most),
        buy("out", 1, over),
        buy("rests", 1, 0.1),
        about("replace", id="rests", price=over),
        price_band=BAND,
    )
    assert told.rejects == ["price_band"] * 2
    assert (told.life("in")[-1][0], told.life("rests")) == ("routed", [("rested", 1, "")])


def test_a_kill_clears_the_member_out_and_keeps_it_out():
    again = [trader("A", 2, 2.2), sign("A"), about("replace", id="a", qty=9, **A)]
    told = tell(
        *(specialist(2, 2.5), sign("A"), buy("a", 5, 1, **A), trader("A", 2, 2.2)),
        *(KILL, *again, buy("auto-1", 10), buy("auto-2", 10)),
        *(buy("b", 5, 1, at=DAY, **A), LIFT, buy("b", 5, 1, **A)),
    )
    assert told.life("a")[-1] == ("cancelled", 5, "killed")
    assert told.contracts() == {"S": 20}
    assert told.rejects == ["killed"] * 4
    assert told.life("b") == [("rested", 5, "")]


def test_a_killed_specialist_matches_nothing():
    story = specialist(2, 2.5, 5) | A, quote("CBOE", 2, 2.2)
    assert tell(*story, buy("o", 5), manual="match").contracts() == {"A": 5}
    assert tell(*story, KILL, buy("o", 5), manual="match").contracts() == {}


def test_only_quoted_size_within_the_span_counts_toward_the_quote_limit():
    told = limited(
        specialist(2, 2.2) | A,
        buy("old", 9, origin="firm"),
        buy("automatic", 10, at=1),
        buy("one", 9, origin="firm", at=2),
        sell("two", 1, origin="firm"),
        buy("late", 1),
        quote_limit={"contracts": 10, "seconds": 2},
    )
    assert (told.contracts(), told.notices) == ({"A": 29}, ["quotes_pulled"])


def test_only_the_member_and_officials_learn_of_it():
    limit = {"quote_limit": {"contracts": 1, "seconds": 1}}
    chain = Chain(load_settings({"member_defaults": limit}), 2)
    told = Told(chain.step(parsed([trader("A", 2, 2.2), buy("o", 1), LIFT, KILL])))
    flags = chain.partitions[1][2].flags()
    for who, sees in [
        (login("A", "quotes"), 1),
        (login("B", "quotes"), 0),
        (login("O", "official"), 1),
    ]:
        assert len(Viewer(who).records(told.of(Notice))) == 3 * sees
        assert [flag.member for flag in Viewer(who).flags(flags)] == ["A"] * sees


def stamped(who, event):
    read = stamping.read_event(who, {"ts": START, **event}, 1, Unread())
    stamping.stamp(who, read, "PHLX", START)
    return read


def test_a_login_acts_for_its_own_member_within_its_rights():
    assert stamped(login("desk", "orders", firm="A"), {"type": "kill"}).member == "A"
    assert stamped(login("A", "quotes"), {"type": "mass_cancel"}).what == "quotes"
    assert stamped(login("A", "orders", "quotes"), {"type": "mass_cancel"}).what == "all"
    with pytest.raises(ForbiddenError, match="cannot lift"):
        stamped(login("own", "official", firm="A"), {"type": "lift_kill", **A})


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ({"members": {"A": {"max_order_qt": 1}}}, "nearest is max_order_qty"),
        ({"max_open_qty": 1}, "belongs under .member_defaults"),
        ({"defaults": {"price_band": BAND | {"percent": -1}}}, "price_band.percent cannot be"),
    ],
)
def test_a_wrong_setting_is_named(table, said):
    with pytest.raises(InputError, match=said):
        load_settings(table)
