"""Resting orders that a quote or a restored market has made marketable."""

from mypy_extensions import i64

from onparity_allocation.book.interests import LiveOrder
from onparity_allocation.book.series import Series
from onparity_allocation.book.side import BookSide
from onparity_allocation.division.interest import by_place
from onparity_allocation.execution import matching
from onparity_core.protocol.words import OrderState


def wake(series: Series) -> None:
    """Sends them against the book, best price then time."""
    if series.is_open and not series.is_frozen():
        _wake_side(series, series.bids, series.offers)
        _wake_side(series, series.offers, series.bids)


def _wake_side(series: Series, own: BookSide, facing: BookSide) -> None:
    while own.best_level is not None:
        away, home = facing.rank_in(series.away), facing.best(series.quotes_count)
        if min(away, home) > -own.best_order:
            return
        order = own.best_level.next_in_time()
        if order.is_sweep() and home > -own.best_order:
            _wake_behind_sweeps(series, own, away)
            return
        _work(series, own, order)


def _wake_behind_sweeps(series: Series, own: BookSide, away: i64) -> None:
    """An intermarket sweep may rest through an away price. The orders behind it may not."""
    others = own.not_sweeps()
    while others.nearest <= -away:
        for order in sorted(others.at_nearest(), key=by_place):
            _work(series, own, order)


def _work(series: Series, own: BookSide, order: LiveOrder) -> None:
    """A reserve order takes with its whole size, and what is left of it keeps its place."""
    shown = order.size
    if order.hidden:
        own.show(order, order.left())
    matching.work(series, order)
    if order.size > shown and order.state is OrderState.RESTING:
        own.show(order, shown)
