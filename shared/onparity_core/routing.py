"""Which partition an event goes to. A class lives in one, and market-wide events go to all."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from zlib import crc32

from onparity_core.events import Message, Reject, Sent, class_named


@lru_cache(maxsize=1 << 16)
def partition_of(option_class: str, partitions: int) -> int:
    """CRC-32 of the name, so that a client in any language can work it out."""
    return crc32(option_class.encode()) % partitions


def _destinations(message: Message, partitions: int) -> Iterator[tuple[int, Message]]:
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
        for partition, each in _destinations(message, partitions):
            batches[partition].append(each)
    return list(batches)
