"""The acceptor as an operator runs it: on each kind of Redis, with a standby, and retired."""

import os
import re
import shutil
import signal
import socket
import subprocess
import time
from contextlib import ExitStack, suppress

import httpx
import pytest

from onparity.chain import SERVICES
from onparity.cli.options import RedisFlags
from onparity.cli.status import status
from onparity.live.child import free_port
from onparity.live.exporter import Exporter
from onparity.output.folder import Folder
from onparity_core.streams import fix_hold, hosting, intake
from onparity_core.streams.connection import Server
from onparity_core.streams.diagnosis import Examiner
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.runner import Runner
from onparity_core.values.errors import OnparityError
from onparity_fix.store import Store
from tests.commands import ROOT, eventually, onparity, started
from tests.faults.in_thread import drain, running
from tests.faults.test_refusals import LEAST_ACL, TRADE
from tests.faults.topologies import client_at, form_cluster, move_slot, replica_of
from tests.fix.test_trading import heard, order
from tests.fix.wire import Peer, commit
from tests.stories import parsed

WELL = {"healthy": True, "problems": []}
UP = 'onparity_service_up{partition="0",service="fix"}'
STANDBY = 'onparity_service_standby{partition="0",reason="copy",service="fix"}'
ROOTS = "A", "B", "D", "E"
"""One in each of four partitions."""


def founded(url, partitions=1, replicas=None):
    exchange = Exchange(Server(url, 20), replicas=replicas).open(partitions)
    exchange.agree_on(None)
    return exchange


class Copy:
    """One `serve fix`."""

    def __init__(self, stack, url, members, port=0):
        where = "--redis", url, "--members", members, "--fix-port", port, "--metrics-port", 0
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        self.process = stack.enter_context(started("serve", "fix", *where, **pipes))
        stack.callback(self.process.send_signal, signal.SIGCONT)
        self.url = re.search(r"http://[^/]+", self.logs("metrics at"))[0]

    def logs(self, words):
        return next(line for line in self.process.stderr if words in line)

    def log_on(self, number=1, logon="141=Y"):
        port = int(self.process.stdout.readline().rpartition(":")[2])
        peer = Peer(port, "A", number, logon)
        answer = peer.read()
        assert answer[35] == "A"
        peer.first_heard = int(answer[34])
        return peer

    def health(self):
        return httpx.get(f"{self.url}/health", trust_env=False)

    def metrics(self):
        lines = httpx.get(f"{self.url}/metrics", trust_env=False).text.splitlines()
        return {k: float(v) for k, _, v in (n.rpartition(" ") for n in lines if n[0] != "#")}


def as_the_least_user(port, more=""):
    rules = f"{LEAST_ACL} {more}".replace("PASSWORD", "secret").split()
    client_at(port).execute_command("ACL", "SETUSER", "onparity", *rules)
    return f"redis://onparity:secret@127.0.0.1:{port}"


def trades(peer, root, name="1"):
    peer.send("D", order(root, f"S{name}", 2, 1, "2.10"))
    peer.send("D", order(root, f"B{name}", 1, 1, "2.10"))
    expected = [f"11={side}{name} 150={kind}" for side in "BS" for kind in "0F"]
    assert sorted(heard(peer, 4, (11, 150))) == expected


@pytest.mark.slow
def test_on_a_cluster_while_its_own_slot_moves(stack, members, tmp_path):
    nodes, clients = form_cluster(stack, tmp_path)
    exchange = founded(nodes[0].url, 4)
    stack.enter_context(running(exchange))
    more = "+cluster|slots +cluster|nodes +command +asking"
    urls = [as_the_least_user(node.port, more) for node in nodes]
    copy = Copy(stack, urls[1], members)
    peer = copy.log_on()
    for root in ROOTS:
        trades(peer, root)
    # A member hears of a fill without waiting for the wheel.
    eventually(lambda: {each.count("trades.events") for each in exchange.all_checkpoints()} == {1})
    key, ports = exchange.keys(0)("fix", "state"), [node.port for node in nodes]
    source = ports.index(exchange.server.client.get_node_from_key(key).port)
    move_slot(key, clients[source], clients[source - 1], ports[source - 1], clients)
    for root in ROOTS:
        trades(peer, root, "2")
    eventually(lambda: copy.metrics()["onparity_fix_lag_entries"] == 0, 10)
    assert copy.health().json() == WELL


@pytest.mark.slow
def test_a_member_is_told_only_what_the_replica_has(stack, server, members):
    replica = replica_of(stack, server.port)
    with ExitStack() as first:
        first.enter_context(running(founded(server.url, replicas=1)))
        peer = Copy(first, server.url, members).log_on()
        trades(peer, "A")
        os.kill(replica.child.pid, signal.SIGSTOP)
        try:
            peer.send("1", "112=held")
            peer.socket.settimeout(0.5)
            with pytest.raises(TimeoutError):
                peer.read()
        finally:
            os.kill(replica.child.pid, signal.SIGCONT)
        peer.socket.settimeout(10)
        assert heard(peer, 1, (34, 112)) == ["34=6 112=held"]
    client_at(replica.port).replicaof("NO", "ONE")
    founded(replica.url, replicas=0)
    client_at(replica.port).delete("onparity:{0}:fix:lease")  # Spares waiting for it to lapse.
    again = Copy(stack, replica.url, members).log_on(peer.number, "")
    assert again.first_heard == 8  # The first copy's Logout took 7.
    again.send("2", "7=2|16=5")
    assert sorted(heard(again, 4, (43, 150))) == ["43=Y 150=0"] * 2 + ["43=Y 150=F"] * 2


def test_with_the_least_acl_and_its_metrics(stack, server, members):
    admin, url = client_at(server.port), as_the_least_user(server.port)
    stack.enter_context(running(exchange := founded(url, 2)))
    copy = Copy(stack, url, members)
    peer = copy.log_on()
    trades(peer, "A")
    peer.send("2", "7=2|16=2")
    assert peer.read()[43] == "Y"
    eventually(lambda: copy.metrics()["onparity_fix_sessions"] == 1, 10)
    peer.leave()
    expected = {
        UP: 1,
        "onparity_fix_up": 1,
        "onparity_fix_holding": 1,
        'onparity_fix_messages_total{direction="in"}': 5,
        'onparity_fix_closed_total{reason="logout"}': 1,
        'onparity_fix_closed_total{reason="stalled"}': 0,
        'onparity_problem{cause="down"}': 0,
    }
    assert {name: copy.metrics().get(name) for name in expected} == expected
    assert copy.health().json() == WELL
    copy.process.terminate()
    assert copy.process.wait() == 0
    assert fix_hold.retire(exchange)
    denied = {each["object"] for each in admin.acl_log()}
    assert denied <= {"client|setinfo"}


@pytest.mark.slow
def test_a_standby_takes_over_the_session_and_the_port_of_a_copy_that_hangs(stack, server, members):
    stack.enter_context(running(founded(server.url)))
    first = Copy(stack, server.url, members, port := free_port())
    peer = first.log_on()
    peer.send("D", order("A", "S", 2, 1, "2.10"))
    assert heard(peer, 1, (34, 150)) == ["34=2 150=0"]
    second = Copy(stack, server.url, members, port)
    second.logs("standing by")
    assert second.health().json() == WELL
    assert [second.metrics()[name] for name in (UP, STANDBY, "onparity_fix_up")] == [0, 1, 1]

    first.process.send_signal(signal.SIGSTOP)
    second.logs("waiting for port")
    first.process.send_signal(signal.SIGCONT)
    first.logs("another copy has taken over")
    assert first.process.wait() == 1
    again = second.log_on(peer.number, "")
    assert again.first_heard == 3
    again.send("D", order("A", "B", 1, 1, "2.10"))
    assert sorted(heard(again, 3, (11, 150))) == ["11=B 150=0", "11=B 150=F", "11=S 150=F"]
    assert (second.metrics()[UP], STANDBY in second.metrics()) == (1, False)


@pytest.mark.slow
def test_its_health_fails_while_redis_is_silent(stack, server, members):
    founded(server.url)
    copy = Copy(stack, server.url, members)
    copy.log_on()
    os.kill(server.child.pid, signal.SIGSTOP)
    try:
        health = copy.health()
    finally:
        os.kill(server.child.pid, signal.SIGCONT)
    assert health.status_code == 503
    assert "fix (partition 0) holds no lease" in health.json()["problems"][0]
    eventually(lambda: copy.health().json() == WELL, 10)


def test_a_services_health_passes_for_a_standby_but_not_on_the_alarm(server):
    exchange = founded(server.url)
    first, second = (Runner(exchange, SERVICES["quote"], 0, name, 1000) for name in "ab")
    url = hosting.serve_metrics(exchange, [second], "127.0.0.1", 0).replace("metrics", "health")
    assert httpx.get(url, trust_env=False).status_code == 503
    assert (first.start(), second.start()) == (True, False)
    assert httpx.get(url, trust_env=False).json() == WELL
    exchange.raise_alarm(0, "lost")
    second.start()
    [problem] = httpx.get(url, trust_env=False).json()["problems"]
    assert problem == "quote (partition 0) stands by until the data-loss alarm is cleared"


def test_a_start_that_finds_its_port_taken_holds_no_records(server, members):
    exchange = founded(server.url)
    with socket.create_server(("127.0.0.1", 0)) as other:
        where = "--redis", server.url, "--fix-port", other.getsockname()[1], "--metrics-port", 0
        done = onparity("serve", "fix", "--members", members, *where, status=2)
    assert "cannot listen" in done.stderr
    assert not fix_hold.places(exchange.checkpoints(0))


def test_a_stopped_acceptor_is_shown_and_retired(server, tmp_path, capsys, monkeypatch):
    def told(**flags):
        with suppress(OnparityError):  # No service is running.
            status(RedisFlags(server.url), **flags)
        return capsys.readouterr().out

    def kept():
        keys = [exchange.keys(n)(stream) for n in (0, 1) for stream in fix_hold.STREAMS]
        return sum(map(exchange.server.client.xlen, keys))

    exchange = founded(server.url, 2)
    assert "FIX" not in told()
    assert "No records were being kept" in told(retire_fix=True)
    paused = Store(exchange, "paused")
    commit(paused, [])
    assert "The FIX acceptor is running, 0 entries and 0 s behind." in told()
    monkeypatch.setattr(fix_hold, "LAPSE_S", 0.2)
    with pytest.raises(OnparityError, match="is running: stop it"):
        status(RedisFlags(server.url), retire_fix=True)

    exchange.server.client.delete(exchange.keys(0)("fix", "lease"))
    intake.send(exchange, parsed(TRADE))
    drain(exchange)
    with Folder(tmp_path / "archive", exchange.id) as folder:
        exporter = Exporter(exchange, folder)
        exporter.claim_archive(indexed=False)
        exporter.copy()
        exporter.trim()
        held = kept()
        assert held
        assert f"The FIX acceptor is down, {held} entries and " in (out := told())
        assert "--retire-fix" in out

        # What stays only for FIX is no lag of the archive's.
        time.sleep(0.5)
        intake.send(exchange, parsed(TRADE))
        drain(exchange)
        found = Examiner(exchange).diagnose()
        assert 0 < found.archive_lag_s <= found.fix.lag_s - 0.5

        fresh = kept() - held
        assert "FIX is retired." in told(retire_fix=True)
        exporter.trim()
        assert kept() == fresh
    assert "FIX" not in told()
    with pytest.raises(OnparityError, match="taken over"):
        commit(paused, [])
    Store(exchange, "later")
    assert f"The FIX acceptor is running, {fresh} entries and " in told()


def test_the_documented_login_lets_prometheus_scrape_the_gateway(stack, server, tmp_path):
    page = (ROOT / "docs/monitoring.md").read_text()
    [adding] = re.findall(r"onparity (members add .*) > prometheus.token", page)
    token = onparity(*adding.split(), cwd=tmp_path).stdout
    Store(founded(server.url), "any")
    where = "--redis", server.url, "--members", tmp_path / "members.toml", "--port", free_port()
    stack.enter_context(started("serve", "gateway", *where, stdout=subprocess.DEVNULL))

    def scraped(**headers):
        with suppress(httpx.TransportError):
            url = f"http://127.0.0.1:{where[-1]}/metrics"
            return httpx.get(url, headers=headers, trust_env=False)

    assert eventually(scraped).status_code == 401
    assert "onparity_fix_holding 1.0" in scraped(Authorization=f"Bearer {token.strip()}").text
    if shutil.which("promtool"):
        (tmp_path / "prometheus.token").write_text(token)
        (tmp_path / "prometheus.yml").write_text(re.findall(r"```yaml\n(.*?)```", page, re.S)[0])
        subprocess.run(["promtool", "check", "config", tmp_path / "prometheus.yml"], check=True)
