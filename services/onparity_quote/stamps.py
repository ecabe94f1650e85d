"""When each market, or home member, last quoted a series. That tells a late quote."""

from typing import final

from mypy_extensions import i64, mypyc_attr

from onparity_core import limits
from onparity_core.events import Reject
from onparity_core.packing.rows import Name, QuoteRow
from onparity_core.times import day_bounds, format_time, trading_date
from onparity_core.words import Rejected
from onparity_quote.clocks import ClassClock


@final
class Market(Name):
    def __init__(self, name: str, index: i64) -> None:
        super().__init__(name, listed=False)
        self.index = index
        self.heard: i64 = 0
        """The time of its latest quote."""


@final
@mypyc_attr(acyclic=True)
class Stamp:
    def __init__(self) -> None:
        self.ts: i64 = 0
        self.seq: i64 = 0


@final
class Series(Name):
    def __init__(self, symbol: str, clock: ClassClock) -> None:
        super().__init__(symbol, listed=False)
        self.clock = clock
        self.by_market: list[Stamp | None] = []
        self.by_member: dict[str, Stamp] = {}
        self._quoters = 0

    def last_of(self, market: Market, member: str) -> Stamp | None:
        if member:
            return self.by_member.get(member)
        return self.by_market[market.index] if market.index < len(self.by_market) else None

    def stamp_for(self, market: Market, member: str) -> Stamp:
        stamp = self.last_of(market, member)
        if stamp is None:
            stamp = Stamp()
            self._quoters += 1
            if member:
                self.by_member[member] = stamp
            else:
                while len(self.by_market) <= market.index:
                    self.by_market.append(None)
                self.by_market[market.index] = stamp
        return stamp

    def forget(self) -> None:
        self.listed = False
        self.by_market, self.by_member, self._quoters = [], {}, 0

    def check_stamp(self, quote: QuoteRow, market: Market) -> Reject | None:
        """A quote is late if it is older than its quoter's last, or than the class's day."""
        last = self.last_of(market, quote.member)
        if last is not None:
            tied_but_older = quote.ts == last.ts and quote.numbered and quote.seq < last.seq
            return _late(quote, last.ts) if quote.ts < last.ts or tied_but_older else None
        if self._quoters >= limits.QUOTERS:
            detail = f"{self.text} has {limits.QUOTERS:,} quoters already"
            return Reject(quote.seq, Rejected.LIMIT, detail)
        if quote.ts >= self.clock.now:
            return None
        day_starts = day_bounds(trading_date(self.clock.now))[0]
        return _late(quote, day_starts) if quote.ts < day_starts else None


def _late(quote: QuoteRow, last: int) -> Reject:
    detail = (
        f"the quote of {quote.market.text} in {quote.series.text} at {format_time(quote.ts)} "
        f"is older than its last one or the day's start, {format_time(last)}"
    )
    return Reject(quote.seq, Rejected.LATE, detail)
