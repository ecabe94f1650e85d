"""What a runner has read and written since its last commit."""

from onparity_core.protocol.packing.layout import Batch
from onparity_core.protocol.packing.stored import encode_batch
from onparity_core.streams.entries import Decoded, Entry


class Step:
    def __init__(self, entries: int, cursor: bytes) -> None:
        self.entries, self.cursor = entries, cursor
        """How far it has taken whole entries."""
        self.events = self.counted = self.entered_us = self.size = 0
        self.streams: list[str] = []
        self.output: list[object] = []
        """For each entry to add: its stream, its number of events and its batch."""

    def note(self, entry: Entry, read: Decoded) -> None:
        self.entries, self.cursor = self.entries + 1, entry[0]
        self.events += len(read.batch)
        self.counted += read.counted

    def add_output(self, written: dict[str, list[Batch]]) -> None:
        for stream, batches in written.items():
            for batch in batches:
                encoded = encode_batch(batch)
                self.streams.append(stream)
                self.output += stream, len(batch), encoded
                self.size += len(encoded)
