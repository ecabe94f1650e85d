"""The way into a running exchange: each event to its class's partition, in batches."""

import os
import secrets
import threading
import time
from collections.abc import Callable, Iterable

from redis.exceptions import OutOfMemoryError

from onparity_core.membership.reducing import reducing_cost
from onparity_core.protocol.events import Message
from onparity_core.protocol.packing.cutting import in_pieces
from onparity_core.protocol.packing.layout import Batch
from onparity_core.protocol.packing.objects import pack, unpack
from onparity_core.protocol.packing.stored import encode_batch
from onparity_core.protocol.routing import figures_apart, split
from onparity_core.streams import scripts
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.scripts import Script
from onparity_core.values.errors import FullError, OnparityError

BACKLOG_EVENTS = 500_000
"""Senders wait, or are told to, while a partition has this much unread."""
ENTRY_EVENTS = 2000
POSITION_KEPT_S = 30 * 86_400
NUMBER_KEPT_S = 86_400


class _Sender(threading.local):
    """Each thread numbers its batches, so that one whose reply was lost can be sent again."""

    def __init__(self) -> None:
        self.name, self.number = f"once-{secrets.token_hex(12)}", 0


_sender = _Sender()
os.register_at_fork(after_in_child=_sender.__init__)  # type: ignore[misc]


def append(
    exchange: Exchange,
    partition: int,
    batch: Batch,
    feed: str,
    span: tuple[int, int],
    script: Script = scripts.APPEND,
    kept_s: int = POSITION_KEPT_S,
) -> int:
    """Adds a batch to the input. The feed's position moves along `span` in the same step.

    Gives the position as it then stands. If that was not the start of `span`, nothing was added.
    A span from -1 starts anywhere below its end.
    """
    keys = exchange.keys(partition)
    try:
        stored = exchange.server.run(
            script,
            [keys("ledger"), keys("input"), keys("feed", feed), keys("lease", "quote")],
            *span,
            len(batch),
            time.time_ns() // 1000,
            encode_batch(batch),
            kept_s,
        )
    except OnparityError as error:
        if isinstance(error.__context__, OutOfMemoryError):
            raise FullError(str(error)) from None
        raise
    if stored == b"older":
        raise OnparityError("an earlier release is running this exchange: stop its services first")
    return int(stored)


def position(exchange: Exchange, partition: int, feed: str) -> int:
    return int(exchange.server.call("get", exchange.keys(partition)("feed", feed)) or 0)


def send(
    exchange: Exchange,
    events: Batch | Iterable[Message],
    script: Script = scripts.APPEND,
    if_full: Callable[[FullError], None] | None = None,
) -> None:
    """Adds events once, however often the connection fails meanwhile.

    `if_full` raises unless they only reduce risk. If it returns, a full server takes them too.
    """
    batch = events if isinstance(events, Batch) else pack(events)
    for run in figures_apart(batch, exchange.partitions):
        for partition, share in enumerate(split(run, exchange.partitions)):
            for piece in in_pieces(share, ENTRY_EVENTS):
                try:
                    _send_piece(exchange, partition, piece, script)
                except FullError as error:
                    if if_full is None:
                        raise
                    if_full(error)
                    _send_piece(exchange, partition, _marked(piece), scripts.APPEND_WHEN_FULL)


def _send_piece(exchange: Exchange, partition: int, piece: Batch, script: Script) -> None:
    if len(piece):
        _sender.number += 1
        span = -1, _sender.number
        append(exchange, partition, piece, _sender.name, span, script, NUMBER_KEPT_S)


def _marked(piece: Batch) -> Batch:
    """With each `replace` held to lowering its order."""
    events = unpack(piece)
    for event in events:
        reducing_cost(event)
    return pack(events)


def check_room(exchange: Exchange) -> None:
    """Raises `FullError` if a server is full. An empty span adds nothing."""
    for partition in range(exchange.partitions if exchange.server.is_cluster else 1):
        append(exchange, partition, pack([]), _sender.name, (0, 0))


def is_overloaded(exchange: Exchange, backlog: int = BACKLOG_EVENTS) -> bool:
    return any(checkpoints.backlog() >= backlog for checkpoints in exchange.all_checkpoints())
