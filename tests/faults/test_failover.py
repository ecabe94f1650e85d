"""Replicas, sentinels, and a primary that dies or is demoted."""

import os
import signal
import subprocess
import time
from contextlib import ExitStack

import pytest

from onparity.live.draining import wait_until_processed
from onparity_core.streams import connection, intake
from onparity_core.streams.connection import Server
from onparity_core.streams.exchange import Exchange
from onparity_core.values.errors import InputError, OnparityError
from tests.commands import CONFIG, contents, eventually, onparity, simulated, started
from tests.faults.in_thread import export, found, running
from tests.faults.proxy import Proxy
from tests.faults.topologies import client_at, replica_of, sentinel_of
from tests.stories import buy, parsed, quote

TRADES = "onparity:{0}:trades"


def cut_off(primary, replicas):
    """Until `mend`. What the primary takes meanwhile, it alone has."""
    for replica in replicas:
        client_at(replica.port).config_set("masterauth", "wrong")
    client_at(primary.port).client_kill_filter(_type="replica")


def mend(replicas):
    for replica in replicas:
        client_at(replica.port).config_set("masterauth", "")


@pytest.mark.slow
def test_a_primary_killed_under_load_loses_nothing_that_was_acknowledged(server, tmp_path):
    day, archive = simulated(tmp_path / "day.jsonl", "--seconds", 6), tmp_path / "archive"
    onparity("replay", day, "--config", CONFIG, "--out", tmp_path / "quiet")
    with ExitStack() as stack:
        replicas = [replica_of(stack, server.port) for _ in range(2)]
        url = f"redis+sentinel://127.0.0.1:{sentinel_of(stack, tmp_path, server, 2)}/venue"
        with pytest.raises(InputError, match="no sentinel knows a primary named venues"):
            Server(url + "s")
        flags = "--replicas", 1, "--config", CONFIG, "--out", archive, "--port", 0
        with started("up", "--redis", url, *flags, stdout=subprocess.PIPE) as up:
            assert up.stdout.readline().startswith("Redis:")
            with started("feed", day, "--redis", url, "--speed", 1) as feed:
                eventually(lambda: client_at(server.port).xlen(TRADES) > 20)
                cut_off(server, replicas)
                time.sleep(0.5)
                assert feed.poll() is None
                os.kill(server.child.pid, signal.SIGKILL)
                mend(replicas)
                assert feed.wait(90) == 0
            wait_until_processed(Exchange(Server(url, 30)).join(), 30)
            assert up.poll() is None
        onparity("export", "--redis", url, "--out", archive, "--trim")
    assert contents(archive) == contents(tmp_path / "quiet")


@pytest.mark.slow
def test_a_failover_by_hand_loses_nothing_though_the_old_primary_keeps_a_replica(server, tmp_path):
    with ExitStack() as stack:
        for _ in range(2):
            replica_of(stack, server.port)
        sentinel = sentinel_of(stack, tmp_path, server, 2)
        sender = Server(f"redis+sentinel://127.0.0.1:{sentinel}/venue", 30)
        stack.callback(sender.close)
        exchange, sent = Exchange(sender, replicas=1).open(), 0
        eventually(lambda: sender._lookout.primary.heirs() == 2)
        client_at(sentinel).sentinel_failover("venue")
        while sender.node_url.endswith(f":{server.port}"):
            intake.send(exchange, parsed([buy(f"B{sent}", 1)]))
            sent += 1
        assert exchange.entries_added(0) == sent > 1


def test_what_no_replica_has_is_neither_acknowledged_nor_shown(server, tmp_path, monkeypatch):
    monkeypatch.setattr(connection, "REPLICAS_MS", 100)
    with ExitStack() as stack:
        replica, proxy = replica_of(stack, server.port), stack.enter_context(Proxy(server.port))
        Exchange(Server(server.url), replicas=1).open()
        exchange, sender = found(proxy), Exchange(Server(server.url)).join()
        run = stack.enter_context(running(exchange, ["quote"]))
        intake.send(sender, parsed([quote("PHLX", 2, 3), buy("KEPT", 1)]))
        eventually(lambda: exchange.checkpoints(0, confirmed=True).count("quote.entries"))
        cut_off(server, [replica])
        with pytest.raises(OnparityError, match="0 of 1 replicas"):
            intake.send(sender, parsed([buy("LOST", 1)]))
        with pytest.raises(OnparityError, match="0 of 1 replicas"):
            export(sender, tmp_path)
        time.sleep(0.3)
        assert sender.checkpoints(0).count("quote.entries") == 1

        client_at(replica.port).replicaof("NO", "ONE")
        replica_of(stack, replica.port)
        proxy.server_port = replica.port
        proxy.cut_all()
        intake.send(exchange, parsed([buy("NEXT", 1)]))
        with running(exchange, ["nbbo", "allocation", "wheel", "performance"]):
            wait_until_processed(exchange, 20, lambda: run.done() and run.result())
        assert (export(exchange, tmp_path).orders, exchange.alarm()) == (2, "")


def test_services_leave_an_old_primary_that_stays_up(server, tmp_path):
    with ExitStack() as stack:
        replica, proxy = replica_of(stack, server.port), stack.enter_context(Proxy(server.port))
        exchange, old = found(proxy), client_at(server.port)
        run = stack.enter_context(running(exchange))
        intake.send(exchange, parsed([quote("PHLX", 2, 3), buy("A", 1)]))
        wait_until_processed(exchange, 20)
        proxy.server_port = replica.port
        old.execute_command("FAILOVER")
        eventually(lambda: client_at(replica.port).info()["role"] == "master")
        intake.send(exchange, parsed([buy("B", 1)]))
        wait_until_processed(exchange, 20, lambda: run.done() and run.result())
        assert old.info()["role"] == "slave"
        assert export(exchange, tmp_path).trades == 2
