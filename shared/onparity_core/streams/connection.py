"""A connection to one Redis server, a primary behind sentinels, or a cluster."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from hiredis import pack_command
from redis import exceptions

from onparity_core.streams import nodes, refusals, scripts
from onparity_core.streams.address import no_url, parse_address, redact
from onparity_core.streams.promotion import promotion_risk
from onparity_core.streams.scripts import Script
from onparity_core.streams.sentinels import Lookout, Primary

T = TypeVar("T")
log = logging.getLogger("onparity")

FOREVER = float("inf")
MOVE_S = 10
"""Even a caller with no patience waits this long for a slot or a primary that is moving."""
REPLICAS_MS = 4000
RECOUNT_MS = 100


class Server:
    """Runs commands, and waits out a lost connection or a passing refusal for `patience_s`.

    Every command sent through here is safe to send twice.
    """

    def __init__(self, url: str, patience_s: float = 0) -> None:
        self.url, self.patience_s = url, patience_s
        self.name = redact(url)
        self.replicas = 0
        """How many must have a write before it counts."""
        self.is_cluster = False
        self.client: Any = None
        self.node_url = ""
        """Where the client leads at present, as another client of redis-py would take it."""
        self.moves = 0
        """How often its sockets were given up, in case they led to a demoted node."""
        self._address = parse_address(url)
        self._lookout: Lookout | None = None
        self.persist(self._connect)

    def _connect(self) -> None:
        try:
            if self._address.sentinels and self._lookout is None:
                self._lookout = Lookout(self._address)
            url = self._lookout.primary.url if self._lookout else self._address.url()
            client = nodes.client_of(url)
            infos = nodes.infos_of(client)
        except (ValueError, TypeError):
            raise no_url(self.url) from None
        self.is_cluster = bool(infos[""].get("cluster_enabled"))
        if self.is_cluster:
            client.close()
            client = nodes.client_of(url, is_cluster=True)
            infos = nodes.members_of(client)
        for node, info in infos.items():
            nodes.check_node(f"node {node} of {self.name}" if node else self.name, info)
        self.client, self.node_url = client, url
        self.moves += 1

    def persist(self, action: Callable[[], T]) -> T:
        began, pause_s, told = 0.0, 0.02, ""
        while True:
            try:
                if self._lookout and self.node_url not in ("", self._lookout.primary.url):
                    self._connect()
                result = action()
            except refusals.ERRORS as error:
                if fault := refusals.lasting(error, self.name):
                    raise fault from None
                began = began or time.monotonic()
                moved = self._look_again(error)
                if time.monotonic() - began >= max(self.patience_s, MOVE_S * moved):
                    raise refusals.gave_up(error, self.name) from None
                if told != type(error).__name__:
                    log.warning("waiting for Redis at %s: %s", self.name, error)
                told = type(error).__name__
                time.sleep(pause_s)
                pause_s = min(pause_s * 2, 0.5)
            else:
                if told:
                    log.info("Redis at %s answers again", self.name)
                return result

    def _look_again(self, error: Exception) -> bool:
        """Finds out anew where the keys are. Gives whether they have moved, or are moving."""
        is_moving = refusals.is_moving(error)
        if self.client is None:
            return False
        with suppress(*refusals.ERRORS):
            if self.is_cluster:
                self.client.nodes_manager.initialize()
            elif is_moving or refusals.is_unreached(error):
                # Behind one address, a pooled socket would lead to the demoted node for ever.
                self.client.connection_pool.disconnect(inuse_connections=False)
        self.moves += 1
        return is_moving

    def call(self, command: str, *args: Any, **options: Any) -> Any:
        """Calls the client's method of that name."""
        return self.persist(lambda: getattr(self.client, command)(*args, **options))

    def confirmed(self, command: str, key: str, *args: Any) -> Any:
        """As `call`, but it returns only what a failover cannot take back."""
        return self.persist(
            lambda: self._ask(key, lambda client: getattr(client, command)(key, *args))
        )

    def write(self, command: str, key: str, *args: Any) -> Any:
        """A small write, in Redis's own words, that even a full server takes."""
        return self.run(scripts.WRITE, [key], command, *args)

    def run(self, script: Script, keys: list[str], *args: Any) -> Any:
        def send(*how: str) -> Any:
            command = *how, len(keys), *keys, *args
            if not script.confirmed:
                return self.client.execute_command(*command)
            return self._ask(keys[0], lambda client: client.execute_command(*command))

        def attempt() -> Any:
            try:
                return send("EVALSHA", script.sha)
            except exceptions.NoScriptError:
                return send("EVAL", script.source)

        return self.persist(attempt)

    def _ask(self, key: str, question: Callable[[Any], Any]) -> Any:
        if not self.replicas:
            return question(self.client)
        if self._lookout:
            return self._ask_behind_sentinels(key, question)
        together = self.node_of(key).pipeline(transaction=False)
        question(together)
        _add_wait(together, key, self.replicas, REPLICAS_MS)
        answer, _, copies = _replies(together)
        if copies < self.replicas:
            raise refusals.UnconfirmedError(self._too_few(copies))
        return answer

    def _ask_behind_sentinels(self, key: str, question: Callable[[Any], Any]) -> Any:
        """`WAIT` counts replicas of any kind, so their offsets tell which ones have the write."""
        wanted = max(self.replicas, self._steady_primary().heirs())
        deadline = time.monotonic() + REPLICAS_MS / 1000
        together = self.client.pipeline(transaction=False)
        question(together)
        together.info("replication")
        _add_wait(together, key, wanted, RECOUNT_MS)
        answer, written, *_, latest = _replies(together.info("replication"))
        while True:
            self._steady_primary()
            if latest["master_replid"] != written["master_replid"]:
                raise refusals.FailingOverError("the primary has changed")
            links, offset = nodes.links_of(latest), written["master_repl_offset"]
            holders = [link for link in links if link.is_online and link.offset > offset]
            risk = self.promotion_risk(links, holders)
            if not risk and len(holders) >= self.replicas:
                return answer
            if time.monotonic() >= deadline:
                raise refusals.UnconfirmedError(risk or self._too_few(len(holders)))
            _add_wait(together, key, len(holders) + 1, RECOUNT_MS)
            *_, latest = _replies(together.info("replication"))

    def _too_few(self, copies: int) -> str:
        return f"{copies} of {self.replicas} replicas have answered"

    def _steady_primary(self) -> Primary:
        assert self._lookout
        primary = self._lookout.primary
        if primary.is_failing_over or primary.url != self.node_url:
            raise refusals.FailingOverError("the sentinels are changing the primary")
        return primary

    def promotion_risk(self, links: list[nodes.Link], holders: list[nodes.Link]) -> str:
        """How the sentinels could lose a write that only `holders` have, against `replicas`."""
        if not (self._lookout and self.replicas):
            return ""
        return promotion_risk(self._lookout.primary.views, links, holders, self.replicas)

    def node_of(self, key: str) -> Any:
        """A client of the one node that holds the key."""
        client = self.client
        return (
            client.get_redis_connection(client.get_node_from_key(key))
            if self.is_cluster
            else client
        )

    def close(self) -> None:
        if self._lookout:
            self._lookout.stop()
        self.client.close()


def _add_wait(together: Any, key: str, copies: int, timeout_ms: int) -> None:
    """`WAIT` answers only for its own connection's last write, so one goes before it."""
    together.eval(scripts.WRITE.source, 1, key.partition("}")[0] + "}:mark", "SET", 1)
    together.execute_command("WAIT", copies, timeout_ms)


def _replies(together: Any) -> list[Any]:
    replies: list[Any] = together.execute(raise_on_error=False)
    for reply in replies:
        if isinstance(reply, Exception):
            raise reply
    return replies


class DirectConnection:
    """One connection, held for one thread and one key's node. It costs half of the client's way.

    It mends nothing. After any error `ask` gives None, and the caller goes through `Server`.
    """

    def __init__(self, server: Server, key: str) -> None:
        self._server, self._key = server, key
        self._pool: Any = None
        self._connection: Any = None
        self._moves = 0

    def ask(self, *command: Any) -> Any:
        return self._receive() if self._send(command) else None

    def run(self, script: Script, keys: list[str], *args: Any) -> Any:
        """As `Server.run`, which it falls back on. The script must be safe to run twice."""
        return self.begin(script, keys, *args)()

    def begin(self, script: Script, keys: list[str], *args: Any) -> Callable[[], Any]:
        """As `run`, but it gives a function that waits for the answer. Ask nothing before that."""
        command = "EVALSHA", script.sha, len(keys), *keys, *args
        is_sent = not self._server.replicas and self._send(command)
        return lambda: (is_sent and self._receive()) or self._server.run(script, keys, *args)

    def _send(self, command: tuple[Any, ...]) -> bool:
        try:
            if self._moves != self._server.moves:
                self._hang_up()
            if self._connection is None:
                self._pool = self._server.node_of(self._key).connection_pool
                self._connection = self._pool.get_connection()
            self._connection.send_packed_command([pack_command(command)])
        except refusals.ERRORS:
            self._hang_up()
        return self._connection is not None

    def _receive(self) -> Any:
        try:
            return self._connection.read_response()
        except refusals.ERRORS:
            self._hang_up()
            return None

    def _hang_up(self) -> None:
        self._moves = self._server.moves
        if self._connection is not None:
            self._connection.disconnect()
            self._pool.release(self._connection)
            self._connection = None
