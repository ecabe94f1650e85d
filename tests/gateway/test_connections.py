"""Clients that are silent, slow or too many, at the gateway and at a service's own port."""

import json
import logging
import os
import resource
import subprocess
import sys
import time
from contextlib import ExitStack, suppress

import httpx
import pytest

from onparity.live.child import free_port
from onparity_core.streams import bounded_server, complaints, intake
from onparity_core.streams.endpoint import Endpoint
from onparity_gateway import connections, streaming
from tests.commands import eventually, service_pid, started
from tests.gateway.serving import (
    KILL,
    ORDER,
    Port,
    head,
    members_file,
    posting,
    read_to_close,
    readable,
    served,
    status_of,
    upload,
)
from tests.gateway.test_problems import Watched
from tests.stories import buy, parsed

FROM_THE_START = "Last-Event-ID: 0@0-0,0@0-0,0@0-0,0@0-0"


@pytest.fixture
def logged(monkeypatch):
    lines, handler, log = [], logging.Handler(), logging.Logger("onparity")
    handler.emit = lambda record: lines.append(record.getMessage())
    log.addHandler(handler)
    monkeypatch.setattr(complaints, "log", log)
    return lines


@pytest.fixture
def gateway(server, tmp_path):
    with served(server, tmp_path) as made:
        yield made


def shorten(monkeypatch, seconds):
    monkeypatch.setattr(connections, "CHECK_EVERY_S", 0.05)
    monkeypatch.setattr(connections, "HEAD_S", seconds)
    monkeypatch.setattr(connections, "STALL_S", seconds)


def address(peer):
    return f"127.0.0.1:{peer.getsockname()[1]}"


def drip(peer):
    """Until the other end closes."""
    with pytest.raises(OSError):
        eventually(lambda: not peer.send(b"x"), 30)


def rest_orders(gateway, count):
    for start in range(0, count, 1000):
        orders = (buy(f"{n}", 1, "1.00", member="A") for n in range(start, start + 1000))
        intake.send(gateway.watched.exchange, parsed(orders))
        gateway.watched.work()


def test_silence_and_drips_are_closed_and_logged(gateway, monkeypatch, logged):
    silent, stalled = gateway.connect(), gateway.connect(upload("A", 100) + b"[")
    shorten(monkeypatch, 0.3)
    assert read_to_close(silent) == b""
    assert b" 202 " not in read_to_close(stalled)
    assert sorted(logged) == [
        f"gateway: member A: closed a connection: its upload stalled ({address(stalled)})",
        "gateway: no valid token: closed a connection: no request's headers came in 0.3 s "
        f"({address(silent)})",
    ]
    drip(gateway.connect(b"GET / HTTP/1.1\r\nX: "))
    drip(gateway.connect(upload("A", 100_000)))


@pytest.mark.slow
@pytest.mark.parametrize(
    "start",
    [
        head("/flags", "A") + b"GET / HTTP/1.1\r\nX: ",
        upload("wrong", 10**12),
        upload("A", 10**12),
        head("/stream", "A", "Content-Length: 100000"),
    ],
    ids=["after a request", "after a 401", "after a 413", "with a stream"],
)
def test_a_drip_is_closed_whatever_came_before(gateway, monkeypatch, start):
    shorten(monkeypatch, 0.3)
    drip(gateway.connect(start))


@pytest.mark.slow
def test_a_slow_upload_that_keeps_the_pace_is_taken(gateway, monkeypatch):
    shorten(monkeypatch, 1.5)
    body, piece = json.dumps([ORDER | {"id": "1"}]).encode(), b"\n" * 4096
    peer = gateway.connect(upload("A", 50 * len(piece) + len(body)))
    for _ in range(50):
        peer.sendall(piece)
        time.sleep(0.05)
    peer.sendall(body)
    assert status_of(peer) == 202


@pytest.mark.slow
def test_idle_and_garbled_connections_are_closed_and_logged(gateway, logged):
    idle, garbled = gateway.connect(head("/flags", "A")), gateway.connect(b"\x16\x03\x01\r\n\r\n")
    assert b" 200 " in read_to_close(idle)
    assert b" 400 " in read_to_close(garbled)
    assert (
        f"gateway: member A: closed a connection: it was idle for 5 s ({address(idle)})" in logged
    )
    assert any("is not HTTP" in line and address(garbled) in line for line in logged)


@pytest.mark.slow
def test_pipelined_requests_are_answered_in_order_and_only_while_read(gateway, monkeypatch, logged):
    requests = (
        posting("A", ORDER | {"id": "1"}),
        head("/no", "A"),
        head("/flags", "A", "Connection: close"),
    )
    answers = read_to_close(gateway.connect(b"".join(requests))).split(b"HTTP/1.1 ")[1:]
    assert [answer[:3] for answer in answers] == [b"202", b"404", b"200"]
    deaf = gateway.connect(head("/openapi.json") * 500)
    shorten(monkeypatch, 0.3)
    eventually(lambda: logged)
    assert logged == [
        "gateway: no valid token: closed a connection: it does not read what it is sent "
        f"({address(deaf)})"
    ]
    assert read_to_close(deaf).count(b"HTTP/1.1 200") < 100


@pytest.mark.slow
def test_pipelined_posts_wait_in_the_socket_and_not_in_memory(gateway):
    peer, requests, most = gateway.connect(), posting("A", ORDER | {"id": "1"}) * 40_000, 0
    peer.setblocking(False)
    sent = answered = 0
    while answered < 200:
        with suppress(BlockingIOError):
            sent += peer.send(requests[sent : sent + (1 << 20)])
        with suppress(BlockingIOError):
            answered += peer.recv(1 << 20).count(b" 202 ")
        most = max([most, *(len(each.conn.trailing_data[0]) for each in list(gateway.open))])
        time.sleep(0.01)
    assert 0 < most < 600_000 < sent


def test_anonymous_connections_push_out_only_each_other(gateway, monkeypatch, logged):
    monkeypatch.setattr(connections, "HEAD_S", 600)
    body = json.dumps(ORDER | {"id": "1"}).encode()
    uploading = gateway.connect(head("/flags", "A") + upload("A", len(body)))
    assert status_of(uploading) == 200
    silent = [gateway.connect() for _ in range(connections.ANONYMOUS + 50)]
    eventually(lambda: len(readable(silent)) == 50)
    assert readable(silent) == silent[:50]
    uploading.sendall(body)
    assert (status_of(uploading), gateway.post("boss", KILL)) == (202, 202)
    assert len(logged) == 1


def test_repeats_are_logged_as_a_count(monkeypatch, logged):
    monkeypatch.setattr(complaints, "QUIET_S", 0)
    told = complaints.Complaints("gateway")
    for port in range(1000):
        told.add("closed", complaints.address_text(("::1", port)))
    told.log_repeats()
    told.log_repeats()
    told.add("closed", "here")
    assert logged == [
        "gateway: closed ([::1]:0)",
        "gateway: closed (999 more, the last [::1]:999)",
        "gateway: closed (here)",
    ]


@pytest.mark.slow
def test_a_stream_that_does_not_read_is_dropped_and_resumes_with_nothing_missed(
    gateway, monkeypatch, logged
):
    rest_orders(gateway, 10_000)
    pages, next_page = [], streaming.next_page
    monkeypatch.setattr(streaming, "next_page", lambda *a: pages.append(next_page(*a)) or pages[-1])
    request = head("/stream?topics=orders", "A", FROM_THE_START).replace(b"/1.1", b"/1.0")
    deaf = gateway.connect(request)
    shorten(monkeypatch, 0.3)
    eventually(lambda: logged)
    assert (
        f"member A: closed a connection: it does not read what it is sent ({address(deaf)})"
        in logged[0]
    )
    made = sum(map(len, pages))
    monkeypatch.setattr(connections, "STALL_S", 20)

    last_id, steps = FROM_THE_START.split()[1], []
    for event in read_to_close(deaf).partition(b"\r\n\r\n")[2].decode().split("\n\n")[:-1]:
        id_line, _, data = event.partition("\ndata: ")
        last_id = id_line.removeprefix("id: ")
        steps += json.loads(data)["orders"] if data else []
    headers = {"Authorization": "Bearer A", "Last-Event-ID": last_id}
    url = f"{gateway.url}/stream?topics=orders"
    with httpx.stream("GET", url, headers=headers, trust_env=False, timeout=30) as resumed:
        lines = (line for line in resumed.iter_lines() if line.startswith("data: "))
        while not steps or steps[-1]["order"] != "9999":
            steps += json.loads(next(lines)[6:])["orders"]
    assert [step["order"] for step in steps if step["event"] == "accepted"] == [
        f"{n}" for n in range(10_000)
    ]
    assert made < len(json.dumps(steps)) / 2


def test_a_long_backlog_in_one_stream_does_not_hold_up_another(gateway):
    rest_orders(gateway, 3000)
    intake.send(gateway.watched.exchange, parsed([KILL | {"member": "B"}]))
    gateway.watched.work()
    cursor = streaming.StreamCursor.parse(gateway.watched.exchange, FROM_THE_START.split()[1])
    first, second = (
        streaming.next_page(streaming.Viewer(), cursor, {"orders", "notices"}) for _ in "12"
    )
    assert (first.count(b'"orders"'), b'"killed"' in first + second) == (1, True)


def test_a_services_port_closes_the_silent_and_the_oldest(server, monkeypatch, logged):
    url = Endpoint(Watched(server).exchange, list).start("127.0.0.1", 0)
    with ExitStack() as stack:
        port = Port(stack, httpx.URL(url).port)
        monkeypatch.setattr(bounded_server, "CONNECTION_S", 0.1)
        drip(dripping := port.connect(b"GET /health HTTP/1.1\r\nX: "))
        monkeypatch.setattr(bounded_server, "CONNECTION_S", 600)
        silent = [port.connect() for _ in range(bounded_server.CONNECTIONS + 9)]
        assert port.status("", "/health") == 200
        assert readable(silent) == silent[:10]
        assert [line.rpartition(" ")[2] for line in logged] == [
            f"({address(peer)})" for peer in (dripping, silent[0])
        ]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="it sets another process's limit")
def test_a_kill_gets_through_with_few_file_descriptors_or_none(tmp_path):
    def few():
        resource.setrlimit(resource.RLIMIT_NOFILE, (200, 200))

    options = "--port", 0, "--redis-port", free_port(), "--members", members_file(tmp_path)
    with ExitStack() as stack:
        log = stack.enter_context((tmp_path / "log").open("w"))
        how = {"stdout": subprocess.PIPE, "stderr": log, "preexec_fn": few}
        up = stack.enter_context(started("up", *options, **how))
        url = [up.stdout.readline().split()[-1] for _ in range(2)][1]
        gateway, pid = Port(stack, httpx.URL(url).port), service_pid(up.pid, "gateway")
        calm = gateway.connect(upload("B", 100))
        for _ in range(150):
            gateway.connect()
            gateway.connect(upload("A", 100))
        assert (gateway.post("A", KILL), gateway.post("boss", KILL)) == (202, 202)
        assert readable([calm]) == []

        highest = max(map(int, os.listdir(f"/proc/{pid}/fd")))  # noqa: PTH208
        resource.prlimit(pid, resource.RLIMIT_NOFILE, (highest - 10, 200))
        for _ in range(100):
            gateway.connect()
        assert gateway.post("boss", KILL) == 202
    text = (tmp_path / "log").read_text()
    for told in ("200 open files allow only 100", "the gateway is full", "Too many open files"):
        assert told in text
    assert "Traceback" not in text and len(text.splitlines()) < 20
