"""Directed orders: the member whom one names, if at the NBBO, takes the specialist's place."""

from onparity_allocation.book.interests import Ticket
from onparity_allocation.book.series import Series
from onparity_core.protocol.words import NoticeKind


def note_arrival(series: Series, ticket: Ticket) -> None:
    post, book = series.post, series.facing(ticket)
    if not post.rules.terms.takes_directed:
        if not post.told_undirected:
            program = post.rules.terms.program.name
            post.notice(NoticeKind.UNDIRECTED, f"directed_to has no effect under {program}")
        post.told_undirected = True
        return
    rank = book.rank(series.nbbo.ask if ticket.buys else series.nbbo.bid)
    quoting = book.members_at(rank, post.rules.crowd) if series.quotes_count else []
    if any(who.id == ticket.directed_to for who in quoting):
        ticket.directed_rank = rank
