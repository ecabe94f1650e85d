"""Behind sentinels, nothing is acknowledged that the replica which they promote could lack."""

import os
import re
import signal
from contextlib import ExitStack
from pathlib import Path

import pytest
from litestar.testing import TestClient

from onparity.chain import SERVICES
from onparity.cli.options import RedisFlags
from onparity.cli.status import status
from onparity_core.rules.settings import Settings
from onparity_core.streams import connection, intake
from onparity_core.streams.connection import Server
from onparity_core.streams.exchange import Exchange
from onparity_core.values.errors import OnparityError
from onparity_gateway import Access
from onparity_gateway.app import make_app
from onparity_gateway.context import GatewayContext
from tests.commands import eventually
from tests.faults.test_failover import cut_off
from tests.faults.topologies import client_at, replica_of, sentinel_of
from tests.stories import buy, parsed


class Venue:
    """A primary, a replica for each priority, a sentinel, and a sender with `--replicas 1`."""

    def __init__(self, stack, folder, primary, priorities):
        self.stack, self.primary = stack, primary
        self.replicas = [
            replica_of(stack, primary.port, "--replica-priority", str(each)) for each in priorities
        ]
        self.sentinel = client_at(port := sentinel_of(stack, folder, primary, len(priorities)))
        self.sentinel.execute_command("SENTINEL", "DEBUG", "INFO-PERIOD", 200)
        for replica in self.replicas:
            self.await_view(replica, lambda seen: seen["master-link-status"] == "ok")
        self.url = f"redis+sentinel://127.0.0.1:{port}/venue"
        self.exchange = self.connect(30)
        self.exchange.agree_on(Settings())
        self.acknowledged = []
        assert self.send("FIRST")

    def connect(self, patience_s=0):
        server = Server(self.url, 30)
        self.stack.callback(server.close)
        exchange = Exchange(server, replicas=1).open()
        server.patience_s = patience_s
        return exchange

    def await_view(self, replica, condition):
        def holds():
            listed = self.sentinel.sentinel_slaves("venue")
            return any(each["port"] == replica.port and condition(each) for each in listed)

        eventually(holds)

    def send(self, order):
        intake.send(self.exchange, parsed([buy(order, 1)]))
        self.acknowledged.append(order)
        return True

    def refusal(self, order):
        """Of a sender who has just heard from the sentinel. Empty if it is acknowledged."""
        server = Server(self.url)
        self.stack.callback(server.close)
        try:
            intake.send(Exchange(server).open(), parsed([buy(order, 1)]))
        except OnparityError as error:
            return str(error)
        self.acknowledged.append(order)
        return ""

    def shows(self, words):
        app = make_app(GatewayContext(self.connect(), SERVICES, Access("token")))
        health = TestClient(app, base_url="http://127.0.0.1").get("/health")
        assert health.status_code == 503
        assert re.search(words, health.json()["problems"][0])
        with pytest.raises(OnparityError, match=words):
            status(RedisFlags(self.url))

    def cut(self, replica):
        cut_off(self.primary, [replica])
        self.await_view(replica, lambda seen: seen["master-link-status"] == "err")
        for other in self.replicas:
            if other is not replica:
                self.await_link(other)

    def await_link(self, replica):
        eventually(lambda: client_at(replica.port).info()["master_link_status"] == "up")
        self.await_view(replica, lambda seen: seen["master-link-status"] == "ok")

    def kill(self, replica):
        os.kill(replica.child.pid, signal.SIGKILL)
        self.await_view(replica, lambda seen: seen["is_disconnected"])

    def lost_with_the_primary(self, heir):
        os.kill(self.primary.child.pid, signal.SIGKILL)
        eventually(lambda: self.sentinel.sentinel_master("venue")["port"] != self.primary.port)
        assert self.sentinel.sentinel_master("venue")["port"] == heir.port
        entries = client_at(heir.port).xrange("onparity:{0}:input")
        kept = b"".join(fields[b"batch"] for _, fields in entries)
        return [order for order in self.acknowledged if order.encode() not in kept]


@pytest.fixture
def venue_of(server, tmp_path, monkeypatch):
    monkeypatch.setattr(connection, "REPLICAS_MS", 500)
    with ExitStack() as stack:
        yield lambda *priorities: Venue(stack, tmp_path, server, priorities)


@pytest.mark.slow
@pytest.mark.parametrize("priorities", [(10, 100), (100, 0)], ids=["preferred", "beside_a_backup"])
def test_a_replica_that_will_be_promoted_is_waited_for_though_its_link_is_down(
    venue_of, priorities
):
    venue = venue_of(*priorities)
    heir = venue.replicas[0]
    venue.cut(heir)
    refusal = venue.refusal("SECOND")
    assert venue.lost_with_the_primary(heir) == []
    assert f"127.0.0.1:{heir.port} (priority {priorities[0]}), which is behind" in refusal


def test_a_backup_does_not_answer_for_a_replica_that_hangs(venue_of):
    venue = venue_of(100, 0)
    heir, backup = venue.replicas
    heir_client = client_at(heir.port)
    heir_client.client_pause(60_000, all=False)
    assert f":{heir.port} (priority 100), which is behind" in venue.refusal("SECOND")
    heir_client.client_unpause()
    os.kill(backup.child.pid, signal.SIGSTOP)
    assert venue.send("THIRD")
    assert heir_client.xlen("onparity:{0}:input") == 3


@pytest.mark.slow
def test_a_replica_that_is_down_is_waited_for_only_if_it_would_be_preferred_on_its_return(venue_of):
    venue = venue_of(10, 100, 100)
    preferred, equal, _ = venue.replicas
    venue.kill(equal)
    assert venue.send("SECOND")
    venue.kill(preferred)
    assert f":{preferred.port} (priority 10), which is down" in venue.refusal("THIRD")
    venue.shows(f":{preferred.port} .priority 10., which is down")
    venue.sentinel.sentinel_reset("venue")
    assert venue.send("FOURTH")


@pytest.mark.slow
def test_an_equal_replica_that_comes_back_empty_is_not_the_one_promoted(venue_of):
    venue = venue_of(100, 100)
    stale, heir = venue.replicas
    Path(client_at(stale.port).config_get("dir")["dir"], "dump.rdb").unlink()
    venue.kill(stale)
    assert venue.send("SECOND")
    slow_copy = "repl-diskless-sync", "yes", "repl-diskless-sync-delay", 600
    client_at(venue.primary.port).config_set(*slow_copy)
    stale.start()
    venue.await_view(stale, lambda seen: not seen["is_disconnected"] and not seen["is_sdown"])
    assert venue.send("THIRD")
    assert client_at(stale.port).dbsize() == 0
    assert venue.lost_with_the_primary(heir) == []


@pytest.mark.slow
def test_a_replica_that_the_sentinels_do_not_list_is_refused(venue_of):
    venue = venue_of(100, 10)
    hidden = client_at(venue.replicas[1].port)
    hidden.config_set("replica-announced", "no")
    eventually(lambda: len(venue.sentinel.sentinel_slaves("venue")) == 1)
    assert "set replica-announced to yes" in venue.refusal("SECOND")
    venue.shows("set replica-announced to yes")


@pytest.mark.slow
def test_a_replica_that_the_sentinels_have_yet_to_find_is_waited_for(venue_of):
    venue = venue_of(100)
    venue.sentinel.execute_command("SENTINEL", "DEBUG", "INFO-PERIOD", 600_000)
    new = replica_of(venue.stack, venue.primary.port, "--replica-priority", "10")
    client_at(new.port).client_pause(60_000, all=False)
    assert f"the new replica at 127.0.0.1:{new.port} is behind" in venue.refusal("SECOND")
    client_at(new.port).client_unpause()
    assert venue.send("THIRD")


@pytest.mark.slow
def test_no_replica_is_left_out_on_the_word_of_a_minority_of_sentinels(venue_of, tmp_path):
    venue = venue_of(100, 100)
    with ExitStack() as others:
        (tmp_path / "other").mkdir()
        sentinel_of(others, tmp_path / "other", venue.primary, 2)
        eventually(lambda: venue.sentinel.sentinel_sentinels("venue"))
    eventually(lambda: venue.sentinel.sentinel_sentinels("venue")[0]["last-ok-ping-reply"] > 2000)
    assert venue.send("SECOND")
    venue.kill(venue.replicas[0])
    assert "most of the sentinels are out of reach" in venue.refusal("THIRD")


def test_a_replica_is_known_by_its_host_name_too(venue_of):
    venue = venue_of(100)
    client_at(venue.replicas[0].port).config_set("replica-announce-ip", "localhost")
    primary = client_at(venue.primary.port)
    primary.client_kill_filter(_type="replica")
    eventually(lambda: primary.info().get("slave0", {}).get("ip") == "localhost")
    assert venue.send("SECOND")
