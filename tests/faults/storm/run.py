"""One storm, from its seed to its verdict. To see its calls: `python -m tests.faults.storm.run 7`.

Nothing but the seed decides: time, leases, entry ids and senders' names are all in its hands.
"""

import argparse
import os
import secrets
import sys
import time
from collections import Counter
from contextlib import closing
from itertools import zip_longest
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import NamedTuple

import pytest

from onparity.live import exporter
from onparity.live.embedded import EmbeddedServer
from onparity.output.tables.reading import read_table
from onparity_core.machine import base
from onparity_core.streams import connection, courier, deaths, nodes, replica, runner, watch
from onparity_core.streams.connection import Server
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.layout import READS, RECORDS
from onparity_gateway.history import History
from tests.faults.extremes import SYMBOL
from tests.faults.storm.cast import Cast
from tests.faults.storm.disk import Disk
from tests.faults.storm.plot import parts_of, promised, replay_quietly
from tests.faults.storm.turns import WALL_CLOCK_S, Clock, Tokens, Turns
from tests.faults.storm.weather import Weather
from tests.faults.storm.wire import Wire

LIMIT_S = 600
"""Simulated. A storm takes about a tenth of it."""


class Size(NamedTuple):
    parts: int
    """The settings change between them."""
    part_events: int
    partitions: int
    """For an even seed. An odd one has one."""
    thorough: bool = False


SIZES = {"small": Size(2, 100, 2), "short": Size(3, 100, 2, thorough=True), "long": Size(5, 400, 4)}


class Outcome(NamedTuple):
    failure: Exception | None
    trace: list[str]
    calls: Counter
    struck: Counter
    seen: Counter
    """What the faults led to."""


def storm(url, seed, size):
    """It empties the server first."""
    parts, part_events, several, thorough = SIZES[size]
    partitions, random = 1 if seed % 2 else several, Random(f"storm {seed}")
    turns, weather = Turns(LIMIT_S), Weather(random, thorough)
    with TemporaryDirectory() as scratch, closing(Server(url)) as server:
        quiet, archive = Path(scratch, "quiet"), Path(scratch, "archive")
        shape = seed, parts, part_events, partitions, size != "small"
        replay_quietly(parts_of(*shape), partitions, quiet)
        plot = parts_of(*shape)
        disk = Disk(archive, turns, weather, random)
        cast = Cast(url, server.client, turns, weather, random, disk, archive)
        with pytest.MonkeyPatch.context() as patch:
            _take_the_clock(patch, turns)
            _shorten(patch, random)
            exchange = _found(server, plot[0].settings, partitions)
            wire = Wire(turns, weather, random, server.client, cast.take_over, Path(scratch).name)
            _lay(patch, turns, wire)
            patch.setattr(os, "fsync", disk.fsync)
            patch.setattr(os, "replace", disk.replace)
            cast.enter(exchange, plot)
            turns.run()
        failure = turns.failure or _difference(archive, quiet, partitions)
        failure = failure or _unindexed(exchange, archive)
        failure = failure or _still_blamed(exchange)
        largest = sum(row["symbol"] == SYMBOL for row in read_table(quiet / "trades.csv"))
        mail = sum(checkpoints.count("mail.entries") for checkpoints in exchange.all_checkpoints())
    if failure:
        failure.add_note(f"to repeat it: python -m {__spec__.name} {seed} --size {size}")
    seen = Counter(
        fenced=cast.fenced,
        feeds_stopped=cast.feeds_stopped,
        mail=mail,
        largest_trades=largest,
        commits_inside_an_entry=wire.partial_commits,
        leases_kept=cast.leases_kept,
        leases_left_to_a_standby=cast.leases_left,
        refused_as_full=sum("OutOfMemoryError" in line for line in weather.trace),
        scripts_sent_again=sum("NoScriptError" in line for line in weather.trace),
    )
    return Outcome(failure, weather.trace, weather.calls, weather.struck, seen)


def _take_the_clock(patch, turns):
    stand_ins = {time: Clock(turns), secrets: Tokens()}
    for name, module in list(sys.modules.items()):
        if name.startswith(("onparity_core.streams.", "onparity.live.")):
            for real, stand_in in stand_ins.items():
                if vars(module).get(real.__name__) is real:
                    patch.setattr(module, real.__name__, stand_in)
    # A lease lapses when the storm deletes it, and never by the server's clock.
    patch.setattr(runner, "LEASE_MS", 86_400_000)


def _shorten(patch, random):
    """So that a few thousand events cross every bound many times."""
    patch.setattr(runner, "SNAPSHOT_EVENTS", random.choice([10, 40, 150]))
    patch.setattr(runner, "STEP_EVENTS", random.choice([30, runner.STEP_EVENTS]))
    patch.setattr(base, "BATCH_BYTES", random.choice([1500, 4000]))
    patch.setattr(base, "FULL_BATCHES", random.choice([1, 2]))
    patch.setattr(watch, "FIRST_ROWS", random.choice([0, 2]))
    patch.setattr(watch, "NOTED_ROWS", 100)
    patch.setattr(exporter, "LINGER_ROUNDS", 1)
    for module in (courier, exporter, replica):
        patch.setattr(module, "PAGE_ENTRIES", random.choice([3, 64]))


def _found(server, settings, partitions):
    admin = server.client
    admin.config_set("maxmemory", 0)
    admin.flushall()
    admin.script_flush()
    exchange = Exchange(server).open(partitions)
    exchange.agree_on(settings)
    # An empty stream whose last id is ahead of the server's clock counts on from that id.
    for keys in map(exchange.keys, range(partitions)):
        for key in map(keys, {*READS.values(), *RECORDS, "mail"}):
            admin.xgroup_create(key, "none", mkstream=True)
            admin.xgroup_destroy(key, "none")
            admin.execute_command("XSETID", key, f"{WALL_CLOCK_S * 1000}-0")
    return exchange


def _lay(patch, turns, wire):
    client_of, connection_class = nodes.client_of, wire.connection_class()
    patch.setattr(connection, "pack_command", tuple)

    def faulty_client(*args, **options):
        client = client_of(*args, **options)
        pool = client.connection_pool
        pool.connection_class = connection_class
        pool.connection_kwargs |= dict.fromkeys(["socket_timeout", "socket_connect_timeout"])
        pool.connection_kwargs["driver_info"] = (
            None  # No handshake, so every call is the product's.
        )
        turns.current.clients.append(client)
        return client

    patch.setattr(nodes, "client_of", faulty_client)


def _difference(archive, quiet, partitions):
    written, expected = promised(archive, partitions), promised(quiet, partitions)
    for name in sorted(written | expected):
        for ours, theirs in zip_longest(written.get(name, ()), expected.get(name, ())):
            if ours != theirs:
                return AssertionError(f"{name} has {ours} where a quiet replay has {theirs}")
    return None


def _still_blamed(exchange):
    """Each crash was of the storm's making, and every reader has since got past its records."""
    for checkpoints in exchange.all_checkpoints():
        for death in deaths.standing(checkpoints):
            return AssertionError(f"it still says that {death.text()}")
    return None


def _unindexed(exchange, archive):
    history = History(exchange)
    found = {
        ("trades.csv", "trade"): [trade.trade for trade in _every(history.trades)],
        ("orders.csv", "order"): [step.order for life in _every(history.orders) for step in life],
    }
    for (name, column), ids in found.items():
        if Counter(ids) != Counter(row[column] for row in read_table(archive / name)):
            return AssertionError(f"the index differs from {name}")
    return None


def _every(ask):
    page = ask()
    yield from page.items
    while page.next:
        page = ask(after=page.next)
        yield from page.items


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seed", type=int)
    parser.add_argument("--size", choices=SIZES, default="long")
    arguments = parser.parse_args()
    with EmbeddedServer() as server:
        outcome = storm(server.url, arguments.seed, arguments.size)
    print(*outcome.trace, sep="\n")
    if outcome.failure:
        raise outcome.failure


if __name__ == "__main__":
    main()
