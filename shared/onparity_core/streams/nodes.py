"""Clients of a server or a cluster, and whether each node is fit to hold an exchange."""

import logging
from contextlib import suppress
from typing import Any, NamedTuple

from redis import Redis, RedisCluster, exceptions
from redis.backoff import NoBackoff
from redis.retry import Retry

from onparity_core.streams.refusals import is_unreached
from onparity_core.values.errors import InputError

Info = dict[str, Any]
"""A node's answer to `INFO`."""

log = logging.getLogger("onparity")

TIMEOUT_S = 10


class Link(NamedTuple):
    """A replica, as its primary sees it."""

    host: str
    port: int
    is_online: bool
    """False until it has its first copy of the data."""
    offset: int
    """How much of the primary's history it has confirmed."""
    silent_s: int


def links_of(info: Info) -> list[Link]:
    listed = (info.get(f"slave{n}") for n in range(info.get("connected_slaves", 0)))
    return [
        Link(str(each["ip"]), each["port"], each["state"] == "online", each["offset"], each["lag"])
        for each in listed
        if each
    ]


def client_of(url: str, is_cluster: bool = False, timeout_s: float = TIMEOUT_S) -> Any:
    """Its own retries are off, since they could send a command twice."""
    options: dict[str, Any] = {
        "protocol": 2,
        "retry": Retry(NoBackoff(), 0),
        "socket_timeout": timeout_s,
        "socket_connect_timeout": min(timeout_s, 3),
    }
    if is_cluster:
        return RedisCluster.from_url(url, require_full_coverage=False, **options)
    return Redis.from_url(url, **options)


def infos_of(client: Any) -> dict[str, Info]:
    """By address, of each node of a cluster that answers. A lone server's address is empty."""
    if not isinstance(client, RedisCluster):
        return {"": client.info()}
    infos = {}
    for node in client.nodes_manager.nodes_cache.copy().values():
        try:
            infos[node.name] = client.get_redis_connection(node).info()
        except exceptions.RedisError as error:
            if not is_unreached(error):
                raise
    return infos


def check_node(name: str, info: Info) -> None:
    if int(str(info["redis_version"]).split(".")[0]) < 7:
        raise InputError(f"{name} is Redis {info['redis_version']}; onparity needs 7.0")
    if "sentinel" in (info.get("redis_mode"), info.get("server_mode")):
        raise InputError(f"{name} is a sentinel: write redis+sentinel://HOST:PORT/NAME")
    # Even the volatile policies would evict leases, and the positions of feeds.
    if (policy := info.get("maxmemory_policy", "noeviction")) != "noeviction":
        danger = f"{name} may evict keys under {policy}: set maxmemory-policy to noeviction"
        if info.get("maxmemory"):
            raise InputError(danger)
        log.warning("%s before you set maxmemory", danger)


def members_of(client: Any) -> dict[str, Info]:
    """As `infos_of`, with the nodes that hold no slot as yet, to which one may move."""
    infos = infos_of(client)
    for name in client.cluster_nodes().keys() - infos.keys():
        host, _, port = name.rpartition(":")
        pool = client.get_redis_connection(client.get_default_node()).connection_pool
        with suppress(exceptions.ConnectionError, exceptions.TimeoutError):
            where = pool.connection_kwargs | {"host": host, "port": int(port)}
            with Redis.from_pool(type(pool)(pool.connection_class, **where)) as node:
                infos[name] = node.info()
    return infos
