"""What the sentinels say of the primary, kept fresh so that every process moves together."""

import threading
from contextlib import suppress
from typing import NamedTuple

from redis import exceptions

from onparity_core.streams.address import Address
from onparity_core.streams.nodes import client_of
from onparity_core.values.errors import InputError

TIMEOUT_S = 1
ASK_EVERY_S = 0.5


class Primary(NamedTuple):
    epoch: int
    url: str
    heirs: int
    """The replicas that a failover could promote."""
    is_failing_over: bool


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
            with suppress(exceptions.RedisError, InputError):
                latest = self._ask_all()
                self.primary = latest if latest.epoch >= self.primary.epoch else self.primary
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
        return latest._replace(is_failing_over=any(each.is_failing_over for each in peers))

    def _ask(self, number: int) -> Primary:
        # In this order, a replica that has just been promoted comes with word of the failover.
        replicas = self._clients[number].sentinel_slaves(self._address.primary)
        primary = self._clients[number].sentinel_master(self._address.primary)
        heirs = sum(
            not (each["is_sdown"] or each["is_disconnected"])
            and each.get("master-link-status") == "ok"
            and int(each.get("slave-priority", each.get("replica-priority", 1))) > 0
            for each in replicas
        )
        url = self._address.at(primary["ip"], primary["port"]).url()
        return Primary(int(primary["config-epoch"]), url, heirs, "failover" in primary["flags"])
