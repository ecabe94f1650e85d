"""The way into a running exchange: each event to its class's partition, in batches."""

import time
from collections.abc import Iterable

from onparity_core.errors import OnparityError
from onparity_core.events import Message
from onparity_core.packing.codec import Batch
from onparity_core.packing.cutting import in_pieces
from onparity_core.packing.objects import pack
from onparity_core.packing.stored import encode_batch
from onparity_core.routing import figures_apart, split
from onparity_core.streams import scripts
from onparity_core.streams.connection import Script
from onparity_core.streams.exchange import Exchange

BACKLOG_EVENTS = 500_000
"""Senders wait, or are told to, while a partition has this much unread."""
ENTRY_EVENTS = 2000
POSITION_KEPT_S = 30 * 86_400


def append(
    exchange: Exchange,
    partition: int,
    batch: Batch,
    feed: str = "",
    span: tuple[int, int] = (-1, -1),
    script: Script = scripts.APPEND,
) -> int:
    """Adds a batch to the input. A named feed's position moves along `span` in the same step.

    Gives the position as it then stands. If that was not the start of `span`, nothing was added.
    """
    keys = exchange.keys(partition)
    stored = exchange.server.run(
        script,
        [keys("ledger"), keys("input"), keys("feed", feed), keys("lease", "quote")],
        *span,
        len(batch),
        time.time_ns() // 1000,
        encode_batch(batch),
        POSITION_KEPT_S,
    )
    if stored == b"older":
        raise OnparityError("an earlier release is running this exchange: stop its services first")
    return int(stored)


def position(exchange: Exchange, partition: int, feed: str) -> int:
    return int(exchange.server.call("get", exchange.keys(partition)("feed", feed)) or 0)


def send(exchange: Exchange, events: Batch | Iterable[Message]) -> None:
    """Adds events once. The exchange's server must have no patience, or a retry could add twice."""
    batch = events if isinstance(events, Batch) else pack(events)
    for run in figures_apart(batch, exchange.partitions):
        for partition, share in enumerate(split(run, exchange.partitions)):
            for piece in in_pieces(share, ENTRY_EVENTS):
                if len(piece):
                    append(exchange, partition, piece)


def is_overloaded(exchange: Exchange, backlog: int = BACKLOG_EVENTS) -> bool:
    return any(ledger.backlog() >= backlog for ledger in exchange.ledgers())
