"""The verdict on a class's share of consolidated volume (Phlx 511(d)(3), and Rule 509)."""

from bisect import bisect_right
from datetime import date
from fractions import Fraction
from math import fsum

from msgspec import Struct

from onparity_core.protocol.records import Review, Status
from onparity_core.rules.settings import Settings
from onparity_performance.periods import Period, periods_between, trading_days


class Volumes(Struct):
    """One class's contracts by day, at home and at OCC."""

    option_class: str
    home: dict[date, int] = {}
    occ: dict[date, int] = {}
    first: date = date.max
    reached: date = date.min
    """The latest day that is over, or that OCC has reported."""

    def note(self, day: date) -> None:
        self.first, self.reached = min(self.first, day), max(self.reached, day)


def reviews_of(volumes: Volumes, settings: Settings) -> list[Review]:
    allocated_on = settings.rules_for(volumes.option_class).allocated_on
    effective = settings.effective_date or volumes.first
    periods = periods_between(effective, allocated_on, volumes.first, volumes.reached)
    return [review(volumes, period, settings)[0] for period in periods]


def review(volumes: Volumes, period: Period, settings: Settings) -> tuple[Review, bool]:
    """A period's review, and whether the share so far would pass it."""
    rules, calendar = settings.rules_for(volumes.option_class), trading_days(period)
    program = settings.program_on(rules, calendar[-1])
    start, end = period
    days = [
        (volumes.home.get(day, 0), occ) for day, occ in volumes.occ.items() if start <= day < end
    ]
    home_total = sum([qty for day, qty in volumes.home.items() if start <= day < end])
    home, occ = sum([qty for qty, _ in days]), sum([qty for _, qty in days])
    daily = [qty / cleared for qty, cleared in days if cleared]
    elapsed = bisect_right(calendar, volumes.reached)
    missing = tuple([day for day in calendar[:elapsed] if day not in volumes.occ])
    left = len(calendar) - elapsed

    share = home / occ if occ else None
    mean = fsum(daily) / len(daily) if daily else None
    if rules.share_by == "totals":
        so_far, weight, exact = share, len(days), Fraction(home, occ or 1)
    else:
        so_far, weight = mean, len(daily)
        exact = sum((Fraction(*day) for day in days if day[1]), Fraction()) / (weight or 1)
    threshold = Fraction(rules.threshold)
    passing = exact > threshold if program.must_exceed else exact >= threshold

    status: Status = "met" if passing else "not_met"
    needed = None
    if left:
        status = "open"
        if so_far is not None:
            needed = max(0.0, (float(threshold) * (weight + left) - so_far * weight) / left)
    elif missing:
        status = "incomplete"
    return Review(
        volumes.option_class,
        start,
        end,
        len(days),
        missing,
        home_total,
        occ,
        share,
        mean,
        status,
        float(threshold),
        program.name,
        home_total - home,
        left,
        needed,
    ), passing
