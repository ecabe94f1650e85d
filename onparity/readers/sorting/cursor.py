"""A place in a batch of input, for sorting and merging."""

from typing import final

from mypy_extensions import i64

from onparity_core.protocol.events import Event
from onparity_core.protocol.packing.codec import END, QUOTE, Reader, Writer
from onparity_core.protocol.packing.rows import Names


@final
class BatchCursor:
    """Holds one event, row or message, and knows its time and number. A reject's are 0."""

    def __init__(self, names: Names) -> None:
        self.reader = Reader(names)
        self.ts: i64 = 0
        self.seq: i64 = 0
        self._kind: i64 = END

    def advance(self) -> bool:
        """Takes up the batch's next event, if there is one."""
        return self._hold(self.reader.next())

    def skim(self) -> bool:
        """Likewise, but for its time and number alone: it cannot be copied."""
        return self._hold(self.reader.skim())

    def holds_message(self) -> bool:
        return self._kind != QUOTE

    def copy_to(self, writer: Writer) -> None:
        if self._kind == QUOTE:
            writer.quote(self.reader.quote)
        else:
            writer.send(self.reader.message)

    def _hold(self, kind: i64) -> bool:
        self._kind = kind
        if kind == QUOTE:
            self.ts = self.reader.quote.ts
            self.seq = self.reader.quote.seq
        elif kind != END:
            message = self.reader.message
            self.ts, self.seq = (message.ts, message.seq) if isinstance(message, Event) else (0, 0)
        return kind != END
