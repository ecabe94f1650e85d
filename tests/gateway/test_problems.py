"""Each way in which a real server stops the exchange, as `/health`, `status` and metrics say it."""

import os
import signal
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import httpx
import pytest
from litestar.testing import TestClient
from redis import Redis, ResponseError

from onparity.chain import SERVICES
from onparity.cli.options import RedisFlags
from onparity.cli.status import status
from onparity.live.embedded import EmbeddedServer
from onparity_core.streams import connection, diagnosis, hosting, intake, metrics, runner
from onparity_core.streams.runner import Runner
from onparity_core.values.errors import OnparityError
from onparity_gateway import Access
from onparity_gateway.app import make_app
from onparity_gateway.context import GatewayContext
from tests.commands import eventually
from tests.faults.in_thread import export, found
from tests.faults.test_cluster import form_cluster
from tests.stories import buy, parsed, quote

HOUR_S = 3600
UP = 'onparity_service_up{partition="0",service="quote"} '


class Watched:
    """An exchange whose services take a turn only when told to, and its gateway."""

    def __init__(self, server):
        self.url, self.redis, self.exchange = server.url, Redis.from_url(server.url), found(server)
        self.runners = [Runner(self.exchange, each, 0, "a", 1000) for each in SERVICES.values()]
        assert all(each.start() for each in self.runners)

    def open_gateway(self):
        app = make_app(GatewayContext(self.exchange, SERVICES, Access("token")))
        self.gateway = TestClient(app, base_url="http://127.0.0.1")

    def trade(self):
        intake.send(self.exchange, parsed([quote("PHLX", 2, 3), buy("B", 1)]))

    def work(self):
        for each in self.runners:
            each.poll()

    def metrics(self):
        return self.gateway.get("/metrics").text

    def is_well(self):
        return self.gateway.get("/health").json() == {"healthy": True, "problems": []}

    def says(self, cause, words):
        health = self.gateway.get("/health")
        assert health.status_code == 503
        assert words in health.json()["problems"][0]
        assert f'onparity_problem{{cause="{cause}"}} 1.0' in self.metrics()
        with pytest.raises(OnparityError, match=words):
            status(RedisFlags(self.url))


@pytest.fixture
def watched(server, monkeypatch):
    monkeypatch.setattr(runner, "LEASE_MS", 60_000)
    made = Watched(server)
    made.open_gateway()
    assert made.is_well()
    return made


@pytest.fixture
def impatient(watched, monkeypatch):
    monkeypatch.setattr(diagnosis, "SILENCE_S", 0.5)
    monkeypatch.setattr(connection, "MOVE_S", 1)


def test_a_full_server(watched):
    watched.redis.config_set("maxmemory", 8 << 20)
    assert watched.is_well()
    with suppress(ResponseError):
        for n in range(1000):
            watched.redis.set(f"filler-{n}", bytes(100_000))
    watched.says("full", "is full")
    assert f'limit_bytes{{node="{watched.url}"}} 8.388608e+06' in watched.metrics()
    watched.redis.config_set("maxmemory", 0)
    assert watched.is_well()


def test_a_server_that_wants_replicas(watched):
    watched.redis.config_set("min-replicas-to-write", 1)
    watched.says("refusing", "NOREPLICAS")


def test_a_server_that_cannot_save(watched):
    Path(watched.redis.config_get("dir")["dir"], "dump.rdb").mkdir()
    watched.redis.config_set("save", "3600 1")
    watched.redis.bgsave()
    eventually(lambda: watched.redis.info()["rdb_last_bgsave_status"] == "err")
    try:
        watched.says("refusing", "MISCONF")
    finally:
        watched.redis.config_set("save", "")


def test_a_busy_server(watched):
    watched.redis.config_set("busy-reply-threshold", 10)
    line = watched.redis.connection_pool.get_connection()
    line.send_command("EVAL", "while true do end", 0)
    try:
        eventually(lambda: not watched.is_well())
        watched.says("unreachable", "BUSY")
    finally:
        watched.redis.script_kill()


def test_paused_writes(watched, impatient):
    watched.redis.client_pause(20_000, all=False)
    watched.says("refusing", "held a write")
    watched.redis.client_unpause()
    eventually(watched.is_well, 5)


def test_a_demoted_server(watched, impatient):
    with EmbeddedServer() as primary:
        Redis.from_url(primary.url).config_set("repl-diskless-sync-delay", 60)
        watched.redis.replicaof("127.0.0.1", primary.port)
        watched.says("demoted", "is a replica")


def test_too_few_replicas(watched, server):
    watched.redis.config_set("repl-diskless-sync-delay", 0)
    with EmbeddedServer(more=["--replicaof", "127.0.0.1", str(server.port)]):
        watched.redis.hset("onparity:{0}:exchange", "replicas", 1)
        watched.exchange.open()
        eventually(lambda: watched.redis.info().get("slave0", {}).get("state") == "online")
        watched.open_gateway()
        assert watched.is_well()
    eventually(lambda: not watched.is_well(), 5)
    watched.says("replicas", "0 of the 1 replicas")


def test_each_node_of_a_cluster_that_holds_a_partition_is_examined(tmp_path):
    with ExitStack() as stack:
        nodes, clients = form_cluster(stack, tmp_path)
        examiner = diagnosis.Examiner(found(nodes[0], partitions=4))
        assert {each.cause for each in examiner.diagnose().problems} == {"down"}
        clients[0].config_set("maxmemory", 1)
        clients[1].config_set("min-replicas-to-write", 1)
        refusing, full, *_ = examiner.diagnose().problems
        assert "NOREPLICAS" in refusing.text
        assert f":{nodes[0].port} is full" in full.text


@contextmanager
def an_hour_ago():
    """For the times that the services put in their statuses."""
    clock = SimpleNamespace(time=lambda: time.time() - HOUR_S, monotonic=time.monotonic)
    with patch.object(metrics, "time", clock):
        yield


def test_only_a_service_that_leaves_entries_unread_is_stalled(server, monkeypatch):
    """Each time is the present or an hour ago, and so far from the limit on either side."""
    monkeypatch.setattr(runner, "LEASE_MS", HOUR_S * 1000)
    monkeypatch.setattr(diagnosis, "STALLED_S", HOUR_S / 2)
    monkeypatch.setattr(diagnosis, "BEHIND_S", HOUR_S * 2)
    with an_hour_ago():
        watched = Watched(server)
    watched.open_gateway()
    assert watched.is_well(), "nothing waits"
    old = f"{int(time.time() - HOUR_S) * 1000}-*"
    for entry_id in (old, old, "*"):
        watched.redis.xadd("onparity:{0}:input", {"event": "{}"}, entry_id)
    watched.says("stalled", "is stalled")
    watched.runners[0].poll(entries=1)
    assert watched.is_well(), "an old entry waits, but the service has just read"
    with an_hour_ago():
        watched.runners[0].poll(entries=1)
    assert watched.is_well(), "the service last read long ago, but only a new entry waits"


def test_the_alarm_and_the_archives_lag(watched, tmp_path, capsys):
    export(watched.exchange, tmp_path, trim=True)
    watched.trade()
    watched.work()
    assert "archive_lag_seconds 0.0\n" not in watched.metrics()
    assert "archive_lag_entries 0.0\n" not in watched.metrics()
    export(watched.exchange, tmp_path, trim=True)
    assert "archive_lag_entries 0.0\n" in watched.metrics()
    status(RedisFlags(watched.url))
    assert f"is 0 s behind.\nRedis at {watched.url} uses " in capsys.readouterr().out
    watched.exchange.raise_alarm(0, "it is gone")
    watched.says("data_lost", "it is gone")
    assert "onparity_data_loss_alarm 1.0" in watched.metrics()


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGSTOP])
def test_no_metrics_say_up_without_redis(watched, server, impatient, monkeypatch, blow):
    own = hosting.serve_metrics(watched.exchange, watched.runners[:1], "127.0.0.1", 0)
    watched.work()
    assert f"{UP}1.0" in httpx.get(own, trust_env=False).text
    monkeypatch.setattr(hosting, "LEASE_MS", 500)
    os.kill(server.child.pid, blow)
    time.sleep(0.5)
    for page in (watched.metrics(), httpx.get(own, trust_env=False).text):
        assert f"{UP}0.0" in page
        assert 'onparity_problem{cause="unreachable"} 1.0' in page
    assert watched.gateway.get("/health").status_code == 503


def test_a_standby_says_what_it_waits_for_while_redis_answers_it(watched, monkeypatch):
    standby = Runner(watched.exchange, SERVICES["quote"], 0, "b", 1000)
    own = hosting.serve_metrics(watched.exchange, [standby], "127.0.0.1", 0)
    for reason in ("copy", "alarm"):
        assert not standby.start()
        page = httpx.get(own, trust_env=False).text
        assert f"{UP}0.0" in page
        assert f'standby{{partition="0",reason="{reason}",service="quote"}} 1.0' in page
        watched.exchange.raise_alarm(0, "it is gone")
    monkeypatch.setattr(hosting, "LEASE_MS", 0)
    assert "standby" not in httpx.get(own, trust_env=False).text
