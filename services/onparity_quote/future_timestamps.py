"""A time about a year ahead is a slip, or a real gap. Only the next event can tell."""

from typing import Final

from onparity_core.protocol.events import Clock, EndOfDay, Event, OccVolume, Reject
from onparity_core.protocol.words import Rejected
from onparity_core.values.times import DAY, LEAP, SECOND, day_bounds, format_time

PRESENT_WITHIN: Final = 3600 * SECOND


def is_leap(ts: int, now: int, received: int) -> bool:
    """Before its first event the exchange has no `now`, and goes by when the event was received."""
    since = now or received
    return since > 0 and ts - since > LEAP and abs(ts - received) > PRESENT_WITHIN


def bears_out(held: Event, following: Event) -> bool:
    """A second copy proves nothing."""
    return following.ts >= held.ts - DAY and following != held


def stands_alone(held: Event, now: int) -> bool:
    """Whether to believe it when nothing follows. These two say nothing but the time."""
    return not now or isinstance(held, Clock | EndOfDay)


def refusal(held: Event) -> Reject:
    detail = (
        f"{format_time(held.ts)} is over {LEAP // DAY} days ahead, and no next event bears it out; "
        "if it is right, send a clock event with that time after it"
    )
    return Reject(held.seq, Rejected.FUTURE, detail)


def check_figure(figure: OccVolume) -> Reject | None:
    if day_bounds(figure.day)[1] - figure.ts <= LEAP:
        return None
    detail = f"OCC's figure for {figure.day} cannot be known at {format_time(figure.ts)}"
    return Reject(figure.seq, Rejected.FUTURE, detail)
