"""Pulls the quotes of those who have reached their `quote_limit`."""

from onparity_allocation.book.listings import Listings
from onparity_allocation.book.partition_state import PartitionState
from onparity_allocation.trading import mass_cancel
from onparity_core.protocol.events import MassCancel
from onparity_core.protocol.words import Cancelled, NoticeKind


def pull(listings: Listings, partition: PartitionState) -> None:
    """Between events, since a quote is firm for the whole of the order that meets it."""
    while partition.pulls_due:
        name, member = next(iter(partition.pulls_due))
        klass, why = listings.classes[name], partition.pulls_due.pop((name, member))
        del klass.quote_fills[member]
        klass.notice(NoticeKind.QUOTES_PULLED, f"{member}: {why}", member=member)
        request = MassCancel(klass.now, klass.seq, name, member, what="quotes")
        mass_cancel.take_out(listings, klass, request, Cancelled.MASS_CANCEL)
