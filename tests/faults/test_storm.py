"""Faults at any call, by the thousand, must leave the files as a quiet replay writes them."""

import logging
import os
from collections import Counter
from itertools import count

import pytest

from onparity.live.embedded import EmbeddedServer
from onparity.live.exporter import Exporter
from onparity_core.streams import scripts
from onparity_core.streams.runner import Runner
from tests.faults.storm.disk import Disk
from tests.faults.storm.run import storm
from tests.faults.storm.weather import missed

FAULTS = int(os.environ.get("ONPARITY_STORM_FAULTS", 0))
SEED = int(os.environ.get("ONPARITY_FAULT_SEED", 1))
WRITES = {
    *(f"runner {name}" for name in "ACQUIRE HEARTBEAT COMMIT SNAPSHOT RELEASE EXTEND NOTE".split()),
    *("runner APPEND_WHEN_FULL", "runner ARCHIVED", "feed APPEND", "configure APPEND"),
    *("configure WRITE", "archive ARCHIVED", "disk sync file", "disk rename", "disk sync folder"),
}
SPARE_STORMS = 10


@pytest.fixture(scope="module")
def url():
    logging.disable()
    with EmbeddedServer() as server:
        yield server.url
    logging.disable(logging.NOTSET)


def test_storms_change_nothing(url):
    calls, struck, seen, spare = Counter(), Counter(), Counter(), SPARE_STORMS
    for seed in count(SEED * 1000 + 1):
        outcome = storm(url, seed, "long" if struck.total() < FAULTS else "short")
        if outcome.failure:
            raise outcome.failure
        calls, struck, seen = calls + outcome.calls, struck + outcome.struck, seen + outcome.seen
        if struck.total() >= FAULTS:
            unmet = [
                *missed(calls, struck),
                *(WRITES - set(calls)),
                *(set(outcome.seen) - set(seen)),
            ]
            if not unmet:
                break
            spare -= 1
            assert spare, f"these never came about: {unmet}"
    print(
        f"\n{struck.total():,} faults in {seed % 1000} storms and {calls.total():,} calls "
        f"of {len(calls)} kinds; {dict(seen)}"
    )


def test_the_seed_decides_every_call_and_every_reply(url):
    first, again = storm(url, 1, "small"), storm(url, 1, "small")
    assert first.failure is None
    assert first.struck.total() > 20
    assert first.trace == again.trace


def without(patch, line, *names):
    for name in names:
        script = getattr(scripts, name)
        assert line in script.source
        broken = scripts.Script(script.source.replace(line, ""))
        patch.setattr(script, "source", broken.source)
        patch.setattr(script, "sha", broken.sha)


def a_commit_that_adds_its_output_again(patch):
    without(
        patch, "if done == tonumber(ARGV[7]) and rows == ARGV[9] then return 'ok' end", "COMMIT"
    )
    without(patch, "if went_back then return 'its checkpoint went back' end", "COMMIT")


def no_fencing(patch):
    without(patch, "if owner > epoch then return 'fenced' end", "COMMIT", "HEARTBEAT", "SNAPSHOT")


def a_recovery_that_repeats_part_of_an_entry(patch):
    patch.setattr(Runner, "_drop_output", lambda _: None)


def mail_that_arrives_again(patch):
    line = "if stored >= after or (before >= 0 and stored ~= before) then return stored end"
    without(patch, line, "APPEND_WHEN_FULL")


def a_trim_before_the_sync(patch):
    finish = Exporter.finish
    patch.setattr(Exporter, "finish", lambda exporter: exporter.trim() or finish(exporter))


def no_sync(patch):
    patch.setattr(Disk, "fsync", lambda *_: None)


@pytest.mark.parametrize(
    ("plant", "sign"),
    [
        (a_commit_that_adds_its_output_again, "a quiet replay has"),
        (no_fencing, "its checkpoint went back"),
        (a_recovery_that_repeats_part_of_an_entry, "a quiet replay has"),
        (mail_that_arrives_again, "reviews.csv has"),
        (a_trim_before_the_sync, "a quiet replay has"),
        (no_sync, "archive.json"),
    ],
)
def test_a_planted_bug_is_caught(url, monkeypatch, plant, sign):
    plant(monkeypatch)
    first = 2 if plant is mail_that_arrives_again else 1
    failures = (storm(url, seed, "small").failure for seed in range(first, 40, 2))
    assert any(sign in str(failure) for failure in failures)
