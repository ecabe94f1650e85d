"""A copy that is at work keeps its lease, however long the step. One that is not loses it."""

import os
import signal
import time
from contextlib import ExitStack

import httpx
import pytest

from onparity.chain import SERVICES
from onparity.live.child import free_port
from onparity.live.draining import wait_until_processed
from onparity_core.streams import deaths, intake, keeper
from onparity_core.streams.diagnosis import Examiner
from onparity_core.streams.runner import LEASE_MS, Runner
from tests.commands import descendants, eventually, processes, started
from tests.faults import afflictions
from tests.faults.in_thread import found, running
from tests.stories import buy, parsed

LEASE_S = LEASE_MS / 1000


class Pair:
    """A real process of the quote service on two partitions, and a standby for each."""

    def __init__(self, server, stack, folder):
        self._url, self._stack, self._folder = server.url, stack, folder
        self.exchange, self.port = found(server, partitions=2), free_port()
        self.standbys = [Runner(self.exchange, SERVICES["quote"], n, "b", 1000) for n in (0, 1)]

    def start(self, *affliction):
        env = afflictions.environment(self._folder, "quote", *affliction)
        env |= {"ONPARITY_SUPERVISOR": "a"}
        serving = "serve", "quote", "--redis", self._url, "--metrics-port", self.port
        self.process = self._stack.enter_context(started(*serving, env=env))
        self._stack.callback(self.process.kill)

    def await_leases(self, count=2):
        eventually(lambda: len(self.exchange.statuses()) >= count)

    def strike(self):
        intake.send(self.exchange, parsed([buy(afflictions.MARK, 1, 1)]))

    def count(self, name):
        return sum(each.count(f"quote.{name}") for each in self.exchange.all_checkpoints())

    def await_busy(self):
        eventually(lambda: any(each.busy_s for each in self.exchange.statuses()))

    def is_taken_over(self):
        return any(each.start() for each in self.standbys)


@pytest.fixture
def pair(server, tmp_path):
    with ExitStack() as stack:
        yield Pair(server, stack, tmp_path)


@pytest.mark.slow
def test_a_long_event_keeps_every_lease_of_its_process_and_health_says_so(pair, monkeypatch):
    monkeypatch.setattr("onparity_core.streams.diagnosis.STALLED_S", 1)
    pair.start("work")
    pair.await_leases()
    pair.strike()
    pair.await_busy()
    own = httpx.get(f"http://127.0.0.1:{pair.port}/health", trust_env=False, timeout=30)
    told = [each.text for each in Examiner(pair.exchange).diagnose().problems]
    assert (own.json(), pair.count("entries")) == ({"healthy": True, "problems": []}, 0)
    assert sum("has been at work on one step" in text for text in told) == 1
    while not pair.count("entries"):
        assert not pair.is_taken_over()
        time.sleep(0.05)
    assert pair.count("epoch") == 2


@pytest.mark.slow
def test_a_long_restore_keeps_its_lease_and_is_waited_for(pair):
    pair.start("restore")
    pair.await_leases(1)
    intake.send(pair.exchange, parsed(buy("B", 1, 1, symbol=name) for name in ("ABC", "XYZ")))
    pair.await_busy()

    def standby_tries():
        assert not pair.standbys[0].start()

    with running(pair.exchange, list(SERVICES)[1:]):
        wait_until_processed(pair.exchange, LEASE_S - 1, standby_tries)
    assert pair.count("epoch") == 2


@pytest.mark.slow
@pytest.mark.parametrize("effect", ["block", "spin"])
def test_a_copy_that_is_blocked_or_stopped_in_a_step_loses_its_lease(pair, effect):
    pair.start(effect)
    pair.await_leases()
    pair.strike()
    if effect == "spin":
        pair.await_busy()
        os.kill(pair.process.pid, signal.SIGSTOP)
    eventually(pair.is_taken_over, keeper.STEP_LIMIT_S / 4)
    assert pair.process.poll() is None


@pytest.mark.slow
def test_a_copy_that_spins_is_killed_and_the_next_gets_longer(pair):
    pair.strike()
    for overruns in (b"1", b"2"):
        pair.start("spin", 0.1)
        eventually(lambda: pair.count("epoch"))
        keepers = descendants(pair.process.pid)
        assert pair.process.wait(60) == -signal.SIGKILL
        assert pair.exchange.server.call("get", "onparity:{0}:overruns:quote") == overruns
        eventually(lambda keepers=keepers: not keepers.keys() & processes().keys())
    pair.start("spin")
    every = pair.exchange.all_checkpoints
    eventually(lambda: any(d.times == 2 for each in every() for d in deaths.standing(each)))


def test_the_keeper_renews_only_what_its_parent_still_holds(server):
    exchange = found(server)
    first, second = (Runner(exchange, SERVICES["quote"], 0, name, 1000) for name in "ab")
    client, (lease, _) = exchange.server.client, first.lease.keys
    assert first.start()
    client.pexpire(lease, LEASE_MS * 100)
    assert keeper.extend(exchange.server, "quote", first.lease).fault() == ""
    assert 0 < client.pttl(lease) <= LEASE_MS
    client.delete(lease)
    assert "holds no lease" in keeper.extend(exchange.server, "quote", first.lease).fault()
    assert second.start()
    keeper.extend(exchange.server, "quote", first.lease)
    assert client.get(lease) == b"b"
