"""A place in a batch of input, for sorting and merging."""

from typing import final

from mypy_extensions import i64

from onparity_core.protocol.packing.layout import END
from onparity_core.protocol.packing.reader import Reader
from onparity_core.protocol.packing.rows import Names


@final
class BatchCursor:
    """Holds one event, row or message, and knows its time and number. A reject's are 0."""

    def __init__(self, names: Names) -> None:
        self.reader = Reader(names)
        self.ts: i64 = 0
        self.seq: i64 = 0

    def advance(self) -> bool:
        """Takes up the batch's next event, if there is one."""
        return self._hold(self.reader.next())

    def skim(self) -> bool:
        """Likewise, but for its time and number alone: it cannot be copied."""
        return self._hold(self.reader.skim())

    def _hold(self, kind: i64) -> bool:
        if kind != END:
            self.ts, self.seq = self.reader.time(), self.reader.seq()
        return kind != END
