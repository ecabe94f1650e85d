"""Every class's state, and the series that it has today."""

from typing import final

from onparity_allocation.book.class_state import ClassState
from onparity_allocation.book.series import Series
from onparity_core.values.symbols import class_of


@final
class Listings:
    def __init__(self) -> None:
        self.classes: dict[str, ClassState] = {}
        self.series: dict[str, Series] = {}
        self._by_class: dict[str, list[Series]] = {}

    def add_class(self, klass: ClassState) -> None:
        klass.number = len(self.classes)
        self.classes[klass.name], self._by_class[klass.name] = klass, []

    def classes_named(self, names: list[str]) -> list[ClassState]:
        """In their own order."""
        return sorted([self.classes[name] for name in names], key=lambda klass: klass.number)

    def series_in(self, klass: ClassState, symbol: str) -> list[Series]:
        """The whole class, or the one that is named if that is listed."""
        if not symbol:
            return self.series_at(klass)
        return [self.series[symbol]] if symbol in self.series else []

    def series_at(self, klass: ClassState) -> list[Series]:
        return self._by_class[klass.name]

    def find(self, symbol: str) -> Series:
        """The listed series, or else an empty one that is not kept."""
        return self.series.get(symbol) or Series(self.classes[class_of(symbol)], symbol)

    def listed(self, symbol: str) -> Series:
        series = self.find(symbol)
        if not series.listed:
            series.listed, self.series[symbol] = True, series
            self._by_class[series.klass.name].append(series)
        return series

    def delist_idle(self, klass: ClassState) -> None:
        """Keeps only the series that have a live order, or that their class has opened without."""
        carried_over = {order.symbol for order in klass.orders.values()}
        for series in self.series_at(klass):
            if series.text not in carried_over and (klass.pre_open or not series.pre_open):
                series.listed = False
                del self.series[series.text]
        self._by_class[klass.name] = [series for series in self.series_at(klass) if series.listed]
