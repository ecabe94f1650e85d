"""Batches of events that wait in a temporary file."""

from collections.abc import Iterable, Iterator
from typing import IO, Any, NamedTuple

import msgspec

from onparity_core.protocol.events import PlainEvent, Sent
from onparity_core.protocol.packing.layout import Batch

_decoder: msgspec.msgpack.Decoder[Any] = msgspec.msgpack.Decoder(
    tuple[int, list[PlainEvent | Sent], list[str], list[str]]
)


class Extent(NamedTuple):
    start: int
    row_bytes: int
    other_bytes: int


class Spool:
    """Takes batches that can be read alone, all before it gives any back."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file

    def put(self, batch: Batch) -> Extent:
        other = msgspec.msgpack.encode((batch.count, batch.messages, batch.symbols, batch.words))
        return Extent(self._file.tell(), self._file.write(batch.rows), self._file.write(other))

    def read(self, pages: Iterable[Extent]) -> Iterator[Batch]:
        for page in pages:
            self._file.seek(page.start)
            rows = self._file.read(page.row_bytes)
            count, messages, symbols, words = _decoder.decode(self._file.read(page.other_bytes))
            yield Batch(count, rows, messages, first_number=0, symbols=symbols, words=words)
