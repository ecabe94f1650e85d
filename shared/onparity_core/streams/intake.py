"""The way into a running exchange: each event to its class's partition, in batches."""

import time
from collections.abc import Sequence

from onparity_core.events import Message
from onparity_core.routing import split
from onparity_core.streams import scripts
from onparity_core.streams.codec import encode_batch
from onparity_core.streams.exchange import Exchange

BACKLOG_EVENTS = 500_000
"""Senders wait, or are told to, while a partition has this much unread."""
ENTRY_EVENTS = 2000
POSITION_KEPT_S = 30 * 86_400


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
        for start in range(0, len(batch), ENTRY_EVENTS):
            append(exchange, partition, batch[start : start + ENTRY_EVENTS])


def is_overloaded(exchange: Exchange, backlog: int = BACKLOG_EVENTS) -> bool:
    return any(ledger.backlog() >= backlog for ledger in exchange.ledgers())
