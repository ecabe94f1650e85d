"""`positions.csv` and the fees, on days small enough to work out on paper."""

import json
import re
from decimal import Decimal

import pytest

from onparity import replay
from onparity.chain import Chain
from onparity.output.tables.reading import read_table
from onparity_core.parsing.settings_file import differences, load_settings
from onparity_core.protocol.events import Configure
from onparity_core.protocol.records import Trade
from onparity_core.rules.settings import Settings
from onparity_core.values.errors import InputError
from tests.commands import ROOT
from tests.stories import SYMBOL, Told, about, buy, parsed, quote, sell, specialist, stamped, trader

FEES = {"specialist": "-0.10", "trader": "0.20", "customer": "0.03", "firm": "0.50"}
CLOSING = {"origin": "firm", "via": "crowd", "open_close": "close"}
CROSS = {"id": "X", "side": "buy", "qty": 10, "price": 2.1, "contra": "Y", "member": "M"}


def run(*events, **defaults):
    return replay(stamped(events), config={"defaults": defaults})


def positions(*events, **defaults):
    found = run(*events, **defaults)
    return (found.folder / "positions.csv").read_text().replace(SYMBOL, "C").splitlines()[1:]


def test_the_example_in_the_manual(tmp_path):
    page = (ROOT / "docs/profit.md").read_text()
    settings, story, expected = re.findall(r"```(?:toml|csv)\n(.*?)```", page, re.S)[:3]
    (tmp_path / "settings.toml").write_text(settings)
    (tmp_path / "story.csv").write_text(story)
    found = replay(tmp_path / "story.csv", config=tmp_path / "settings.toml")
    assert (found.folder / "positions.csv").read_text() == expected


def test_orders_with_no_member_share_a_row_and_a_stock_counts_as_it_is():
    events = [specialist(20, 20.2), buy("A", 7), sell("B", 2), specialist(21, 21.2)]
    assert positions(*(event | {"symbol": "ABC"} for event in events)) == [
        ",ABC,5,-101.40,21.10,0.00,4.10",
        "S,ABC,-5,101.40,21.10,0.00,-4.10",
    ]


def test_half_a_millionth_is_kept():
    events = [specialist(2, 2.2), buy("A", 1, member="M"), quote("CBOE", "2.100001", "2.100002")]
    found = run(*(event | {"symbol": "ABC"} for event in events))
    assert next(read_table(found.folder / "positions.csv")) == {
        "member": "M",
        "symbol": "ABC",
        "position": 1,
        "cash": Decimal("-2.2"),
        "mark": Decimal("2.1000015"),
        "fees": 0,
        "profit": Decimal("-0.0999985"),
    }


def test_the_largest_trade_overflows_nothing():
    terms = {"qty": 10**9, "price": 10**7}
    events = [sell("A", member="=A,", **terms), buy("B", member="B", origin="firm", **terms)]
    cash = 10**18
    assert positions(*events, fees={"firm": 1000}) == [
        f'"\'=A,",C,-{10**9},{cash}.00,10000000.00,0.00,0.00',
        f"B,C,{10**9},-{cash}.00,10000000.00,{10**12}.00,-{10**12}.00",
    ]


@pytest.mark.parametrize(
    ("then", "mark"),
    [
        ([{"type": "end_of_day"}], "2.10"),
        ([specialist(None, 0.05, bid_size=0)], "2.10"),
        ([quote("CBOE", 2.2, 2.4)], "2.20"),
        ([quote("CBOE", 9, 9.2)], "5.60"),
    ],
    ids=["emptied", "one-sided", "locked", "crossed"],
)
def test_the_mark(then, mark):
    assert positions(specialist(2, 2.2), buy("A", 1), *then)[0].split(",")[4] == mark


def test_with_no_midpoint_ever_the_mark_is_the_last_price():
    events = [sell("A", 1, 2, member="A"), sell("B", 1, 3, member="B"), buy("C", 2, member="C")]
    assert positions(*events) == [
        "A,C,-1,200.00,3.00,0.00,-100.00",
        "B,C,-1,300.00,3.00,0.00,0.00",
        "C,C,2,-500.00,3.00,0.00,100.00",
    ]


def test_a_member_who_trades_with_itself_pays_twice_and_holds_nothing():
    events = [specialist(2, 2.2), about("cross", contra_origin="customer", **CROSS)]
    assert positions(*events, fees=FEES) == ["M,C,0,0.00,2.10,0.60,-0.60"]


@pytest.mark.parametrize(
    ("events", "paid"),
    [
        ([specialist(2, 2.2), buy("A", 10)], "customer 0.30 specialist -1.00"),
        ([sell("R", 10, 2), buy("A", 10, via="crowd")], "customer 0.30 customer 0.30"),
        ([trader("T", 2, 2.2), buy("A", 10, origin="firm")], "firm 5.00 trader 2.00"),
        ([sell("R", 10, 2, origin="firm"), buy("A", 10, **CLOSING)], "trader 2.00 firm 5.00"),
        ([trader("T", 2, 2.2), specialist(2.2, 3, 10)], "specialist -1.00 trader 2.00"),
        ([specialist(2, 2.2), trader("T", 2.2, 3, 10)], "trader 2.00 specialist -1.00"),
        (
            [specialist(2, 2.2), about("cross", contra_origin="firm", **CROSS)],
            "customer 0.30 facilitator 5.00",
        ),
        (
            [{"type": "pre_open"}, trader("T", 2, 3, 10), sell("A", 50, 2), {"type": "open"}],
            "trader 2.00 customer 0.30",
        ),
    ],
)
def test_each_side_pays_by_its_own_role(events, paid):
    [trade] = run(*events, fees=FEES).trades
    assert "{order_role} {fee} {role} {contra_fee}".format(**trade) == paid


def test_a_trade_pays_the_fee_in_force_in_its_class():
    def settings(fee):
        own = {"ABC": {"fees": {"specialist": 1}}}
        return load_settings({"defaults": {"fees": {"customer": fee}}, "classes": own})

    events = [specialist(2, 2.2), buy("A", 2), buy("B", 2), specialist(2, 2.2, symbol="ABC")]
    events = parsed([*events, buy("C", 2, symbol="ABC")])
    events.insert(2, Configure(settings("0.000007").encode()))
    trades = Told(Chain(settings("0.000001")).step(events)).of(Trade)
    assert [(t.fee, t.contra_fee) for t in trades] == [(2, 0), (14, 0), (14, 2_000_000)]


@pytest.mark.parametrize(
    ("fees", "said"),
    [
        ({"trader": "0.0000001"}, "fees.trader cannot be 1E-7; the nearest is"),
        ({"firm": -1001}, "from -1000 to 1000"),
        ({"firm": "nan"}, "fees.firm cannot be NaN"),
        ({"traders": 1}, "the nearest is trader"),
        (0.4, "fees must be a table"),
    ],
)
def test_a_wrong_fee_is_refused(fees, said):
    with pytest.raises(InputError, match=said):
        load_settings({"defaults": {"fees": fees}})


def test_only_another_amount_is_another_setting():
    def fees(**by_role):
        return load_settings({"defaults": {"fees": by_role}})

    stored = json.loads(Settings().encode())
    del stored["defaults"]["fees"]
    assert differences(Settings.decode(json.dumps(stored).encode()), fees(firm="-0.00")) == []
    assert differences(fees(firm="0.40"), fees(firm=0.4)) == []
    assert differences(fees(), fees(firm="0.40")) == ["defaults.fees.firm: 0 -> 0.4"]
