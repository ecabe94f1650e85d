"""The classes, series and markets that have been admitted, each within its limit."""

from collections import Counter
from typing import final

from mypy_extensions import i64

from onparity_core.machine.base import Partition
from onparity_core.protocol.events import Reject
from onparity_core.protocol.routing import partition_of
from onparity_core.protocol.words import Rejected
from onparity_core.rules.settings import Settings
from onparity_core.values import limits
from onparity_core.values.deadlines import Deadlines
from onparity_core.values.symbols import class_of
from onparity_quote.clocks import ClassClock
from onparity_quote.stamps import HeardMarket, StampedSeries


@final
class Admitted:
    """Asking for one that is not there gives a new one, which is kept only once it is listed."""

    def __init__(self, settings: Settings, partition: Partition) -> None:
        self.settings, self._partition = settings, partition
        self.classes: dict[str, ClassClock] = {}
        self.series: dict[str, StampedSeries] = {}
        self.markets: dict[str, HeardMarket] = {}
        self.floor: i64 = 0
        """The time of the last market-wide event, before which no class is."""
        self._day_ends = Deadlines()
        """By class."""
        self._classes_opened: Counter[str] = Counter()
        self._series_opened: Counter[str] = Counter()
        """These two are by member."""

    def clock_of(self, name: str) -> ClassClock:
        return self.classes.get(name) or ClassClock(
            name, self.floor, self.settings.rules_for(name), self.settings.day_starts
        )

    def series_of(self, symbol: str) -> StampedSeries:
        return self.series.get(symbol) or StampedSeries(symbol, self.clock_of(class_of(symbol)))

    def market_of(self, name: str) -> HeardMarket:
        return self.markets.get(name) or HeardMarket(name, index=len(self.markets))

    def check_class(self, clock: ClassClock, seq: i64, member: str) -> Reject | None:
        if clock.listed:
            return None
        if (home := partition_of(clock.name, self._partition.of)) != self._partition.number:
            detail = f"class {clock.name} belongs in partition {home}"
            return Reject(seq, Rejected.WRONG_PARTITION, detail)
        most = _passed(limits.CLASSES, len(self.classes), self._classes_opened, member)
        if not most:
            return None
        return Reject(seq, Rejected.LIMIT, f"class {clock.name} is one more than {most}")

    def check_series(self, series: StampedSeries, seq: i64, member: str) -> Reject | None:
        if series.listed:
            return None
        most = _passed(self.settings.max_series, len(self.series), self._series_opened, member)
        if not most:
            return None
        return Reject(seq, Rejected.LIMIT, f"{series.text} is one series more than {most}")

    def check_market(self, market: HeardMarket, seq: i64) -> Reject | None:
        if market.listed or len(self.markets) < limits.MARKETS:
            return None
        detail = f"{market.text} is one market more than {limits.MARKETS}"
        return Reject(seq, Rejected.LIMIT, detail)

    def list_class(self, clock: ClassClock, member: str) -> None:
        if not clock.listed:
            clock.number, clock.opener = len(self.classes), member
            clock.listed, self.classes[clock.name] = True, clock
            self.watch_day(clock)
            if member:
                self._classes_opened[member] += 1

    def list_series(self, series: StampedSeries, member: str) -> None:
        if not series.listed:
            series.listed, series.opener, self.series[series.text] = True, member, series
            series.clock.symbols.append(series.text)
            if member:
                self._series_opened[member] += 1

    def list_market(self, market: HeardMarket) -> None:
        if not market.listed:
            market.listed, self.markets[market.text] = True, market

    def forget_series(self, clock: ClassClock) -> None:
        for symbol in clock.symbols:
            series = self.series.pop(symbol)
            series.forget()
            if series.opener:
                self._series_opened[series.opener] -= 1
                if not self._series_opened[series.opener]:
                    del self._series_opened[series.opener]

    def watch_day(self, clock: ClassClock) -> None:
        """New settings can end a day that the class's own time is already past."""
        self._day_ends.set(clock.name, 0 if clock.now >= clock.day_ends else clock.day_ends)

    def take_ended(self) -> list[ClassClock]:
        """The classes whose day is over by the `floor`, in their order."""
        ended = [self.classes[name] for name in self._day_ends.take_due(self.floor)]
        return sorted(ended, key=lambda clock: clock.number)

    def configure(self, settings: Settings) -> None:
        self.settings = settings
        for clock in self.classes.values():
            clock.now = max(clock.now, self.floor)
            clock.configure(settings.rules_for(clock.name), settings.day_starts)
            self.watch_day(clock)


def _passed(limit: int, used: int, opened: Counter[str], member: str) -> str:
    """The bound that one more would pass, if any."""
    if used >= limit:
        return f"{limit:,}"
    if limits.is_within_share(limit, used, opened[member]):
        return ""
    return f"the share of {member}, which has opened {opened[member]:,}"
