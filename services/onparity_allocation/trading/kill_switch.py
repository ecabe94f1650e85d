"""A member's kill switch: all that it has goes, and it can add nothing until the kill is lifted."""

from onparity_allocation.book.floor import Floor
from onparity_allocation.book.post import Post
from onparity_allocation.book.register import Register
from onparity_allocation.trading import mass_cancel
from onparity_core.protocol.events import Event, Kill, LiftKill, MassCancel, Reject, SignOff, about
from onparity_core.protocol.words import Cancelled, NoticeKind, Rejected
from onparity_core.values import limits


def pull(register: Register, floor: Floor, posts: list[Post], act: Kill) -> None:
    if act.member not in floor.killed and len(floor.killed) >= limits.FLAGS:
        if floor.leads:
            detail = f"{limits.FLAGS:,} kill switches are pulled"
            floor.reject(about(act, Reject(act.seq, Rejected.LIMIT, detail)))
        return
    how = "was pulled already" if act.member in floor.killed else "is pulled"
    floor.killed[act.member] = None
    floor.announce(act, NoticeKind.KILLED, _described(act.member, how, act.by))
    for post in posts:
        # First, since the end of a window below may let in an order that the wheel assigns.
        floor.fills.send(SignOff(post.now, post.seq, post.name, act.member))
        everything = MassCancel(act.ts, act.seq, post.name, act.member)
        mass_cancel.take_out(register, post, everything, Cancelled.KILLED)


def lift(floor: Floor, act: LiftKill) -> None:
    how = "is lifted" if act.member in floor.killed else "was not pulled"
    floor.killed.pop(act.member, None)
    floor.announce(act, NoticeKind.KILL_LIFTED, _described(act.member, how, act.by))


def _described(member: str, how: str, by: tuple[str, ...]) -> str:
    return f"{member}: the kill switch {how}" + (f", by {' and '.join(by)}" if by else "")


def stops(post: Post, event: Event, member: str) -> bool:
    """Rejects the event if it is a killed member's."""
    if not post.floor.killed or member not in post.floor.killed:
        return False
    post.reject(event, Rejected.KILLED, f"the kill switch of {member} is pulled")
    return True
