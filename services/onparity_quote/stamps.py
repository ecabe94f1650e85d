"""When each market, or home member, last quoted a series. That tells a late quote."""

from typing import final

from librt.vecs import append, vec
from mypy_extensions import i64

from onparity_core.protocol.events import Reject
from onparity_core.protocol.packing.rows import Name, QuoteRow
from onparity_core.protocol.words import Rejected
from onparity_core.values import limits
from onparity_core.values.symbols import expiry_of
from onparity_core.values.times import day_bounds, format_time
from onparity_quote.clocks import ClassClock


@final
class HeardMarket(Name):
    def __init__(self, name: str, index: i64) -> None:
        super().__init__(name, listed=False)
        self.index = index
        self.heard: i64 = 0
        """The time of its latest quote."""


@final
class StampedSeries(Name):
    """Each quoter has a slot: a market its index, and a member one after all the markets'."""

    def __init__(self, symbol: str, clock: ClassClock) -> None:
        super().__init__(symbol, listed=False)
        self.clock = clock
        self.opener = ""
        """The member whose event listed it."""
        self._trades_until: i64 = 0
        """The end of a day on which it was found not to have expired."""
        self.times = vec[i64]()
        """By slot. 0 is for one that has not quoted."""
        self.numbers = vec[i64]()
        self.member_slots: dict[str, int] | None = None
        self._quoters = 0

    def slot_of(self, market: HeardMarket, member: str) -> i64:
        """For a member who has not quoted, the next that is free."""
        if not member:
            return market.index
        slots = self.member_slots or {}
        return slots.get(member, limits.MARKETS + len(slots))

    def has_quoted(self, slot: i64) -> bool:
        return slot < len(self.times) and self.times[slot] != 0

    def stamp(self, slot: i64, member: str, ts: i64) -> None:
        if not self.has_quoted(slot):
            self._add_quoter(slot, member)
        self.times[slot] = ts

    def _add_quoter(self, slot: i64, member: str) -> None:
        self._quoters += 1
        while len(self.times) <= slot:
            self.times, self.numbers = append(self.times, 0), append(self.numbers, 0)
        if member:
            self.member_slots = self.member_slots or {}
            self.member_slots[member] = slot

    def forget(self) -> None:
        self.listed = False
        self.times, self.numbers = vec[i64](), vec[i64]()
        self.member_slots, self._quoters = None, 0

    def check_expiry(self, seq: i64) -> Reject | None:
        if self._trades_until == self.clock.day_ends:
            return None
        if self.clock.day <= (expiry := expiry_of(self.text)):
            self._trades_until = self.clock.day_ends
            return None
        return Reject(seq, Rejected.EXPIRED, f"{self.text} expired on {expiry}")

    def check_stamp(self, quote: QuoteRow, slot: i64) -> Reject | None:
        """A quote is late if it is older than its quoter's last, or than the class's day."""
        if self.has_quoted(slot):
            last = self.times[slot]
            tied_but_older = quote.ts == last and quote.numbered and quote.seq < self.numbers[slot]
            return _late(quote, last) if quote.ts < last or tied_but_older else None
        if self._quoters >= limits.QUOTERS:
            detail = f"{self.text} has {limits.QUOTERS:,} quoters already"
            return Reject(quote.seq, Rejected.LIMIT, detail)
        if quote.ts >= self.clock.now:
            return None
        day_starts = day_bounds(self.clock.today(), self.clock.day_starts)[0]
        return _late(quote, day_starts) if quote.ts < day_starts else None


def _late(quote: QuoteRow, last: int) -> Reject:
    detail = (
        f"the quote of {quote.market.text} in {quote.series.text} at {format_time(quote.ts)} "
        f"is older than its last one or the day's start, {format_time(last)}"
    )
    return Reject(quote.seq, Rejected.LATE, detail)
