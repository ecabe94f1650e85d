"""A service's state rebuilt from its snapshot and its input stream, with nothing published."""

import math
from collections.abc import Iterator

from onparity_core.machine.base import Machine, Partition
from onparity_core.protocol.events import Message, Reject
from onparity_core.streams.deaths import COPY
from onparity_core.streams.entries import Decoded, Entry, is_past
from onparity_core.streams.exchange import Exchange, check_format
from onparity_core.streams.watch import Watch

PAGE_ENTRIES = 64


class Replica:
    """A service recovers as one, and the gateway answers questions from one."""

    def __init__(
        self, exchange: Exchange, service: type[Machine], partition: int, watch: Watch | None = None
    ) -> None:
        self._exchange, self._partition = exchange, partition
        self._watch = watch or Watch(exchange, COPY + service.name, partition, service.reads, True)
        self._server, self._input = exchange.server, exchange.keys(partition)(service.reads)
        where = Partition(partition, exchange.partitions)
        saved = self._server.call("hgetall", exchange.keys(partition)("snapshot", service.name))
        if saved:
            check_format(saved[b"format"], f"the snapshot of {service.name}")
            self.machine = service.restore(saved[b"state"], where)
        else:
            self.machine = service(exchange.first_settings(), where)
        self.entries = int(saved.get(b"entries", 0))
        self.cursor: bytes = saved.get(b"cursor", b"0-0")
        before_mail = exchange.checkpoints(partition).text(f"{service.name}.before_mail")
        self._before_mail = int(before_mail) if before_mail else math.inf
        self.owed: list[Message] = []
        """Mail for the entries that a release without mail handled."""

    def catch_up(self, cursor: bytes) -> Iterator[int]:
        """Replays the input up to `cursor`, yielding the number of events after each page.

        It stops at a missing entry, which leaves `entries` short of the checkpoint's.
        """
        if cursor != self.cursor:
            # Nothing that the service has committed can be set aside any more.
            self._watch.look(self._exchange.checkpoints(self._partition))
        while page := self._page(cursor):
            events = 0
            for entry in page:
                if is_past(entry, self.machine.reads, self.entries + 1):
                    self._watch.rest(self.entries)
                    return
                self.machine.predates_mail = self.entries < self._before_mail
                events += len(self._watch.go_through(self.entries + 1, entry, self).batch)
                self.machine.predates_mail = False
                self.entries, self.cursor = self.entries + 1, entry[0]
            self._watch.rest(self.entries)
            yield events

    def open(self, entry: Entry, decoded: Decoded) -> int:
        return self.machine.open(decoded.batch, decoded.entered_us * 1000)

    def take(self, end: int) -> None:
        while not self.machine.work(end):
            self._drop_output()
        self._drop_output()

    def pass_over(self, reject: Reject) -> None:
        self.machine.set_aside(reject)
        self._drop_output()

    def _drop_output(self) -> None:
        for mail in self.machine.give().get("mail", ()):
            if self.machine.predates_mail:
                self.owed += mail.messages

    def _page(self, cursor: bytes) -> list[Entry]:
        if cursor == self.cursor:
            return []
        return list(
            self._server.call("xrange", self._input, b"(" + self.cursor, cursor, PAGE_ENTRIES)
        )
