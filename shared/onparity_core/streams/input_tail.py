"""Follows what is added to the input, whoever adds it."""

import time
from collections.abc import Iterator

from onparity_core.protocol.events import Message
from onparity_core.streams.entries import decode_entry
from onparity_core.streams.exchange import Exchange

PAGE_ENTRIES = 50


class MissedError(Exception):
    """Entries left the input before they were read."""


class InputTail:
    """It starts at the end of each partition's input."""

    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._places = [self._extent(partition)[1:] for partition in range(exchange.partitions)]
        """How many entries each partition had been given, and the id of the last."""

    def keep_for(self, seconds: float) -> None:
        """For so long, the quote service leaves the input's last seconds in place when it trims."""
        exchange, until_ms = self._exchange, int((time.time() + seconds) * 1000)
        for partition in range(exchange.partitions):
            ledger = exchange.keys(partition)("ledger")
            exchange.server.write("HSET", ledger, "input.followed_until", until_ms)

    def read(self) -> Iterator[list[Message]]:
        """A page at a time: the new events, other than those that travel as packed rows."""
        for partition in range(self._exchange.partitions):
            key, is_behind = self._exchange.keys(partition)("input"), True
            while is_behind:
                count, last = self._places[partition]
                page = self._exchange.server.call("xrange", key, last, "+", PAGE_ENTRIES)
                is_behind = len(page) == PAGE_ENTRIES
                # A trim takes from the front, so nothing is missing after an entry that is there.
                if page and page[0][0] == last:
                    del page[0]
                elif self._extent(partition)[0] > count:
                    raise MissedError
                if page:
                    batches = (decode_entry(entry, "input", 0).batch for entry in page)
                    yield [message for batch in batches for message in batch.messages]
                    self._places[partition] = count + len(page), page[-1][0]

    def _extent(self, partition: int) -> tuple[int, int, bytes]:
        """How many entries were trimmed, how many were ever added, and the id of the last."""
        server, key = self._exchange.server, self._exchange.keys(partition)("input")
        if not server.call("exists", key):
            return 0, 0, b"0-0"
        info = server.call("xinfo_stream", key)
        added = info["entries-added"]
        return added - info["length"], added, info["last-generated-id"]
