"""The acceptor's socket, its store and its commands."""

import json
import shutil
import socket
import ssl
import subprocess
from zlib import crc32

import pytest
from msgspec import msgpack

from onparity_core.membership.file import changing
from onparity_core.membership.logins import Login, hash_of
from onparity_core.protocol.events import Cancel, Order
from onparity_core.protocol.packing.objects import unpack
from onparity_core.streams import intake, scripts
from onparity_core.streams.connection import Server
from onparity_core.streams.entries import decode_entry
from onparity_core.streams.exchange import Exchange
from onparity_core.values.errors import InputError, OnparityError
from onparity_core.values.times import SECOND
from onparity_fix.link import Link
from onparity_fix.orders import restored
from onparity_fix.saved import Request, SavedOrder
from onparity_fix.store import Store
from tests.commands import onparity, started
from tests.fix.wire import Peer, commit


@pytest.fixture
def exchange(server):
    return Exchange(Server(server.url)).open(2)


def test_a_reader_who_stalls_is_cut_off():
    ours, theirs = socket.socketpair()
    with ours, theirs:
        ours.setblocking(False)
        link = Link(ours, 0)
        link.session, link.unsent = object(), bytearray(8 << 20)
        link.write(0)
        link.write(10 * SECOND)
        assert not link.ended
        link.write(11 * SECOND)
        assert link.ended == "stalled"


def test_committed_events_reach_each_partition_once_after_a_crash(exchange, monkeypatch):
    store, append = Store(exchange, "same"), intake.append

    def crash(exchange, partition, *more):
        if partition:
            raise KeyboardInterrupt
        append(exchange, partition, *more)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(intake, "append", crash)
        commit(store, [Cancel(1, 1, root, "1") for root in ("A", "D")])
    assert [each.count("input.events") for each in exchange.all_checkpoints()] == [1, 0]
    Store(exchange, "same")
    Store(exchange, "same")
    assert [each.count("input.events") for each in exchange.all_checkpoints()] == [1, 1]
    with pytest.raises(OnparityError, match="taken over"):
        commit(store, [])


def test_events_that_an_earlier_release_committed_are_delivered(exchange):
    """Its batch is of format 2: a message for an order, 0 for no price, and CRC-32."""
    body = msgpack.encode((1, b"\x01", [Order(1, 2, "A", "1", "buy", 5, 0)], 0, [], []))
    progress = 7, 0, {}, [(0, crc32(body).to_bytes(4) + body)]
    keys = exchange.keys(0)
    exchange.server.call("hset", keys("fix", "state"), "progress", msgpack.encode(progress))
    Store(exchange, "upgraded")
    [entry] = exchange.server.call("xrange", keys("input"))
    assert unpack(decode_entry(entry, "input", 1).batch) == [Order(1, 2, "A", "1", "buy", 5, None)]


def test_a_later_format_is_refused(exchange):
    exchange.server.call("hset", exchange.keys(0)("fix", "state"), "format", 2)
    with pytest.raises(InputError, match="format 2"):
        Store(exchange, "any")


def test_the_archive_trims_nothing_that_is_yet_to_be_reported(exchange):
    call, keys = exchange.server.call, exchange.keys(1)
    call("xadd", keys("trades"), {"i": 1}, "5-0")
    Store(exchange, "any")
    call("xadd", keys("trades"), {"i": 2}, "5-1")
    exchange.server.run(scripts.ARCHIVED, [keys("ledger"), keys("trades")], "trades", 2, "5-1")
    assert [entry for entry, _ in call("xrange", keys("trades"))] == [b"5-1"]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl is not on PATH")
def test_served_by_itself_over_tls(server, tmp_path):
    pem, members = tmp_path / "fix.pem", tmp_path / "members.toml"
    making = "req -x509 -newkey rsa:2048 -nodes -subj /CN=fix -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(["openssl", *making.split(), "-keyout", pem, "-out", pem], check=True)
    with changing(members, create=True) as logins:
        logins.append(Login("A", "A", ("orders",), hash_of("A-token")))
    where = "--redis", server.url, "--partitions", 1, "--fix-port", 0, "--metrics-port", 0
    with started(
        "serve", "fix", "--members", members, "--fix-tls", pem, *where, stdout=subprocess.PIPE
    ) as served:
        port = int(served.stdout.readline().rpartition(":")[2])
        assert Peer(port, "A").read() is None
        assert Peer(port, "A", tls=ssl.create_default_context(cafile=pem)).read()[35] == "A"


@pytest.mark.slow
def test_the_load_test_times_both_ways(tmp_path):
    onparity("load", "--fix", "--rate", 200, "--seconds", 0.5, "--out", tmp_path)
    ways = json.loads((tmp_path / "load.json").read_text())["ways"]
    timed = [(way["name"], way["order_to_report_ms"]["count"]) for way in ways]
    assert timed == [("Redis", 100), ("FIX", 100)]


def test_an_order_is_stored_whole():
    stored = SavedOrder(
        *("M", "1", "XYZ", "buy", 9, 2, 3, "login", 4, "account", "1", 5, 6, 7, True),
        *({"tif": "gtc"}, ("2",), (Request("F", "3", "login", 8),), "contra", 10, 11),
    )
    assert restored(stored).saved() == stored
