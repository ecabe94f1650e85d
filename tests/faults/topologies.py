"""Real servers in numbers: a cluster, and a primary with replicas and a sentinel."""

import time

from redis import Redis

from onparity.live.child import Child, free_port
from onparity.live.embedded import EmbeddedServer, server_program
from tests.commands import eventually


def client_at(port):
    return Redis("127.0.0.1", port, protocol=2)


def replica_of(stack, port, *options):
    """A copy by way of the disk begins at once, where the other kind waits for more replicas."""
    client_at(port).config_set("repl-diskless-sync", "no")
    following = "--replicaof", "127.0.0.1", str(port), "--repl-diskless-sync", "no", *options
    replica = stack.enter_context(EmbeddedServer(more=following))
    eventually(lambda: client_at(replica.port).info()["master_link_status"] == "up")
    return replica


def sentinel_of(stack, folder, primary, replicas):
    """Gives its port, once it knows the replicas."""
    port, config = free_port(), folder / "sentinel.conf"
    config.write_text(
        f"bind 127.0.0.1\nport {port}\nsentinel monitor venue 127.0.0.1 {primary.port} 1\n"
        "sentinel down-after-milliseconds venue 2000\nsentinel failover-timeout venue 5000\n"
    )
    stack.callback(Child([server_program(), str(config), "--sentinel"]).stop)
    eventually(lambda: len(client_at(port).sentinel_slaves("venue")) == replicas)
    return port


def form_cluster(stack, folder):
    nodes, buses = [], [free_port() for _ in range(3)]
    for number, bus in enumerate(buses):
        options = "--cluster-enabled", "yes", "--cluster-port", str(bus)
        nodes.append(stack.enter_context(EmbeddedServer(folder / f"node{number}", more=options)))
    clients = [client_at(node.port) for node in nodes]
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
