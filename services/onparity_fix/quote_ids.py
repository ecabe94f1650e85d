"""Which MassQuote a fill belongs to. A trade names only the member, so time and price tell."""

from collections import deque
from typing import Final, final

from onparity_core.protocol.events import Quote
from onparity_core.protocol.packing.order_rows import Execution

SERIES_KEPT: Final = 50_000
"""For each member. Past it they are all forgotten, and their fills name no quote."""
QUOTES_KEPT: Final = 8
"""In each series, since a quote may be replaced before its fill is read."""
REJECTS_KEPT: Final = 1000
"""For each member."""


@final
class QuoteIds:
    def __init__(self) -> None:
        self._sent: dict[str, dict[str, list[tuple[str, Quote]]]] = {}
        self._rejected: dict[str, deque[int]] = {}

    def note(self, member: str, quote_id: str, quotes: list[Quote]) -> None:
        by_series = self._sent.setdefault(member, {})
        for quote in quotes:
            recent = by_series.get(quote.symbol)
            if recent is None:
                if len(by_series) >= SERIES_KEPT:
                    by_series.clear()
                recent = by_series[quote.symbol] = []
            elif len(recent) == QUOTES_KEPT:
                del recent[0]
            recent.append((quote_id, quote))

    def note_reject(self, member: str, seq: int) -> None:
        """A reject does not say which of a message's quotes never stood, so none is named."""
        rejected = self._rejected.setdefault(member, deque(maxlen=REJECTS_KEPT))
        if not rejected or rejected[-1] != seq:
            rejected.append(seq)

    def of_fill(self, member: str, buys: bool, execution: Execution) -> str:
        """Empty if unknown. A quote that arrives may trade at a better price than its own."""
        arrives, price = buys == execution.buys, execution.price
        for quote_id, quote in reversed(self._sent.get(member, {}).get(execution.symbol, [])):
            own, size = (quote.bid, quote.bid_size) if buys else (quote.ask, quote.ask_size)
            reaches = own == price or (arrives and (own > price) == buys)
            if size and reaches and quote.ts <= execution.ts:
                return "" if quote.seq in self._rejected.get(member, ()) else quote_id
        return ""
