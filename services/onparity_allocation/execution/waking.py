"""Resting orders that a quote or a restored market has made marketable."""

from mypy_extensions import i64

from onparity_allocation.book.interests import Ticket
from onparity_allocation.book.series import Series
from onparity_allocation.book.side import BookSide
from onparity_allocation.execution import matching
from onparity_core.protocol.words import OrderState


def wake(series: Series) -> None:
    """Sends them against the book, best price then time."""
    if series.is_open and not series.is_frozen():
        _wake_side(series, series.bids, series.offers, series.away.ask)
        _wake_side(series, series.offers, series.bids, series.away.bid)


def _wake_side(series: Series, own: BookSide, facing: BookSide, away_price: i64) -> None:
    while own.best_level is not None:
        away, home = facing.rank(away_price), facing.best(series.quotes_count)
        if min(away, home) > -own.best_order:
            return
        ticket = own.best_level.next_in_time()
        if ticket.iso and home > -own.best_order:
            _wake_behind_sweeps(series, own, away)
            return
        _work(series, own, ticket)


def _wake_behind_sweeps(series: Series, own: BookSide, away: i64) -> None:
    """An intermarket sweep may rest through an away price. The orders behind it may not."""
    for level in own.levels_within(-away):
        for ticket in level.tickets():
            if not ticket.iso:
                _work(series, own, ticket)


def _work(series: Series, own: BookSide, ticket: Ticket) -> None:
    """A reserve order takes with its whole size, and what is left of it keeps its place."""
    shown = ticket.size
    if ticket.hidden:
        own.show(ticket, ticket.left())
    matching.work(series, ticket)
    if ticket.size > shown and ticket.state is OrderState.RESTING:
        own.show(ticket, shown)
