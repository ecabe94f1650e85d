"""What the sentinels say of the primary, kept fresh so that every process moves together."""

import threading
from typing import Any, NamedTuple

from redis import exceptions

from onparity_core.streams.address import Address
from onparity_core.streams.nodes import client_of
from onparity_core.streams.promotion import KnownReplica, SentinelView
from onparity_core.values.errors import InputError

TIMEOUT_S = 1
ASK_EVERY_S = 0.5
PEER_SILENCE_MS = 2000
"""Sentinels ping each other every second."""


class Primary(NamedTuple):
    epoch: int
    url: str
    is_failing_over: bool
    views: tuple[SentinelView, ...]
    """Of each sentinel that names this primary."""

    def heirs(self) -> int:
        """How many replicas follow it that a failover could promote."""
        return max(
            sum(each.priority > 0 and each.is_linked and not each.is_down for each in view.replicas)
            for view in self.views
        )

    def outdated(self) -> "Primary":
        return self._replace(views=tuple(each._replace(has_majority=False) for each in self.views))


class Lookout:
    def __init__(self, address: Address) -> None:
        self._address, self._stopped = address, threading.Event()
        self._clients = [client_of(each.url(), timeout_s=TIMEOUT_S) for each in address.sentinels]
        self.primary = self._ask_all()
        threading.Thread(target=self._watch, daemon=True).start()

    def stop(self) -> None:
        self._stopped.set()

    def _watch(self) -> None:
        while not self._stopped.wait(ASK_EVERY_S):
            try:
                latest = self._ask_all()
            except (exceptions.RedisError, InputError):
                latest = self.primary.outdated()
            self.primary = latest if latest.epoch >= self.primary.epoch else self.primary.outdated()
        for client in self._clients:
            client.close()

    def _ask_all(self) -> Primary:
        """The best informed decide, and of them the most careful."""
        known, faults = list[Primary](), list[str]()
        for number, sentinel in enumerate(self._address.sentinels):
            try:
                known.append(self._ask(number))
            except exceptions.AuthenticationError:
                refusal = f"the sentinel at {sentinel.host} refused sentinel_password"
                raise InputError(refusal) from None
            except exceptions.RedisError as error:
                if "No such master" not in str(error):
                    faults.append(f"{sentinel.host}: {error}")
        if not known and not faults:
            raise InputError(f"no sentinel knows a primary named {self._address.primary}")
        if not known:
            raise exceptions.ConnectionError(f"no sentinel names the primary ({faults[0]})")
        latest = max(known)
        peers = [each for each in known if each.epoch == latest.epoch]
        return latest._replace(
            is_failing_over=any(each.is_failing_over for each in peers),
            views=tuple(view for each in peers for view in each.views),
        )

    def _ask(self, number: int) -> Primary:
        together, name = self._clients[number].pipeline(transaction=False), self._address.primary
        # In this order, a replica that has just been promoted comes with word of the failover.
        together.sentinel_slaves(name).sentinel_master(name).sentinel_sentinels(name)
        replicas, primary, others = together.execute(raise_on_error=False)
        for reply in (replicas, primary):
            if isinstance(reply, Exception):
                raise reply
        view = SentinelView(
            tuple(map(_known_replica, replicas)),
            unannounced=max(int(primary["num-slaves"]) - len(replicas), 0),
            has_majority=not isinstance(others, Exception) and _is_majority(others),
        )
        url = self._address.at(primary["ip"], primary["port"]).url()
        return Primary(int(primary["config-epoch"]), url, "failover" in primary["flags"], (view,))


def _is_majority(others: list[dict[str, Any]]) -> bool:
    """Whether a sentinel and those of the others that answer it are most of them."""
    heard = sum(int(each["last-ok-ping-reply"]) < PEER_SILENCE_MS for each in others)
    return 2 * (heard + 1) > len(others) + 1


def _known_replica(state: dict[str, Any]) -> KnownReplica:
    return KnownReplica(
        state["ip"],
        int(state["port"]),
        priority=int(state.get("slave-priority", state.get("replica-priority", 1))),
        is_down=state["is_sdown"] or state["is_disconnected"],
        is_linked=state.get("master-link-status") == "ok",
        acts_as_primary=state.get("role-reported") == "master",
    )
