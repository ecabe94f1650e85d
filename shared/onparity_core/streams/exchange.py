"""An exchange as Redis holds it: its record of settings, and each partition's checkpoints."""

import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

import msgspec
from redis.exceptions import ResponseError

from onparity_core.parsing.settings_file import differences
from onparity_core.protocol.views import Tally
from onparity_core.rules.settings import Settings
from onparity_core.streams import refusals, scripts
from onparity_core.streams.connection import Server, log
from onparity_core.streams.layout import FORMAT, NAMESPACE, PARTITIONS_AT_MOST, READS, Keys
from onparity_core.streams.metrics import Status
from onparity_core.values.errors import DataLostError, InputError
from onparity_core.values.times import SECOND

ARCHIVED_LAPSES_MS = 10_000
PRESENT_WITHIN_NS = 5 * SECOND
"""An exchange goes live once its own time is so near the present."""


def check_format(version: bytes | None, what: str) -> None:
    if int(version or FORMAT) > FORMAT:
        raise InputError(f"{what} has format {int(version or 0)}: upgrade onparity to read it")


class Checkpoints(NamedTuple):
    """One partition's counters at one moment. `scripts` says what they are."""

    fields: dict[bytes, bytes]

    def count(self, name: str) -> int:
        return int(self.fields.get(name.encode(), 0))

    def text(self, name: str) -> str:
        return self.fields.get(name.encode(), b"").decode()

    def waiting(self, service: str) -> int:
        """Events that this service has yet to read."""
        return max(self.count(f"{READS[service]}.events") - self.count(f"{service}.events"), 0)

    def backlog(self) -> int:
        """Events that some service has yet to read."""
        return sum(map(self.waiting, READS))

    def tally(self) -> Tally:
        saved = self.fields.get(b"quote.tally")
        return msgspec.msgpack.decode(saved, type=Tally) if saved else Tally()


class Exchange:
    def __init__(
        self, server: Server, namespace: str = NAMESPACE, replicas: int | None = None
    ) -> None:
        """`replicas`, if given, is recorded when it is opened, for all who open it later."""
        self._replicas = replicas
        self.server, self.namespace = server, namespace
        self._record_key = self.keys(0)("exchange")
        self.partitions = 0
        self.id = ""

    def keys(self, partition: int) -> Keys:
        return Keys(self.namespace, partition)

    def open(self, partitions: int | None = None) -> "Exchange":
        """Joins the exchange, or founds it with this many partitions."""
        founding = {"format": FORMAT, "partitions": partitions or 1, "id": secrets.token_hex(8)}
        if not self.exists():
            for field, value in founding.items():
                self.server.write("HSETNX", self._record_key, field, value)
        record = self.server.call("hmget", self._record_key, list(founding))
        check_format(record[0], "the exchange")
        self.partitions, self.id = int(record[1]), record[2].decode()
        if partitions not in (None, self.partitions):
            raise InputError(
                f"this exchange has {self.partitions} partitions, not {partitions}; "
                "the number is fixed when it is first started or fed"
            )
        recorded = int(self.server.call("hget", self._record_key, "replicas") or 0)
        if self._replicas not in (None, recorded):
            self.server.replicas = 0
            self.server.write("HSET", self._record_key, "replicas", self._replicas)
        self.server.replicas = recorded if self._replicas is None else self._replicas
        return self

    def show_archived(self, events: int) -> None:
        """About how many events have their records on disk. It lapses unless it is renewed."""
        self.server.run(scripts.SHOW, [self.keys(0)("archived")], events, ARCHIVED_LAPSES_MS)

    def unarchived(self) -> int:
        """Events whose records a running archive has yet to put on disk. 0 if none is running."""
        archived = self.server.call("get", self.keys(0)("archived"))
        if archived is None:
            return 0
        return sum(each.events for each in self.tallies()) - int(archived)

    def check_rights(self) -> None:
        """Refuses a user who could not run a service."""
        if lacking := self.server.run(scripts.LACKING, [self._record_key]):
            names = ", ".join(name.decode() for name in lacking)
            raise InputError(
                f"the ACL of Redis at {self.server.name} is too narrow: it lacks {names}"
            )

    def touch(self) -> None:
        """A write, by which one who otherwise only reads finds that its node was demoted."""
        self.server.run(scripts.TOUCH, [self._record_key])

    def exists(self) -> bool:
        return bool(self.server.call("hexists", self._record_key, "id"))

    def join(self) -> "Exchange":
        if not self.exists():
            self.check_alarms()
            raise InputError(f"{self.server.name} holds no exchange named {self.namespace}")
        return self.open()

    def await_settings(self) -> None:
        """Joins once a service has recorded the settings, so as not to record the defaults."""
        if self.settings() is None:
            log.info("waiting for the first service to start")
        while self.settings() is None:
            time.sleep(0.2)
        self.open()

    def rejoin(self) -> "Exchange":
        """Joins an exchange that is known to have been there."""
        if not self.exists():
            raise DataLostError(f"Redis has lost the exchange named {self.namespace}")
        return self.open()

    def agree_on(self, settings: Settings | None) -> Settings:
        """The recorded settings. The first caller's are recorded, and other ones are refused."""
        if self.settings() is None:
            first = (settings or Settings()).encode()
            self.server.write("HSETNX", self._record_key, "first_settings", first)
        recorded = self.settings()
        assert recorded is not None
        if settings is not None and (changes := differences(recorded, settings)):
            raise InputError(
                f"these settings differ from the recorded ones ({'; '.join(changes[:3])}): "
                "start without them, or apply them with `onparity configure`"
            )
        return recorded

    def settings(self) -> Settings | None:
        current, first = self.server.call("hmget", self._record_key, "settings", "first_settings")
        return Settings.decode(current or first) if first else None

    def first_settings(self) -> Settings:
        """Those that held at the start of the streams. Changes ride the streams themselves."""
        first = self.server.call("hget", self._record_key, "first_settings")
        if first is None:
            raise DataLostError("the exchange's recorded settings are gone")
        return Settings.decode(first)

    def is_changing(self) -> bool:
        """Whether a change of settings was begun and not recorded. Any partition may have it."""
        return bool(self.server.call("hget", self._record_key, "change"))

    def begin_change(self, settings: Settings) -> str:
        """Gives the name to send it under, which is the same when it is taken up again."""
        name, begun = self.server.call("hmget", self._record_key, "change", "change_to")
        if name and not differences(Settings.decode(begun), settings):
            return str(name.decode())
        name = f"change-{secrets.token_hex(12)}"
        self.server.write("HSET", self._record_key, "change", name, "change_to", settings.encode())
        return name

    def record_settings(self, settings: Settings) -> None:
        self.server.write("HSET", self._record_key, "settings", settings.encode(), "change", "")

    def is_live(self) -> bool:
        return bool(self.server.call("hexists", self._record_key, "live"))

    def go_live(self) -> bool:
        """Lets the wall clock in from now on, unless a recording is being fed."""
        if not self.server.call("exists", self.keys(0)("recording")):
            self.server.write("HSET", self._record_key, "live", 1)
        return self.is_live()

    @contextmanager
    def recording(self) -> Iterator[None]:
        """Keeps the exchange from going live until just after the block. A crash takes a day."""
        key = self.keys(0)("recording")
        self.server.write("SET", key, 1, "EX", 86_400)
        try:
            yield
        finally:
            with suppress(*refusals.ERRORS):
                self.server.client.expire(key, 10)

    def checkpoints(self, partition: int, confirmed: bool = False) -> Checkpoints:
        """With `confirmed`, no failover can take back what it counts."""
        ask = self.server.confirmed if confirmed else self.server.call
        checkpoints = Checkpoints(ask("hgetall", self.keys(partition)("ledger")))
        check_format(checkpoints.fields.get(b"format"), "the checkpoint")
        return checkpoints

    def all_checkpoints(self, confirmed: bool = False) -> list[Checkpoints]:
        return [self.checkpoints(partition, confirmed) for partition in range(self.partitions)]

    def tallies(self) -> list[Tally]:
        return [checkpoints.tally() for checkpoints in self.all_checkpoints()]

    def statuses(self) -> list[Status]:
        """Of the services that are alive. A status lapses with its lease."""
        saved = [
            status
            for keys in map(self.keys, range(self.partitions))
            for status in self.server.call("mget", [keys("status", name) for name in READS])
        ]
        return [msgspec.msgpack.decode(status, type=Status) for status in saved if status]

    def entries_added(self, partition: int) -> int:
        """All that the input stream was ever given, by onparity or by any other client."""

        def added() -> int:
            try:
                info = self.server.client.xinfo_stream(self.keys(partition)("input"))
            except ResponseError as error:
                if "no such key" not in str(error):
                    raise
                return 0
            return int(info["entries-added"])

        return self.server.persist(added)

    def raise_alarm(self, partition: int, alarm: str) -> None:
        """Leaves word of lost data where `status`, `export` and `/health` will find it."""
        self.server.write("HSET", self.keys(partition)("ledger"), "alarm", alarm)

    def alarm(self) -> str:
        """The first that stands in any partition, if one does."""
        alarms = (
            self.checkpoints(partition).text("alarm") for partition in self._with_checkpoints()
        )
        return next(filter(None, alarms), "")

    def _with_checkpoints(self) -> range:
        """An alarm can outlast the exchange's record, and with it the number of partitions."""
        return range(self.partitions or PARTITIONS_AT_MOST)

    def check_alarms(self) -> None:
        if alarm := self.alarm():
            raise DataLostError(alarm)

    def clear_alarms(self) -> None:
        for partition in self._with_checkpoints():
            self.server.write("HDEL", self.keys(partition)("ledger"), "alarm")

    def erase(self) -> None:
        keys = self.server.persist(
            lambda: list(self.server.client.scan_iter(f"{self.namespace}:{{*", count=1000))
        )
        for key in keys:
            self.server.call("unlink", key)
