"""A batch of input, cut into shorter ones."""

from onparity_core.packing.codec import QUOTE, Batch, Reader, Writer
from onparity_core.packing.rows import Names


def in_pieces(batch: Batch, events: int) -> list[Batch]:
    """Each of at most so many events."""
    return cut(batch, list(range(events, len(batch), events)))


def cut(batch: Batch, places: list[int]) -> list[Batch]:
    """The pieces that end before each of these rising places, and the piece after the last."""
    if not places:
        return [batch]
    reader, writer, pieces, read = Reader(Names()), Writer(), [], 0
    reader.open(batch)
    for end in [*places, len(batch)]:
        while read < end:
            if reader.next() == QUOTE:
                writer.quote(reader.quote)
            else:
                writer.send(reader.message)
            read += 1
        pieces.append(writer.take())
    return pieces
