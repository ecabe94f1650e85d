"""What becomes of an event whose time is doubted: the next event has it believed or rejected."""

from onparity_core.protocol.events import Clock, EndOfDay, Event, OccVolume, Reject
from onparity_core.protocol.words import Rejected
from onparity_core.values import mistyped_dates


def bears_out(held: Event, following: Event) -> bool:
    """A second copy proves nothing."""
    return mistyped_dates.confirms(following.ts, held.ts) and following != held


def stands_alone(held: Event, now: int) -> bool:
    """Whether to believe it when nothing follows."""
    return not now or only_tells_time(held)


def only_tells_time(event: Event) -> bool:
    return isinstance(event, Clock | EndOfDay)


def refusal(held: Event, now: int) -> Reject:
    return Reject(held.seq, Rejected.FUTURE, mistyped_dates.unconfirmed(held.ts, now))


def check_direct(sent: Event, now: int, received: int) -> Reject | None:
    """As a live gateway would have."""
    if not mistyped_dates.is_ahead_of_live_exchange(sent.ts, now, received):
        return None
    return Reject(sent.seq, Rejected.FUTURE, mistyped_dates.in_the_future(sent.ts))


def check_figure(figure: OccVolume) -> Reject | None:
    if not mistyped_dates.is_day_year_ahead(figure.day, figure.ts):
        return None
    detail = mistyped_dates.figure_too_early(figure.day, figure.ts)
    return Reject(figure.seq, Rejected.FUTURE, detail)
