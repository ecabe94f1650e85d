"""Every class's post, and the series that it has today."""

from typing import final

from onparity_allocation.book.post import Post
from onparity_allocation.book.series import Series
from onparity_core.values.symbols import class_of


@final
class Register:
    def __init__(self) -> None:
        self.posts: dict[str, Post] = {}
        self.series: dict[str, Series] = {}
        self._by_class: dict[str, list[Series]] = {}

    def open_post(self, post: Post) -> None:
        self.posts[post.name], self._by_class[post.name] = post, []

    def series_at(self, post: Post) -> list[Series]:
        return self._by_class[post.name]

    def find(self, symbol: str) -> Series:
        """The listed series, or else an empty one that is not kept."""
        return self.series.get(symbol) or Series(self.posts[class_of(symbol)], symbol)

    def listed(self, symbol: str) -> Series:
        series = self.find(symbol)
        if not series.listed:
            series.listed, self.series[symbol] = True, series
            self._by_class[series.post.name].append(series)
        return series

    def delist_idle(self, post: Post) -> None:
        """Keeps only the series that have a live order, or that their class has opened without."""
        carried_over = {ticket.symbol for ticket in post.tickets.values()}
        for series in self.series_at(post):
            if series.text not in carried_over and (post.pre_open or not series.pre_open):
                series.listed = False
                del self.series[series.text]
        self._by_class[post.name] = [series for series in self.series_at(post) if series.listed]
