"""A connection to one Redis server or to a cluster, whichever the URL leads to."""

import logging
import re
import time
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha1
from typing import Any, TypeVar

from redis import Redis, RedisCluster, exceptions
from redis.backoff import NoBackoff
from redis.retry import Retry

from onparity_core.errors import InputError, OnparityError

T = TypeVar("T")
log = logging.getLogger("onparity")

FOREVER = float("inf")
TIMEOUT_S = 10
_PASSING = (
    exceptions.ConnectionError,
    exceptions.TimeoutError,
    exceptions.ClusterError,
    exceptions.RedisClusterException,
    exceptions.TryAgainError,
    exceptions.ReadOnlyError,
    exceptions.OutOfMemoryError,
)


def redact(url: str) -> str:
    """The URL without its password, wherever in it that stands."""
    return re.sub(r"(?i)(password=)[^&]*", r"\1***", re.sub(r"^(\w+://)?.*@", r"\1***@", url))


class Script:
    def __init__(self, source: str) -> None:
        self.source, self.sha = source, sha1(source.encode()).hexdigest()


class Server:
    """Runs commands, and waits out a lost connection for `patience_s`.

    The client's own retries are off. Every command sent through here is safe to send twice.
    """

    def __init__(self, url: str, patience_s: float = 0) -> None:
        self.url, self.patience_s = url, patience_s
        self.name = redact(url)
        self.is_cluster = False
        self.client: Any = None
        self.persist(self._connect)

    def _connect(self) -> None:
        options: dict[str, Any] = {
            "protocol": 2,
            "retry": Retry(NoBackoff(), 0),
            "socket_timeout": TIMEOUT_S,
            "socket_connect_timeout": 3,
        }
        try:
            self.client = Redis.from_url(self.url, **options)
            info = self.client.info()
        except (ValueError, TypeError):
            raise InputError(f"{self.name} is no URL like redis://127.0.0.1:6379") from None
        if int(str(info["redis_version"]).split(".")[0]) < 7:
            raise InputError(f"{self.name} is Redis {info['redis_version']}; onparity needs 7.0")
        # Even the volatile policies would evict leases, and the positions of feeds.
        if (policy := info.get("maxmemory_policy", "noeviction")) != "noeviction":
            danger = (
                f"{self.name} may evict keys under {policy}: set maxmemory-policy to noeviction"
            )
            if info.get("maxmemory"):
                raise InputError(danger)
            log.warning("%s before you set maxmemory", danger)
        if info.get("cluster_enabled"):
            self.is_cluster = True
            self.client.close()
            self.client = RedisCluster.from_url(self.url, require_full_coverage=False, **options)

    def persist(self, action: Callable[[], T]) -> T:
        began, pause_s = None, 0.02
        while True:
            try:
                result = action()
            except exceptions.AuthenticationError:
                raise InputError(f"Redis at {self.name} refused the password") from None
            except exceptions.RedisClusterException as error:
                if isinstance(error.__cause__, exceptions.AuthenticationError):
                    raise InputError(f"Redis at {self.name} refused the password") from None
                began = self._wait(error, began, pause_s)
            except _PASSING as error:
                began = self._wait(error, began, pause_s)
            except exceptions.RedisError as error:
                raise OnparityError(f"Redis at {self.name} answered: {error}") from None
            else:
                if began is not None:
                    log.info("Redis at %s answers again", self.name)
                return result
            pause_s = min(pause_s * 2, 0.5)

    def _wait(self, error: Exception, began: float | None, pause_s: float) -> float:
        now = time.monotonic()
        if now - (began or now) >= self.patience_s:
            raise OnparityError(f"cannot reach Redis at {self.name}: {error}") from None
        if began is None:
            log.warning("waiting for Redis at %s: %s", self.name, error)
        time.sleep(pause_s)
        if self.is_cluster and isinstance(self.client, RedisCluster):
            with suppress(*_PASSING):
                self.client.nodes_manager.initialize()
        return began or now

    def call(self, command: str, *args: Any, **options: Any) -> Any:
        """Calls the client's method of that name."""
        return self.persist(lambda: getattr(self.client, command)(*args, **options))

    def run(self, script: Script, keys: list[str], *args: Any) -> Any:
        def attempt() -> Any:
            try:
                return self.client.execute_command("EVALSHA", script.sha, len(keys), *keys, *args)
            except exceptions.NoScriptError:
                return self.client.execute_command("EVAL", script.source, len(keys), *keys, *args)

        return self.persist(attempt)

    def close(self) -> None:
        self.client.close()


class Line:
    """One connection, held for one thread and one key's node. It costs half of the client's way.

    It mends nothing. After any error it gives None, and the caller goes through `Server`.
    """

    def __init__(self, server: Server, key: str) -> None:
        self._server, self._key = server, key
        self._pool: Any = None
        self._connection: Any = None

    def ask(self, *command: Any) -> Any:
        try:
            if self._connection is None:
                client = self._server.client
                if self._server.is_cluster:
                    client = client.get_redis_connection(client.get_node_from_key(self._key))
                self._pool = client.connection_pool
                self._connection = self._pool.get_connection()
            self._connection.send_command(*command)
            return self._connection.read_response()
        except (exceptions.RedisError, exceptions.RedisClusterException):
            if self._connection is not None:
                self._connection.disconnect()
                self._pool.release(self._connection)
                self._connection = None
            return None
