"""Partitions, on one server and on a three-node cluster."""

import subprocess
import time
from collections import defaultdict
from contextlib import ExitStack

from redis import Redis

from onparity.chain import Chain
from onparity.live.child import free_port
from onparity.live.embedded import EmbeddedServer
from onparity_core.settings import Settings
from onparity_core.streams.layout import READS
from onparity_core.symbols import class_of
from tests.commands import CONFIG, eventually, onparity, rows, simulated, started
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


def form_cluster(stack, folder):
    nodes, buses = [], [free_port() for _ in range(3)]
    for number, bus in enumerate(buses):
        options = "--cluster-enabled", "yes", "--cluster-port", str(bus)
        nodes.append(stack.enter_context(EmbeddedServer(folder / f"node{number}", more=options)))
    clients = [Redis(port=node.port, host="127.0.0.1", protocol=2) for node in nodes]
    for client, slots in zip(clients, [(0, 5460), (5461, 10922), (10923, 16383)]):
        client.execute_command("CLUSTER", "ADDSLOTSRANGE", *slots)
        client.execute_command("CLUSTER", "MEET", "127.0.0.1", nodes[0].port, buses[0])
    eventually(lambda: all(b"state:ok" in c.execute_command("CLUSTER", "INFO") for c in clients))
    return nodes, clients


def move_slot(key, source, target, target_port, everyone):
    slot = source.execute_command("CLUSTER", "KEYSLOT", key)
    source_id, target_id = (each.execute_command("CLUSTER", "MYID") for each in (source, target))
    target.execute_command("CLUSTER", "SETSLOT", slot, "IMPORTING", source_id)
    source.execute_command("CLUSTER", "SETSLOT", slot, "MIGRATING", target_id)
    moved = 0
    while keys := source.execute_command("CLUSTER", "GETKEYSINSLOT", slot, 2):
        source.execute_command("MIGRATE", "127.0.0.1", target_port, "", 0, 5000, "KEYS", *keys)
        moved += len(keys)
        time.sleep(0.1)
    for client in (target, *everyone):
        client.execute_command("CLUSTER", "SETSLOT", slot, "NODE", target_id)
    return moved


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
