"""When a time is so far ahead that its date may be mistyped, and what the sender is told.

A class's time never goes back, so one wrong date that was believed would make all that follows it
late. How far is too far depends on what the judge can know:

- A stream cannot be read ahead. Only a wrong year is doubted, and the next event decides.
- A stored file can be, so a wrong month is doubted too.
- A live gateway has the wall clock, and refuses whatever is over a minute ahead of it.
- An event written straight to the input has had neither check, so the exchange makes both: by the
  time at which it was received, and by the next event.
"""

from datetime import date
from typing import Final

from mypy_extensions import i64

from onparity_core.values.times import DAY, SECOND, day_bounds, format_time

# Each is a little under the shortest year or month, so that a date off by one of them is caught.
# Every quote is compared with them, and mypyc would not fold an imported `DAY` into a constant.
_YEAR_NS: Final = 360 * 86_400 * 10**9
_MONTH_NS: Final = 27 * 86_400 * 10**9
_PRESENT_WITHIN_NS: Final = 3600 * SECOND
_AHEAD_OF_WALL_CLOCK_NS: Final = 60 * SECOND
_IDLE_AT_MOST_NS: Final = 7 * DAY


def is_year_ahead(ts: i64, of: i64) -> bool:
    return ts - of > _YEAR_NS


def is_month_ahead(ts: i64, of: i64) -> bool:
    return ts - of > _MONTH_NS


def first_year_ahead(of: int) -> int:
    """The earliest time that `is_year_ahead`."""
    return of + _YEAR_NS + 1


def is_doubted(ts: int, now: int, received: int, by_month: bool = False) -> bool:
    """Whether the exchange waits for the next event before it believes this time.

    Before its first event it has no `now`, and goes by when the event was received. A time close
    to that is the present, however long the exchange stood idle.
    """
    since, far_ns = now or received, _MONTH_NS if by_month else _YEAR_NS
    return since > 0 and ts - since > far_ns and abs(ts - received) > _PRESENT_WITHIN_NS


def confirms(following: int, doubted: int) -> bool:
    """Whether the next event's time shows that a doubted one was right."""
    return following >= doubted - DAY


def is_day_year_ahead(day: date, of: int) -> bool:
    """For a figure about a whole day, which cannot be known so long before the day ends."""
    return day_bounds(day)[1] - of > _YEAR_NS


def is_ahead_of_wall_clock(ts: int, wall_clock: int) -> bool:
    return ts - wall_clock > _AHEAD_OF_WALL_CLOCK_NS


def is_ahead_of_live_exchange(ts: int, now: int, received: int) -> bool:
    """One whose own time is far from the present is being fed a recording or a simulation."""
    is_live = -_IDLE_AT_MOST_NS < now - received < _PRESENT_WITHIN_NS
    return is_live and is_ahead_of_wall_clock(ts, max(now, received))


def unconfirmed(ts: int, now: int) -> str:
    days = (_YEAR_NS if ts - now > _YEAR_NS else _MONTH_NS) // DAY
    return (
        f"{format_time(ts)} is over {days} days ahead, and no next event bears it out; "
        "if it is right, send a clock event with that time after it"
    )


def past_the_exchange(ts: int, now: int) -> str:
    return (
        f"{format_time(ts)} is over {_YEAR_NS // DAY} days past the exchange's time, "
        f"{format_time(now)}"
    )


def ahead_of_its_file(ts: int) -> str:
    return f"{format_time(ts)} is over {_MONTH_NS // DAY} days ahead of the events around it"


def figure_too_early(day: date, ts: int) -> str:
    return f"OCC's figure for {day} cannot be known at {format_time(ts)}"


def in_the_future(ts: int) -> str:
    return f"ts {format_time(ts)} is in the future"
