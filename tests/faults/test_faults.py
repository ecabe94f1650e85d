"""Real processes and a real server, under seeded faults, must write what a quiet replay writes."""

import json
import os
import signal
import subprocess
import threading
import time
from collections import Counter
from contextlib import ExitStack, suppress
from random import Random

import pytest

from onparity.live.embedded import EmbeddedServer
from onparity.live.supervisor import FIRST_PAUSE_S, Supervisor
from onparity_core.parsing.settings_file import load_settings
from onparity_core.streams import scripts
from onparity_core.streams.connection import Server
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.layout import READS
from onparity_core.streams.runner import LEASE_MS
from tests.commands import CONFIG, ONPARITY, contents, onparity, rows, simulated
from tests.faults import afflictions
from tests.faults.extremes import SYMBOL, TRADES, at_the_limits
from tests.faults.proxy import Proxy

FAULTS = int(os.environ.get("ONPARITY_FAULTS", 16))
SEED = int(os.environ.get("ONPARITY_FAULT_SEED", 1))
SECONDS_APART = 0.7


class Havoc:
    def __init__(self, server, proxy, supervisors, feed_command):
        self.random, self.server, self.proxy = Random(SEED), server, proxy
        self.supervisors, self.feed_command = supervisors, feed_command
        self.leases = Server(server.url, 60)
        self.feed = subprocess.Popen(feed_command, stdout=subprocess.DEVNULL)

    def rest(self, seconds):
        for _ in range(int(seconds * 20)):
            time.sleep(0.05)
            for supervisor in self.supervisors:
                supervisor.check()
                for job in supervisor.jobs.values():
                    job.pause_s = FIRST_PAUSE_S

    def victim(self):
        """The archive, or whichever copy of a service holds its lease."""
        title = self.random.choice(list(self.supervisors[0].jobs))
        holder = self.leases.call("get", f"onparity:{{0}}:lease:{title.split()[0]}") or b""
        jobs = [each.jobs[title] for each in self.supervisors if title in each.jobs]
        jobs.sort(key=lambda job: job.env["ONPARITY_SUPERVISOR"] != holder.decode())
        return next((job.child.pid for job in jobs if job.child), None) or self.victim()

    def kill_a_service(self):
        os.kill(self.victim(), signal.SIGKILL)

    def pause_a_service(self, seconds=0.5):
        pid = self.victim()
        os.kill(pid, signal.SIGSTOP)

        def resume():
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGCONT)

        threading.Timer(seconds, resume).start()

    def pause_past_its_lease(self):
        self.pause_a_service(LEASE_MS / 1000 + 1.5)

    def make_a_step_outlast_the_lease(self):
        """A process that is still starting dies of the signal, which is a fault too."""
        os.kill(self.victim(), signal.SIGUSR1)

    def cut_every_connection(self):
        self.proxy.cut_all()

    def lose_the_reply_to_a_commit(self):
        self.proxy.lose_reply_to.append(scripts.COMMIT.sha.encode())

    def lose_the_reply_to_the_feed(self):
        self.proxy.lose_reply_to.append(scripts.APPEND.sha.encode())

    def kill_the_server(self):
        os.kill(self.server.child.pid, signal.SIGKILL)

    def kill_the_feed(self):
        self.feed.kill()
        self.feed.wait()
        self.feed = subprocess.Popen(self.feed_command, stdout=subprocess.DEVNULL)

    def strike(self, count):
        """Every kind of fault comes once before any comes again."""
        kinds = [
            self.kill_a_service,
            self.kill_a_service,
            self.pause_a_service,
            self.pause_past_its_lease,
            self.make_a_step_outlast_the_lease,
            self.cut_every_connection,
            self.lose_the_reply_to_a_commit,
            self.lose_the_reply_to_the_feed,
            self.kill_the_server,
            self.kill_the_feed,
        ]
        rounds = [self.random.sample(kinds, len(kinds)) for _ in range(count // len(kinds) + 1)]
        faults = [fault for each in rounds for fault in each][:count]
        for fault in faults:
            fault()
            self.rest(SECONDS_APART)
            assert self.feed.poll() is None, "the faults must fall while events flow"
        return Counter(fault.__name__ for fault in faults)


def add_the_largest_numbers(day, parts=4):
    lines = day.read_text().splitlines()
    for part in reversed(range(parts)):
        at = len(lines) * (part + 1) // (2 * parts + 2)
        lines[at:at] = map(json.dumps, at_the_limits(json.loads(lines[at])["ts"], part, parts))
    day.write_text("\n".join(lines) + "\n")


@pytest.mark.slow
def test_faults_change_nothing(tmp_path, monkeypatch):
    seconds = FAULTS * SECONDS_APART * 1.5 + 10
    day = simulated(tmp_path / "day.jsonl", "--seconds", seconds)
    add_the_largest_numbers(day)
    onparity("replay", day, "--config", CONFIG, "--out", tmp_path / "quiet")
    assert sum(row["symbol"] == SYMBOL for row in rows(tmp_path / "quiet/trades.csv")) >= TRADES
    monkeypatch.setenv(*afflictions.environment(tmp_path / "site").popitem())
    with ExitStack() as stack:
        server = stack.enter_context(EmbeddedServer(tmp_path / "data"))
        proxy = stack.enter_context(Proxy(server.port))
        exchange = Exchange(Server(proxy.url, 60)).open()
        exchange.agree_on(load_settings(CONFIG))
        active = stack.enter_context(Supervisor(exchange, server))
        active.add_services()
        active.add("the archive", "export", "--follow", "--out", str(tmp_path / "archive"))
        active.wait_until_ready()
        standby = stack.enter_context(Supervisor(exchange))
        standby.add_services()

        feed = [*ONPARITY, "feed", str(day), "--redis", proxy.url, "--wait", "60"]
        havoc = Havoc(server, proxy, [active, standby], [*feed, "--speed", "1"])
        stack.callback(lambda: havoc.feed.kill())
        havoc.rest(2)
        struck = havoc.strike(FAULTS)
        havoc.feed_command = feed
        havoc.kill_the_feed()
        while havoc.feed.poll() is None:
            havoc.rest(0.1)
        assert havoc.feed.returncode == 0
        active.jobs.pop("the archive").child.stop()
        havoc.rest(1)
        onparity("export", "--redis", server.url, "--out", tmp_path / "archive", "--trim")
        starts = sum(exchange.checkpoints(0).count(f"{name}.epoch") for name in READS)
    print(f"\n{dict(struck)}; {proxy.replies_lost} replies lost; {starts} starts and takeovers")
    assert proxy.replies_lost
    assert contents(tmp_path / "archive") == contents(tmp_path / "quiet")
