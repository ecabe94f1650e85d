"""Cancel on disconnect, however the connection ends, and a planned stop."""

import os
import signal
import socket
import struct
import subprocess
import time

import pytest
from msgspec.structs import replace

from onparity.live.child import free_port
from onparity.live.embedded import EmbeddedServer
from onparity_core.membership.file import changing
from onparity_core.membership.logins import hash_of
from onparity_core.protocol.packing.objects import unpack
from onparity_core.streams import fix_hold
from onparity_core.streams.entries import decode_entry
from onparity_fix.codec import format_time
from onparity_fix.disconnecting import IDS_AT_ONCE
from tests.commands import eventually, service_pid, started
from tests.faults.in_thread import running
from tests.fix.desk import NOW, Desk
from tests.fix.test_operating import Copy, founded
from tests.fix.test_trading import by_http, heard, order, quote, series
from tests.fix.wire import Peer, brief


@pytest.mark.parametrize(
    ("asked", "taken"),
    [
        ("N", []),
        ("Y", [("day", "gtc")]),
        ("D", [("day",)]),
        ("Q", ["quotes"]),
        ("YQ", ["quotes", ("day", "gtc")]),
        ("DQ", ["quotes", ("day",)]),
    ],
)
def test_what_each_value_takes_out_once(asked, taken):
    desk = Desk()
    session = desk.log_on("M", f"|8013={asked}")
    desk.send("M", "D", order("X", "day", 1, 1, 1))
    desk.send("M", "D", order("X", "gtc", 1, 1, 1, "|59=1"))
    for _ in range(2):
        desk.inbound.cancel_on_disconnect(session)
    assert [each.ids or each.what for each in desk.inbound.events] == taken


def test_many_orders_go_in_pieces_by_class():
    desk = Desk()
    session = desk.log_on("M", "|8013=Y")
    for number, root in enumerate("X" * (IDS_AT_ONCE + 1) + "Y"):
        desk.send("M", "D", order(root, number, 1, 1, 1))
    desk.inbound.cancel_on_disconnect(session)
    pieces = [(each.option_class, len(each.ids)) for each in desk.inbound.events]
    assert pieces == [("X", IDS_AT_ONCE), ("X", 1), ("Y", 1)]


def test_a_logout_during_a_resend_leaves_the_rest_waiting():
    session = Desk().log_on("M")
    for _ in range(5):
        session.send("8", b"", NOW)
    session.wanted = 4, 6
    session.log_out("the acceptor is stopping", NOW)
    assert session.numbers.away_from == 4


def test_a_logon_that_asks_for_what_it_cannot_have_is_refused(venue):
    venue.add("ASKS", "orders")
    for asked in ("y", "X", "YD", "", "Y|8013=N", "Q", "YQ"):
        assert Peer(venue.port, "ASKS", logon=f"141=Y|8013={asked}").read() is None, asked
    assert Peer(venue.port, "ASKS", logon="141=Y|8013=D").read()[35] == "A"


def by_fault(venue, peer):
    peer.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    peer.socket.close()


def by_logout(venue, peer):
    peer.leave()


def by_removal(venue, peer):
    with changing(venue.file) as logins:
        logins[:] = [each for each in logins if each.name != peer.name]


def by_rotation(venue, peer):
    with changing(venue.file) as logins:
        at = [each.name for each in logins].index(peer.name)
        logins[at] = replace(logins[at], token_sha256=hash_of("another"))


def by_crash(venue, peer):
    os.kill(service_pid(venue.up.pid, "fix"), signal.SIGKILL)


def back(port, name):
    """With a reset, once the acceptor listens."""

    def attempt():
        try:
            peer = Peer(port, name)
            return peer.read() and peer
        except OSError:
            return None

    return eventually(attempt)


@pytest.mark.parametrize(
    ("root", "end"),
    [
        ("DFAULT", by_fault),
        ("DLEFT", by_logout),
        ("DGONE", by_removal),
        ("DTURN", by_rotation),
        pytest.param("DCRASH", by_crash, marks=pytest.mark.slow),
    ],
)
def test_quotes_and_day_orders_go_and_gtc_orders_stay(venue, root, end):
    peer = venue.join(root, "orders", "quotes", logon="141=Y|8013=DQ")
    peer.ask("i", quote(root, "2.00", "2.20", 10))
    peer.ask("D", order(root, "day", 2, 1, "2.30"))
    peer.ask("D", order(root, "gtc", 2, 1, "2.40", "|59=1"))
    peer.ask("D", f"11=stop|55={series(root)}|54=1|38=1|40=3|99=9")
    copy = venue.join(f"{root}-copy", "drop_copy", firm=root)
    began = time.time_ns()
    end(venue, peer)
    if end is by_crash:
        copy = back(venue.port, copy.name)
    told = [copy.read() for _ in range(3)]
    assert sorted(brief(each, 35, 11, 39, 58) for each in told) == [
        "35=8 11=day 39=4 58=disconnect",
        "35=8 11=stop 39=4 58=disconnect",
        f"35=B 58={root}: disconnect",
    ]
    assert min(each[60] for each in told if 60 in each) >= format_time(began)
    by_http(venue, root, "1", "buy", 1, "2.40")
    assert heard(copy, 1, (11, 31)) == ["11=gtc 31=2.40"]


def input_of(exchange):
    entries = exchange.server.call("xrange", exchange.keys(0)("input"))
    return [each for entry in entries for each in unpack(decode_entry(entry, "input", 1).batch)]


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT], ids=["term", "int"])
def test_a_planned_stop_logs_out_cancels_and_hands_the_lease_back(stack, server, members, stop):
    exchange = founded(server.url)
    first = Copy(stack, server.url, members)
    peer = first.log_on(logon="141=Y|8013=Y")
    peer.send("D", order("A", "S", 2, 1, "2.10"))
    peer.ask("1", "112=committed")
    first.process.send_signal(stop)
    assert brief(peer.read(), 35, 34, 58) == "35=5 34=3 58=the acceptor is stopping"
    assert (peer.ask("5"), first.process.wait(), fix_hold.holder(exchange)) == (None, 0, "")
    assert [(each.disconnect, each.ids) for each in input_of(exchange)[1:]] == [(True, ("S",))]
    assert Copy(stack, server.url, members).log_on(peer.number, "").first_heard == 4
    assert len(input_of(exchange)) == 2


@pytest.mark.slow
def test_a_standby_cancels_even_while_a_hung_copy_keeps_the_port(stack, server, members):
    stack.enter_context(running(exchange := founded(server.url)))
    first = Copy(stack, server.url, members, port := free_port())
    peer = first.log_on(logon="141=Y|8013=Y")
    assert peer.ask("D", order("A", "S", 2, 1, "2.10"))[39] == "0"
    second = Copy(stack, server.url, members, port)
    second.logs("standing by")
    first.process.send_signal(signal.SIGSTOP)
    hung = time.time_ns()
    second.logs("waiting for port")
    cancel = input_of(exchange)[-1]
    assert (cancel.ids, cancel.ts > hung) == (("S",), True)
    first.process.kill()
    assert heard(second.log_on(), 1, (11, 39, 58)) == ["11=S 39=4 58=disconnect"]


@pytest.mark.slow
def test_a_stop_does_not_wait_for_ever_for_redis(stack, server, members):
    founded(server.url)
    copy = Copy(stack, server.url, members)
    copy.log_on()
    os.kill(server.child.pid, signal.SIGSTOP)
    stack.callback(os.kill, server.child.pid, signal.SIGCONT)
    copy.process.terminate()
    copy.logs("the next start will finish it")
    assert copy.process.wait() == 1


@pytest.mark.slow
def test_when_up_stops_sessions_are_logged_out_and_their_orders_cancelled(members, tmp_path):
    where = "--members", members, "--data", tmp_path / "data", "--redis-port", free_port()
    where += "--port", 0, "--fix-port", (port := free_port())
    with started("up", *where, stdout=subprocess.PIPE) as up:
        up.stdout.readline()
        peer = Peer(port, "A", logon="141=Y|8013=Y")
        peer.read()
        assert peer.ask("D", order("A", "S", 2, 1, "2.10"))[39] == "0"
        up.terminate()
        assert peer.read()[58] == "the acceptor is stopping"
        peer.socket.close()
    with EmbeddedServer(tmp_path / "data") as server:
        assert [each.ids for each in input_of(founded(server.url)) if hasattr(each, "ids")] == [
            ("S",)
        ]
