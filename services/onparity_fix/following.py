"""Waits for the exchange's records, so that the acceptor can wait for them and its peers at once.

A thread for each partition blocks on Redis, queues what it reads, and wakes the acceptor.
"""

import socket
import threading
from contextlib import suppress
from queue import Queue
from typing import Final, NamedTuple

from onparity_core.streams.connection import DirectConnection
from onparity_core.streams.entries import Entry, entries_of
from onparity_core.streams.exchange import Exchange

STREAMS: Final = ("reports", "trades", "reviews")
"""Notices are in `reviews`."""
PAGE_ENTRIES: Final = 16
PAGES_AHEAD: Final = 16
STEP_BYTES: Final = 1 << 20
"""A step takes no further page after so much."""
BLOCK_MS: Final = 500


class StreamPage(NamedTuple):
    name: str
    """`PARTITION:STREAM`"""
    stream: str
    entries: list[Entry]


class Follower:
    def __init__(self, exchange: Exchange, places: dict[str, tuple[int, str]]) -> None:
        self._exchange = exchange
        self._starts = {name: place[1].encode() for name, place in places.items()}
        self._read: Queue[StreamPage | Exception] = Queue(PAGES_AHEAD)
        self.wakeup, self._waker = socket.socketpair()
        self.wakeup.setblocking(False)
        self._waker.setblocking(False)

    def start(self) -> None:
        for partition in range(self._exchange.partitions):
            threading.Thread(target=self._follow, args=(partition,), daemon=True).start()

    def pages(self) -> list[StreamPage]:
        """Those that have been read. A trade never comes before its order's steps."""
        with suppress(BlockingIOError):
            self.wakeup.recv(4096)
        pages, size = [], 0
        for _ in range(self._read.qsize()):
            if isinstance(page := self._read.get(), Exception):
                raise page
            pages.append(page)
            size += sum(len(fields.get(b"batch", b"")) for _, fields in page.entries)
            if size >= STEP_BYTES:
                self._wake()
                break
        return pages

    def _follow(self, partition: int) -> None:
        server, keys = self._exchange.server, self._exchange.keys(partition)
        after = {keys(stream): self._starts[f"{partition}:{stream}"] for stream in STREAMS}
        line = DirectConnection(server, keys("reports"))
        try:
            while True:
                found = self._wait(line, after)
                for stream, key in zip(STREAMS, after):
                    entries = found.get(key.encode(), [])
                    if entries and server.replicas:
                        span = b"(" + after[key], entries[-1][0]
                        entries = server.confirmed("xrange", key, *span, PAGE_ENTRIES)
                    if entries:
                        after[key] = entries[-1][0]
                        self._hand_over(StreamPage(f"{partition}:{stream}", stream, entries))
                    if len(entries) == PAGE_ENTRIES:
                        break
        except Exception as error:
            self._hand_over(error)

    def _wait(self, line: DirectConnection, after: dict[str, bytes]) -> dict[bytes, list[Entry]]:
        how = "COUNT", PAGE_ENTRIES, "BLOCK", BLOCK_MS, "STREAMS"
        if reply := line.ask("XREAD", *how, *after, *after.values()):
            return {key: entries_of(entries) for key, entries in reply}
        # Either the streams are quiet or the line is down, and this way mends it.
        return dict(self._exchange.server.call("xread", after, PAGE_ENTRIES, BLOCK_MS) or ())

    def _hand_over(self, page: StreamPage | Exception) -> None:
        self._read.put(page)
        self._wake()

    def _wake(self) -> None:
        with suppress(BlockingIOError):
            self._waker.send(b".")
