"""Reads one stream from a given id on, through a FastStream subscriber with no consumer group."""

from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from typing import Any

from faststream import AckPolicy
from faststream.message import StreamMessage
from faststream.redis import RedisBroker, RedisClusterBroker, StreamSub

from onparity_core.streams.connection import DirectConnection, Server, log
from onparity_core.streams.entries import Entry, entries_of
from onparity_core.streams.nodes import TIMEOUT_S

READ_ENTRIES = 64
READ_ON_ENTRIES = 256
READ_BYTES = 1 << 22
"""Reading on asks for about this much, going by the size of the last entry."""
BLOCK_MS = 2000
MOMENT_MS = 20


async def _as_it_came(read: Any) -> StreamMessage[Any]:
    return StreamMessage(read, b"", correlation_id="-", message_id="-")


async def _entries(message: StreamMessage[Any]) -> list[Entry]:
    return list(zip(message.raw_message["message_ids"], message.raw_message["data"]))


def read_on(line: DirectConnection, stream: str, last: Entry) -> list[Entry]:
    """Entries that are waiting or come within a moment, at a fraction of a subscriber's cost."""
    count = min(READ_BYTES // (sum(map(len, last[1].values())) + 1) + 1, READ_ON_ENTRIES)
    reply = line.ask("XREAD", "COUNT", count, "BLOCK", MOMENT_MS, "STREAMS", stream, last[0])
    return entries_of(reply[0][1]) if reply else []


@asynccontextmanager
async def subscribed(
    server: Server, stream: str, after: bytes, handle: Callable[[list[Entry]], bytes]
) -> AsyncIterator[None]:
    """Calls `handle` with whatever is waiting, up to a bound, for as long as the context lasts.

    `handle` gives the id to read on from, which lets it read further by itself.
    FastStream swallows a handler's exceptions and reads on, so `handle` must keep its own.
    """
    kind: Any = RedisClusterBroker if server.is_cluster else RedisBroker
    broker = kind(
        server.node_url,
        logger=None,
        apply_types=False,
        graceful_timeout=0,
        socket_timeout=TIMEOUT_S,
    )
    reading = StreamSub(
        stream,
        last_id=after.decode(),
        batch=True,
        max_records=READ_ENTRIES,
        polling_interval=BLOCK_MS,
    )

    async def on_entries(entries: list[Entry]) -> None:
        subscriber.last_id = handle(entries).decode()

    subscriber = broker.subscriber(
        stream=reading, parser=_as_it_came, decoder=_entries, ack_policy=AckPolicy.MANUAL
    )
    subscriber(on_entries)

    try:
        # A start that fails leaves the stream unread, which the caller's watchdog sees.
        try:
            await broker.start()
        except Exception as error:
            log.warning("cannot subscribe to %s: %s", stream, error)
        yield
    finally:
        with suppress(Exception):
            await broker.stop()
