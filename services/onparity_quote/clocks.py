"""Each class's own time, and the stamps that tell a late quote."""

from datetime import date

from msgspec import Struct

from onparity_core import limits
from onparity_core.events import Quote
from onparity_core.times import day_bounds, format_time, trading_date
from onparity_quote.checks import Refusal


class Stamps(Struct, array_like=True, gc=False):
    """When each market, or home member, last quoted a series, and with which sequence number."""

    times: dict[str, int] = {}
    numbers: dict[str, int] = {}


class ClassClock(Struct, array_like=True, gc=False):
    name: str
    now: int
    day: date = date.min
    day_ends: int = 0
    series: dict[str, Stamps] = {}
    signed_on: dict[str, None] = {}

    def check_stamp(self, quote: Quote, quoter: str) -> Refusal:
        """A quote is late if it is older than its quoter's last, or than the class's day."""
        stamps = self.series.get(quote.symbol) or Stamps()
        last = stamps.times.get(quoter)
        if last is None:
            if len(stamps.times) >= limits.QUOTERS:
                return "limit", f"{quote.symbol} has {limits.QUOTERS:,} quoters already"
            if quote.ts >= self.now:
                return None
            last = day_bounds(trading_date(self.now))[0]
        tied_but_older = quote.numbered and quote.seq < stamps.numbers.get(quoter, 0)
        if quote.ts < last or (quote.ts == last and tied_but_older):
            return "late", (
                f"the quote of {quote.market} in {quote.symbol} at {format_time(quote.ts)} "
                f"is older than its last one or the day's start, {format_time(last)}"
            )
        return None
