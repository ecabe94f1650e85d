"""The largest numbers and the oddest values that a client can send."""

import re
from contextlib import ExitStack

import pytest
from msgspec import msgpack

from onparity_core.protocol.events import Cancel, Order
from onparity_core.protocol.packing.objects import pack
from onparity_core.protocol.records import OrderReport
from onparity_core.streams import intake
from onparity_core.values import limits
from onparity_core.values.prices import DOLLAR
from onparity_fix import dialect
from onparity_fix.codec import Parser, parse_time
from onparity_fix.orders import restored
from onparity_fix.saved import SavedOrder
from onparity_fix.session import logon_fault
from onparity_fix.store import Store
from tests.faults.in_thread import drain
from tests.fix.desk import NOW, Desk
from tests.fix.test_operating import Copy, founded
from tests.fix.test_trading import by_http, heard, order, quote, series
from tests.fix.wire import brief, commit, framed, stamp

TOP = limits.PRICE_DOLLARS
SOUND = [
    ("D", order("X", "N", 1, 1, 1, "|1=ACCOUNT|111=1|9001=M")),
    ("D", "11=N|55=X|541=20300118|201=1|202=50|54=1|38=1|40=4|44=1|99=1"),
    ("F", f"11=N|41=A|55={series('X')}"),
    ("G", order("X", "N", 1, 1, 1, "|41=A")),
    ("H", f"11=A|54=1|55={series('X')}"),
    ("s", f"548=X|552=2|54=1|11=C|38=1|54=2|11=E|38=1|55={series('X')}|40=2|44=2"),
    ("i", quote("X", 1, 2, 1)),
    ("q", "11=N|530=2|311=X"),
    ("Z", "117=N|298=3|295=1|55=X"),
    ("1", "112=N"),
    ("2", "7=1|16=0"),
    ("4", "123=Y|36=5"),
]
ODD = [
    *("0", "-1", " ", "1e99", "²", "\udcff", "9" * 10, "9" * 20, "9" * 5000, " " * 5000 + "1"),
    *("00010101-00:00:00", "99991231-23:59:60"),
]


def raw(pairs):
    body = "".join(f"{tag}={value}\x01" for tag, value in pairs).encode(errors="surrogateescape")
    start = b"8=FIX.4.4\x019=%d\x01%b" % (len(body), body)
    return start + b"10=%03d\x01" % (sum(start) % 256)


@pytest.mark.parametrize(("kind", "text"), SOUND)
def test_no_value_of_any_tag_fails_or_is_kept_at_length(kind, text, caplog):
    whole = f"35={kind}|49=M|56=PHLX|34=3|52={stamp(NOW)}|43=Y|122={stamp(NOW)}|{text}"
    sound = [(int(tag), value) for tag, value in re.findall(r"(\d+)=([^|]*)", whole)]
    for tag in dialect.BOUNDED | dict(sound).keys():
        for value in ODD:
            desk = Desk()
            desk.log_on("M")
            events = desk.send("M", "D", order("X", "A", 1, 5, 1))
            pairs = [(each, value if each == tag else usual) for each, usual in sound]
            events += desk.feed("M", raw(pairs if pairs != sound else [*sound, (tag, value)]))
            assert desk.stored_bytes(events) < 3000, (tag, value[:20])
    assert not caplog.records


@pytest.mark.parametrize("year", ["0001", "2263", "9999"])
def test_a_logon_from_any_year_is_refused(year):
    sent = f"{year}0101-00:00:00"
    [logon] = Parser().feed(framed(f"35=A|49=A|56=PHLX|34=1|52={sent}|98=0|108=30"))
    assert "SendingTime" in logon_fault(logon, "PHLX", NOW)
    assert 0 <= parse_time(sent) < 2**63


def test_a_fault_of_ours_costs_only_its_message(monkeypatch, caplog):
    desk = Desk()
    desk.log_on("M")
    with monkeypatch.context() as patch:
        patch.setitem(dialect._PRICES_OF, "2", None)
        assert desk.send("M", "D", order("X", "A", 1, 5, 1)) == []
    assert [brief(each, 35, 45) for each in desk.told("M")] == ["35=j 45=2"]
    assert "message 2 of M" in caplog.text
    assert len(desk.send("M", "D", order("X", "A", 1, 5, 1))) == 1


def test_the_largest_sum_is_stored_and_averaged():
    desk, half = Desk(), limits.QUANTITY // 2
    desk.log_on("M")
    desk.send("M", "D", order("X", "A", 1, limits.QUANTITY, TOP))
    for price in (TOP * DOLLAR, TOP * DOLLAR - 1):
        fill = NOW, "A", series("X"), "buy", "traded", half, price, "", "", None, None, "M"
        desk.reporter.take(pack([OrderReport(*fill)]), NOW)
    assert [each[6] for each in desk.told("M")] == ["10000000", "9999999.9999995"]
    desk.blotter.changes(fields := [])
    again = restored(msgpack.decode(fields[1], type=SavedOrder))
    assert again.value_micros == 10**22 - half


def test_the_largest_fill_under_the_largest_sequence_number(venue):
    peer, last = venue.join("HUGE"), 9_999_999_999
    peer.send("4", f"36={last - 1}")
    peer.number = last - 1
    assert peer.ask("D", order("HUGE", "A", 2, limits.QUANTITY, TOP))[39] == "0"
    by_http(venue, "HUGE", "1", "buy", limits.QUANTITY, str(TOP))
    assert heard(peer, 1, (39, 14, 6)) == ["39=2 14=1000000000 6=10000000"]
    assert "off_tick" in peer.ask("D", order("HUGE", "B", 2, 1, "1.001"))[58]
    assert brief(peer.ask("0"), 35, 58) == "35=5 58=BeginString or MsgSeqNum is wrong"


def test_an_acceptor_that_died_on_a_large_fill_reports_it(server, members):
    """An earlier release left the order as it was before the fill, and the fill unread."""
    exchange = founded(server.url)
    state, client = exchange.keys(0)("fix", "state"), exchange.server.client
    with ExitStack() as stack:
        peer = Copy(stack, server.url, members).log_on()
        peer.send("D", order("A", "S", 2, 2_000_000, TOP))
        peer.ask("1", "112=committed")
        drain(exchange)
        assert heard(peer, 1, (34, 39)) == ["34=3 39=0"]
        peer.leave()
    for field, length in (("order:A\tA\tS", 20), ("login:A", 7)):
        stored = msgpack.decode(client.hget(state, field))
        client.hset(state, field, msgpack.encode(stored[:length]))
    now = exchange.tallies()[0].latest()
    intake.send(exchange, [Order(now, 1, series("A"), "B", "buy", 2_000_000, TOP * DOLLAR)])
    drain(exchange)
    with ExitStack() as stack:
        again = Copy(stack, server.url, members).log_on()
        assert heard(again, 1, (11, 39, 32, 6)) == ["11=S 39=2 32=2000000 6=10000000"]
        again.leave()


def test_the_outbox_is_delivered_whatever_its_step(server):
    exchange = founded(server.url)
    store = Store(exchange, "old")
    store.progress.step = 2**37 - 1
    exchange.server.client.hset(exchange.keys(0)("fix", "state"), "step", store.progress.step)
    for _ in range(3):
        commit(store, [Cancel(1, 1, "A", "1")] * (intake.ENTRY_EVENTS + 1))
    Store(exchange, "old")
    assert exchange.checkpoints(0).count("input.events") == 3 * (intake.ENTRY_EVENTS + 1)
