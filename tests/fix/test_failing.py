"""The acceptor in a long step, and when it dies on a record."""

import signal
import subprocess
import time

import pytest

from onparity_core.streams import deaths, fix_hold, intake
from onparity_core.streams.diagnosis import Examiner
from onparity_fix.blotter import Blotter
from onparity_fix.following import StreamPage
from onparity_fix.store import LEASE_MS, Store
from tests.commands import eventually, onparity, started
from tests.faults import afflictions
from tests.faults.afflictions import MARK
from tests.faults.test_deaths import die_until_it_is_known, live, send
from tests.fix.test_operating import founded
from tests.fix.wire import commit
from tests.stories import buy, parsed


class Unstorable:
    """As a blotter that has an order whose sums cannot be encoded."""

    def __init__(self):
        self.words = []

    def take(self, records):
        self.words += records.words

    def changes(self, fields):
        if MARK in self.words:
            raise OverflowError
        return Blotter([]).changes(fields)


def test_an_order_that_cannot_be_stored_is_traced_to_its_record(server):
    exchange = founded(server.url)
    commit(Store(exchange, "a"), [])
    send(exchange)
    live(exchange)

    def life():
        store = Store(exchange, "a")
        store.blotter = blotter = Unstorable()
        entries = exchange.server.call("xrange", exchange.keys(0)("reports"))
        store.records(StreamPage("0:reports", "reports", entries), blotter.take)
        commit(store, [])
        return blotter.words

    for row in (5, 6):
        assert die_until_it_is_known(exchange, life) == (f"0:reports:1:{row}", 2)
        told = Examiner(exchange).diagnose().problems[0].text
        assert told.startswith("the FIX acceptor (partition 0) has died twice")
        deaths.set_aside(exchange, f"0:reports:1:{row}")
    assert {"A", "B", "C"} <= set(life())
    assert not Examiner(exchange).diagnose().problems


def test_an_error_with_no_record_in_hand_is_blamed_on_none(server):
    store = Store(founded(server.url), "a")
    store.blotter = Unstorable()
    store.blotter.words = [MARK]
    with pytest.raises(OverflowError):
        commit(store, [])


def serving(server, members, folder, effect):
    env = afflictions.environment(folder, "fix", effect) | {"ONPARITY_SUPERVISOR": "a"}
    where = "--redis", server.url, "--members", members, "--fix-port", 0, "--metrics-port", 0
    return started("serve", "fix", *where, env=env, stdout=subprocess.PIPE)


@pytest.mark.slow
def test_a_long_step_keeps_the_lease(server, members, tmp_path):
    exchange = founded(server.url)
    with serving(server, members, tmp_path / "site", "work") as copy:
        assert "FIX:" in copy.stdout.readline()
        intake.send(exchange, parsed([buy(MARK, 1, 1)]))
        live(exchange)
        began = time.monotonic()

        def has_read():
            assert fix_hold.holder(exchange) == "a"
            return exchange.checkpoints(0).text("reports.fix") != "0-0"

        eventually(has_read)
        assert time.monotonic() - began > LEASE_MS / 1000


@pytest.mark.slow
def test_a_real_acceptor_that_is_killed(server, members, tmp_path):
    exchange = founded(server.url)
    commit(Store(exchange, "a"), [])
    send(exchange)
    live(exchange)
    for _ in range(3):
        with serving(server, members, tmp_path / "site", "kill") as copy:
            assert copy.wait(60) == -signal.SIGKILL
    told = onparity("status", "--redis", server.url, status=1).stderr
    assert "acceptor (partition 0) has died twice on record 0:reports:1:5 (it was killed)" in told
