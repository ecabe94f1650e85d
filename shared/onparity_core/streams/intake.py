"""The way into a running exchange: each event to its class's partition, in batches."""

import time
from collections.abc import Iterator, Sequence

from onparity_core.events import Message, Reject, Sent, class_named
from onparity_core.streams import scripts
from onparity_core.streams.codec import encode_batch
from onparity_core.streams.exchange import Exchange
from onparity_core.symbols import partition_of

BACKLOG_EVENTS = 500_000
"""Senders wait, or are told to, while a partition has this much unread."""
POSITION_KEPT_S = 30 * 86_400


def destinations(message: Message, partitions: int) -> Iterator[tuple[int, Message]]:
    """A market-wide event goes to every partition, and a reject to the first."""
    event = message.event if isinstance(message, Sent) and message.event else message
    if option_class := class_named(event):
        partition = partition_of(option_class, partitions)
        yield partition, message
        if partition and isinstance(message, Sent):
            yield 0, Sent(message.ts, message.seq, message.source, None)
    else:
        for partition in range(1 if isinstance(message, Reject) else partitions):
            yield partition, message


def split(messages: Sequence[Message], partitions: int) -> list[Sequence[Message]]:
    if partitions == 1:
        return [messages]
    batches: list[list[Message]] = [[] for _ in range(partitions)]
    for message in messages:
        for partition, each in destinations(message, partitions):
            batches[partition].append(each)
    return list(batches)


def append(
    exchange: Exchange,
    partition: int,
    batch: Sequence[Message],
    feed: str = "",
    span: tuple[int, int] = (-1, -1),
) -> int:
    """Adds a batch to the input. A named feed's position moves along `span` in the same step.

    Gives the position as it then stands. If that was not the start of `span`, nothing was added.
    """
    keys = exchange.keys(partition)
    return int(
        exchange.server.run(
            scripts.APPEND,
            [keys("ledger"), keys("input"), keys("feed", feed)],
            *span,
            len(batch),
            time.time_ns() // 1000,
            encode_batch(batch),
            POSITION_KEPT_S,
        )
    )


def send(exchange: Exchange, messages: Sequence[Message]) -> None:
    """Adds events once. The exchange's server must have no patience, or a retry could add twice."""
    for partition, batch in enumerate(split(messages, exchange.partitions)):
        if batch:
            append(exchange, partition, batch)


def is_overloaded(exchange: Exchange) -> bool:
    return any(ledger.backlog() >= BACKLOG_EVENTS for ledger in exchange.ledgers())
