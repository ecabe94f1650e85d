"""Partitions, on one server and on a three-node cluster."""

import subprocess
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from onparity.chain import Chain
from onparity_core.rules.settings import Settings
from onparity_core.streams import intake
from onparity_core.streams.connection import Server
from onparity_core.streams.layout import READS
from onparity_core.values.errors import InputError
from onparity_core.values.symbols import class_of
from tests.commands import CONFIG, eventually, onparity, rows, simulated, started
from tests.faults.in_thread import drain, export, found
from tests.faults.topologies import form_cluster, move_slot
from tests.stories import Told, flag, parsed, sell


def by_class(path):
    found = defaultdict(list)
    for row in rows(path):
        found[class_of(row["symbol"])].append(row)
    return found


def test_partitions_announce_once_and_see_a_senders_gaps_whole():
    orders = [sell(f"S{n}", 1, 3, symbol=f"C{n}", source="desk", seq=n) for n in (1, 2, 3, 5, 5)]
    chain = Chain(Settings(), partitions=4)
    told = Told(chain.step(parsed([*orders, flag("A", False), flag("A", True, by=["x"])])))
    assert (told.notices, sorted(told.rejects)) == (
        ["gap", "excluded"],
        ["duplicate", "not_authorised"],
    )
    assert sum(tally.events for tally in chain.tallies()) == 7


@pytest.mark.slow
def test_four_partitions_on_a_cluster_trade_as_one_process_does(tmp_path):
    day = simulated(tmp_path / "day.jsonl", "--seconds", 12, "--series", 160)
    onparity("replay", day, "--config", CONFIG, "--out", tmp_path / "one")
    with ExitStack() as stack:
        nodes, clients = form_cluster(stack, tmp_path)
        where = "--redis", nodes[0].url, "--partitions", 4, "--config", CONFIG
        for name in READS:
            stack.enter_context(started("serve", name, *where, "--metrics-port", 0))
        feed = stack.enter_context(
            started("feed", day, *where, "--speed", 1, stdout=subprocess.PIPE)
        )
        eventually(lambda: clients[2].exists("onparity:{0}:trades"))
        assert move_slot("{0}", clients[2], clients[1], nodes[1].port, clients) > 8
        assert feed.poll() is None
        nodes[1].start()
        assert feed.wait(90) == 0
        onparity("export", "--redis", nodes[2].url, "--out", tmp_path / "four")
    for name in ("trades.csv", "orders.csv", "nbbo.csv"):
        assert by_class(tmp_path / "four" / name) == by_class(tmp_path / "one" / name)
    assert len(by_class(tmp_path / "one/trades.csv")) == 8


def test_an_impatient_sender_outlasts_a_migration_and_every_node_is_checked(tmp_path):
    with ExitStack() as stack:
        nodes, clients = form_cluster(stack, tmp_path)
        exchange, sent = found(nodes[0]), 0
        exchange.server.patience_s = 0
        drain(exchange)
        moving = stack.enter_context(ThreadPoolExecutor()).submit(
            move_slot, "{0}", clients[2], clients[1], nodes[1].port, clients
        )
        while not moving.done():
            intake.send(exchange, parsed([sell(f"S{sent}", 1, 3)]))
            sent += 1
        assert moving.result() > 5
        drain(exchange)
        summary = export(exchange, tmp_path / "out")
        assert (summary.orders, summary.rejects) == (sent, 0)

        clients[1].config_set("maxmemory", "1gb", "maxmemory-policy", "allkeys-lru")
        with pytest.raises(InputError, match=f"node 127.0.0.1:{nodes[1].port} .* may evict"):
            Server(nodes[0].url)
