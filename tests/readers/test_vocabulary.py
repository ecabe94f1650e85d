"""Every way in reads an order alike, and none turns a limit order into a market order."""

import csv
import json
from types import SimpleNamespace

import pytest

import onparity
from onparity_core.membership.logins import Login
from onparity_core.membership.rates import Rates
from onparity_core.parsing.unread import Unread
from onparity_core.protocol.events import Cancel, Direct, Order, Reject
from onparity_core.protocol.packing.objects import unpack
from onparity_core.streams.entries import decode_entry
from onparity_core.values.errors import InputError
from onparity_gateway import writing
from onparity_gateway.post_limits import PostLimits
from tests.readers.reading import SAMPLES, events_in, read

CALL = "XYZ260220C00050000"
ORDER = {"type": "order", "ts": "2026-01-05T10:00:01", "symbol": CALL, "id": "A"}
ORDER |= {"side": "buy", "qty": "5"}
NICKEL = 50_000


def as_table(fields, path):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([fields, fields.values()])
    return events_in(path)


def as_json(fields, path):
    path.write_text(json.dumps(fields))
    return events_in(path)


def as_post(fields, _):
    desk = SimpleNamespace(clock=SimpleNamespace(live=False, now=lambda: 10**18))
    limits = PostLimits(Rates(), Login("anyone", "", (), ""))
    return list(writing._parse(desk, [json.dumps(fields).encode()], None, limits, Unread()))


def as_entry(fields, _):
    entry = b"1-0", {name.encode(): value.encode() for name, value in fields.items()}
    events = unpack(decode_entry(entry, "input", 1).batch)
    return [each.event if isinstance(each, Direct) else each for each in events]


@pytest.fixture(params=[as_table, as_json, as_post, as_entry])
def send(request, tmp_path):
    def one(fields):
        [event] = request.param(fields, tmp_path / "x")
        return event

    return one


@pytest.mark.parametrize(
    ("more", "price"),
    [
        *(({name: "0.05"}, NICKEL) for name in ("limit_price", "Order Price", "lmtPrice", "PRICE")),
        ({"price": "", "limit_price": "0.05"}, NICKEL),
        ({"price": "-", "limit_price": "0.05"}, NICKEL),
        ({"price": "0.05", "limit": "0.050"}, NICKEL),
        ({"price": "0.05", "type": "LMT", "premium": "25"}, NICKEL),
        ({"price": "0.05", "order_type": "2", "action": "open"}, NICKEL),
        ({"note": "7", "commission": "0.65", "Avg Price": "2.20", "underlying": "XYZ"}, None),
        ({"bid": "2.00", "ask": "2.20"}, None),
        ({"price": "MKT"}, None),
        ({"type": "market", "price": "0.00"}, None),
        ({"Order Type": "Market", "price": "n/a", "stop_price": "0"}, None),
    ],
    ids=str,
)
def test_an_orders_price(send, more, price):
    order = send(ORDER | more)
    assert isinstance(order, Order)
    assert (order.symbol, order.side, order.qty, order.price) == (CALL, "buy", 5, price)


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        *(
            ({name: "0.05"}, repr(name))
            for name in (
                "Target Price",
                "pirce",
                "stpo",
                "sotp",
                "tfi",
                "premium",
                "my_stop",
                "Prc",
                "my_limit",
                "bid",
                "44",
                "cap",
                "max_pay",
                "fill_or_kill_price",
                "价格",
            )
        ),
        *(({"price": mark}, f"price {mark!r}") for mark in ("#N/A", "NA", "null", "-", ".")),
        ({"limit_price": "#N/A"}, "'#N/A'"),
        ({"price": "", "Target Price": "#REF!"}, "'Target Price'"),
        ({"kind": "limit"}, "'kind'"),
        ({"order_type": "limit"}, "a limit order has no price"),
        ({"type": "limit", "price": "MKT"}, "a limit order has no price"),
        ({"type": "market", "price": "0.05"}, "a market order has the price"),
        ({"order_type": "MKT", "limit": "0.05"}, "a market order has the price"),
        ({"type": "market", "order_type": "limit"}, "says limit, but type says market"),
        ({"order_type": "trailing stop", "price": "0.05"}, "neither limit nor market"),
        ({"price": "2.20", "limit_price": "0.05"}, "disagree"),
        ({"price": "MKT", "limit_price": "0.05"}, "disagree"),
        ({"quantity": "6"}, "disagree"),
        ({"action": "STO"}, "disagree"),
        ({"event": "cancel"}, "disagree"),
        ({"type": "replace", "new_price": "0.05"}, "'new_price'"),
        ({"side": "long"}, "is not one of buy, sell"),
    ],
    ids=str,
)
def test_an_order_in_doubt_is_rejected(send, more, cause):
    reject = send(ORDER | more)
    assert isinstance(reject, Reject)
    assert cause in reject.detail


def test_a_brokers_names_and_words(send):
    theirs = {"Event": "New", "Timestamp": ORDER["ts"], "Ticker": CALL, "ClOrdID": "A"}
    theirs |= {"Action": "BOT", "Quantity": "5", "Time in Force": "Good Till Cancel"}
    assert send(theirs | {"Capacity": "F"}) == send(ORDER | {"tif": "gtc", "origin": "firm"})


def test_brokers_words_for_a_side(send):
    buys = "B", "BUY_TO_OPEN", "Buy to Close", "buy-to-cover", "BuyOpen", "BTO", "btc", "Bought"
    sells = "s", "SELL_TO_OPEN", "Sell Close", "sell_short", "SSHORT", "STO", "STC", "SLD"
    sides = [send(ORDER | {"side": word}).side for word in buys + sells]
    assert sides == ["buy"] * len(buys) + ["sell"] * len(sells)


def test_a_nested_price_is_not_passed_over(tmp_path):
    [reject] = as_json(ORDER | {"legs": [{"price": {"value": 0.05}}]}, tmp_path / "x")
    assert "'legs.price.value'" in reject.detail


def test_a_limit_in_a_dict_rests():
    quote = {"type": "quote", "ts": ORDER["ts"], "symbol": CALL, "exchange": "PHLX"}
    run = onparity.replay([quote | {"offer": 2.2, "ask_size": 9}, ORDER | {"limit_price": 0.05}])
    assert (run.trades, run.rejects, str(run.orders[0]["price"])) == ([], [], "0.05")


def table(tmp_path, *lines, name="x.csv"):
    (tmp_path / name).write_text("\n".join(lines) + "\n")
    return tmp_path / name


def test_two_columns_of_one_name_must_agree(tmp_path):
    rows = [f"2026-01-05 10:00,X,a,buy,1,{prices}" for prices in ("2,3", ",3")]
    reject, order = read(table(tmp_path, "ts,symbol,id,side,qty,price,price", *rows))
    assert reject.endswith("price '2' and price '3' disagree")
    assert order.endswith("buy 1 3.00")


def test_call_or_put_in_the_type_column(tmp_path):
    ends = "call,limit,2", "P,market,", "Put,limit,"
    rows = [f"2026-01-05 10:00,XYZ,2026-02-20,50,1,sell,5,{end}" for end in ends]
    header = "ts,symbol,expiration,strike,id,side,qty,type,order_type,price"
    wrong = f"2026-01-05 10:00,{CALL},,,1,sell,5,put,limit,2"
    unpriced, unfit, call, put = events_in(table(tmp_path, header, *rows, wrong))
    assert (call.symbol, call.price, put.symbol) == (CALL, 2_000_000, "XYZ260220P00050000")
    assert "a limit order has no price" in unpriced.detail
    assert "type 'put' does not fit" in unfit.detail


def test_a_run_says_once_what_it_passed_over(tmp_path):
    quotes = ["2026-01-05 10:00,X,N,n/a,#N/A,2,1,a"] * 2 + ["2026-01-05 10:00,X,N,NA,,oops,1,a"]
    orders = ["2026-01-05 10:00,X,a,buy,1,NA,MKT,a,7,N,-"] * 2
    files = (
        table(tmp_path, "ts,symbol,market,bid,bid_size,ask,ask_size,Desk", *quotes, name="q"),
        table(tmp_path, "ts,symbol,id,side,qty,price,order_type,Desk,cl_ord_id,Venue,px", *orders),
        table(tmp_path, *[json.dumps(ORDER | {"note": 1})] * 2, name="j"),
    )
    notes = []
    assert len(events_in(*files, note=notes.append)) == 7
    assert notes == [
        "fields or columns not read: 'Desk', 'cl_ord_id', 'Venue', 'note'",
        "took 8 cells of 'n/a' or the like as empty",
    ]


def test_a_clean_file_gets_no_note():
    notes = []
    assert events_in(SAMPLES / "orders.csv", SAMPLES / "quotes.csv", note=notes.append)
    assert notes == []


def test_a_service_logs_an_unread_field_once(caplog):
    for _ in range(2):
        as_entry(ORDER | {"colour": "red"}, None)
    assert caplog.text.count("'colour'") == 1


def test_only_daily_taq_has_a_trailer(tmp_path):
    rows = "order,END,2026-01-05 10:00,X,buy,5,2", "cancel,END,2026-01-05 10:01,X", "END,1,2"
    reject, order, cancel = events_in(table(tmp_path, "type,id,ts,symbol,side,qty,price", *rows))
    assert (type(reject), type(order), type(cancel), cancel.id) == (Reject, Order, Cancel, "END")


@pytest.mark.parametrize("name", ["orders.csv", "quotes.csv", "occ.csv", "wrds.csv"])
def test_a_file_with_only_a_header(tmp_path, name):
    path = table(tmp_path, (SAMPLES / name).read_text().splitlines()[0], "", name=name)
    with pytest.raises(InputError, match=f"{name} has a header but no rows"):
        read(path)
    notes = []
    assert read(path, SAMPLES / "orders.csv", note=notes.append) == read(SAMPLES / "orders.csv")
    assert notes == [f"{path} has a header but no rows"]


def test_a_review_names_a_file_with_only_a_header(tmp_path, caplog):
    assert onparity.review(SAMPLES / "volumes.csv", table(tmp_path, "date,class,occ_volume"))
    assert "x.csv has a header but no rows" in caplog.text
