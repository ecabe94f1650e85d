"""The classes, series and markets that have been admitted, each within its limit."""

from typing import final

from mypy_extensions import i64

from onparity_core.machine.base import Partition
from onparity_core.protocol.events import Reject
from onparity_core.protocol.routing import partition_of
from onparity_core.protocol.words import Rejected
from onparity_core.rules.settings import Settings
from onparity_core.values import limits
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
        """The time of the last market-wide event, at which a new class starts."""

    def clock_of(self, name: str) -> ClassClock:
        return self.classes.get(name) or ClassClock(
            name, self.floor, self.settings.rules_for(name), self.settings.day_starts
        )

    def series_of(self, symbol: str) -> StampedSeries:
        return self.series.get(symbol) or StampedSeries(symbol, self.clock_of(class_of(symbol)))

    def market_of(self, name: str) -> HeardMarket:
        return self.markets.get(name) or HeardMarket(name, index=len(self.markets))

    def check_class(self, clock: ClassClock, seq: i64) -> Reject | None:
        if clock.listed:
            return None
        if (home := partition_of(clock.name, self._partition.of)) != self._partition.number:
            detail = f"class {clock.name} belongs in partition {home}"
            return Reject(seq, Rejected.WRONG_PARTITION, detail)
        if len(self.classes) >= limits.CLASSES:
            detail = f"class {clock.name} is one more than {limits.CLASSES:,}"
            return Reject(seq, Rejected.LIMIT, detail)
        return None

    def check_series(self, series: StampedSeries, seq: i64) -> Reject | None:
        if series.listed or len(self.series) < self.settings.max_series:
            return None
        detail = f"{series.text} is one series more than {self.settings.max_series:,}"
        return Reject(seq, Rejected.LIMIT, detail)

    def check_market(self, market: HeardMarket, seq: i64) -> Reject | None:
        if market.listed or len(self.markets) < limits.MARKETS:
            return None
        detail = f"{market.text} is one market more than {limits.MARKETS}"
        return Reject(seq, Rejected.LIMIT, detail)

    def list_class(self, clock: ClassClock) -> None:
        if not clock.listed:
            clock.listed, self.classes[clock.name] = True, clock

    def list_series(self, series: StampedSeries) -> None:
        if not series.listed:
            series.listed, self.series[series.text] = True, series
            series.clock.symbols.append(series.text)

    def list_market(self, market: HeardMarket) -> None:
        if not market.listed:
            market.listed, self.markets[market.text] = True, market

    def forget_series(self, clock: ClassClock) -> None:
        for symbol in clock.symbols:
            self.series.pop(symbol).forget()

    def configure(self, settings: Settings) -> None:
        self.settings = settings
        for clock in self.classes.values():
            clock.configure(settings.rules_for(clock.name), settings.day_starts)
