"""A member's kill switch: all that it has goes, and it can add nothing until the kill is lifted."""

from onparity_allocation.book.class_state import ClassState
from onparity_allocation.book.listings import Listings
from onparity_allocation.book.partition_state import PartitionState
from onparity_allocation.trading import mass_cancel
from onparity_core.protocol.events import Kill, LiftKill, MassCancel, Reject, SignOff, about
from onparity_core.protocol.words import Cancelled, NoticeKind, Rejected
from onparity_core.values import limits


def pull(
    listings: Listings, partition: PartitionState, classes: list[ClassState], act: Kill
) -> None:
    """`classes` are those in which the member has anything."""
    if act.member not in partition.killed and len(partition.killed) >= limits.FLAGS:
        if partition.leads:
            detail = f"{limits.FLAGS:,} kill switches are pulled"
            partition.reject(about(act, Reject(act.seq, Rejected.LIMIT, detail)))
        return
    how = "was pulled already" if act.member in partition.killed else "is pulled"
    partition.killed[act.member] = None
    _announce(partition, act, NoticeKind.KILLED, how)
    # First, since the end of a window below may let in an order that the wheel assigns.
    partition.fills.send(SignOff(act.ts, act.seq, "", act.member))
    for klass in classes:
        everything = MassCancel(act.ts, act.seq, klass.name, act.member)
        mass_cancel.take_out(listings, klass, everything, Cancelled.KILLED)


def lift(partition: PartitionState, act: LiftKill) -> None:
    how = "is lifted" if act.member in partition.killed else "was not pulled"
    partition.killed.pop(act.member, None)
    _announce(partition, act, NoticeKind.KILL_LIFTED, how)


def _announce(partition: PartitionState, act: Kill | LiftKill, kind: NoticeKind, how: str) -> None:
    notice = partition.notice_of(act, kind, f"{act.member}: the kill switch {how}")
    partition.announce(notice.signed(act.by, f", by {' and '.join(act.by)}" if act.by else ""))
