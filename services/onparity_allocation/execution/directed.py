"""Directed orders: the member whom one names, if at the NBBO, takes the specialist's place."""

from onparity_allocation.book.interests import LiveOrder
from onparity_allocation.book.series import Series
from onparity_core.protocol.words import NoticeKind


def note_arrival(series: Series, order: LiveOrder, member: str) -> None:
    klass, book = series.klass, series.facing(order)
    if not klass.rules.terms.takes_directed:
        if not klass.told_undirected:
            program = klass.rules.terms.program.name
            klass.notice(NoticeKind.UNDIRECTED, f"directed_to has no effect under {program}")
        klass.told_undirected = True
        return
    rank = book.rank_in(series.nbbo)
    quoting = book.members_at(rank, klass.rules.crowd) if series.quotes_count else []
    if any(who.id == member for who in quoting):
        order.directed_rank = rank
