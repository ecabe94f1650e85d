"""Member A uses up each thing that it can. B, an official and A's own kill are not held up."""

import json
import threading

import pytest

from onparity_core.streams import intake
from onparity_gateway import shares, writing
from onparity_gateway.kept import RECENT
from tests.commands import eventually
from tests.gateway.serving import (
    KILL,
    ORDER,
    head,
    posting,
    readable,
    served,
    status_of,
    upload,
)
from tests.stories import buy, parsed, sell

NEW = ORDER | {"id": "1"}
CANCEL = {"type": "cancel", "symbol": ORDER["symbol"], "id": "1"}


@pytest.fixture
def gateway(server, tmp_path):
    with served(server, tmp_path) as made:
        yield made


def refused(peers, count):
    """Waits until so many have an answer, each a 429. Gives the others."""
    eventually(lambda: len(readable(peers)) >= count)
    answered = readable(peers)
    assert [status_of(peer) for peer in answered] == [429] * count
    return [peer for peer in peers if peer not in answered]


def test_a_firms_stalled_uploads_push_out_only_its_own(gateway):
    calm = gateway.connect(upload("B", 100))
    logins = ["A", "A2"] * (shares.CONNECTIONS // 2 + 10)
    stalled = [gateway.connect(upload(login, 100)) for login in logins]
    eventually(lambda: len(readable(stalled)) == 20)
    assert readable([calm]) == []
    assert [gateway.post(login, KILL) for login in ("A", "boss")] == [202, 202]


def test_a_firms_uploads_have_a_limit_in_bytes(gateway):
    fit = shares.UPLOAD_BYTES // writing.BODY_BYTES
    stalled = [gateway.connect(upload(login, writing.BODY_BYTES)) for login in ["A", "A2"] * fit]
    held = refused(stalled, fit)
    large = [ORDER | {"id": f"{n}"} for n in range(200)]
    chunk = json.dumps(large).encode()
    chunked = b"%x\r\n%b\r\n0\r\n\r\n" % (len(chunk), chunk)
    for login, status in ("A", 429), ("B", 202):
        start = head("/events", login, "Transfer-Encoding: chunked", method="POST")
        assert (gateway.post(login, large), status_of(gateway.connect(start + chunked))) == (
            status,
            status,
        )
    assert gateway.post("A", NEW) == 202
    held[0].close()
    eventually(lambda: gateway.post("A", large) == 202)


def test_a_firms_logins_share_its_streams(gateway):
    logins = ["A", "A2"] * (shares.STREAMS // 2 + 1)
    streams = [gateway.connect(head("/stream", login)) for login in logins]
    statuses = [peer.recv(12)[-3:] for peer in streams]
    assert sorted(statuses) == [b"200"] * shares.STREAMS + [b"429"] * 2
    for login in ("B", "boss"):
        assert gateway.connect(head("/stream", login)).recv(12).endswith(b"200")
    streams[statuses.index(b"200")].close()
    eventually(lambda: gateway.connect(head("/stream", "A")).recv(12).endswith(b"200"))


def test_a_firm_with_every_request_stuck_delays_no_other_and_no_kill(gateway, monkeypatch):
    go_on, send, sent = threading.Event(), intake.send, []

    def send_slowly(exchange, events, *more, **options):
        kind = type(events[0]).__name__
        if kind != "Kill" and events[0].member == "A":
            go_on.wait(60)
        sent.append(kind)
        send(exchange, events, *more, **options)

    monkeypatch.setattr(intake, "send", send_slowly)
    try:
        with gateway.context.history._locks["reports"]:
            reads = [gateway.connect(head("/orders", "A")) for _ in range(shares.READS + 1)]
            reads = refused(reads, 1)
            posts = refused(
                [gateway.connect(posting("A2", NEW)) for _ in range(shares.POSTS + 1)], 1
            )
            spare = shares.POSTS_WITH_CANCELS - shares.POSTS
            posts += refused([gateway.connect(posting("A", CANCEL)) for _ in range(spare + 1)], 1)
            for _ in range(shares.CONNECTIONS):
                gateway.connect(upload("A", 100))
            assert (gateway.post("B", NEW), gateway.status("B", "/flags")) == (202, 200)
            assert (gateway.post("A", {"type": "kill"}), gateway.post("boss", KILL)) == (202, 202)
            assert (sent, readable(reads + posts)) == (["Order", "Kill", "Kill"], [])
    finally:
        go_on.set()
    assert [status_of(peer) for peer in reads + posts] == [200] * len(reads) + [202] * len(posts)


def test_with_shared_tokens_the_bounds_are_the_gateways(server):
    with served(server) as gateway:
        tokens = ["", "shared", "control"] * (shares.STREAMS // 3 + 1)
        statuses = [gateway.connect(head("/stream", token)).recv(12)[-3:] for token in tokens]
        assert statuses == [b"200"] * shares.STREAMS + [b"429"]
        fit = shares.SHARED_TIMES * shares.UPLOAD_BYTES // writing.BODY_BYTES
        refused([gateway.connect(upload("shared", writing.BODY_BYTES)) for _ in range(fit + 1)], 1)
        assert [gateway.post(token, KILL) for token in ("shared", "control", "")] == [202, 202, 401]


@pytest.mark.slow
def test_one_firms_records_do_not_push_out_anothers(gateway):
    def each_kind(member, count, symbol):
        for n in range(count):
            yield buy(f"tick{n}", 1, "2.001", member=member)
            yield sell(f"s{n}", 1, "2.00", member=member, symbol=symbol)
            yield buy(
                f"b{n}", 1, "2.00", member=member, symbol=symbol, source=f"{member}/x", seq=2 * n
            )

    def listed(login, path, field="member"):
        answer = gateway.get(login, f"{path}&limit={RECENT}").raise_for_status()
        return [each[field] for each in answer.json()], "Partial-List" in answer.headers

    intake.send(
        gateway.watched.exchange,
        parsed([*each_kind("B", 2, "BBB"), *each_kind("A", RECENT + 2, "AAA")]),
    )
    for _ in range(4):
        gateway.watched.work()
    assert listed("B", "/rejects?") == listed("boss", "/rejects?member=B") == (["B", "B"], False)
    assert listed("boss", "/rejects?") == listed("A", "/rejects?") == (["A"] * RECENT, True)
    assert listed("B", "/notices?member=B", "kind") == (["gap"], False)
    assert listed("B", "/notices?", "kind")[0].count("gap") == 1
    assert listed("boss", "/notices?", "kind") == (["gap"] * RECENT, True)
    assert listed("B", "/trades?class=BBB") == (["B", "B"], True)
    assert listed("A", "/trades?class=BBB") == ([], True)
    assert gateway.status("B", "/rejects?member=A") == 403
