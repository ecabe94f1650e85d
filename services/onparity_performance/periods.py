"""The six-month periods that a class is reviewed over (Phlx 511(d)(3))."""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import lru_cache
from itertools import count, takewhile
from typing import NamedTuple

from onparity_core.values.times import add_months
from onparity_core.values.trading_days import is_trading_day, next_trading_day

MONTHS = 6


class Period(NamedTuple):
    start: date
    review_date: date
    """The day after its last."""

    def holds(self, day: date) -> bool:
        return self.start <= day < self.review_date


@lru_cache(maxsize=1024)
def trading_days(period: Period) -> tuple[date, ...]:
    days = (period.start + timedelta(n) for n in range((period.review_date - period.start).days))
    return tuple(filter(is_trading_day, days))


def schedule(effective: date, allocated_on: date | None) -> Iterator[Period]:
    """Every period from the first on, without end.

    A class allocated later has its own first six months, and is then reviewed with the others,
    so its second period may overlap its first.
    """
    earliest = reviewed = effective
    if allocated_on and allocated_on >= effective:
        earliest = next_trading_day(allocated_on)
        reviewed = add_months(allocated_on, MONTHS)
        yield Period(earliest, reviewed)
    for months in count(0, MONTHS):
        review_date = add_months(effective, months + MONTHS)
        if review_date > reviewed:
            yield Period(max(add_months(effective, months), earliest), review_date)


@lru_cache(maxsize=4096)
def periods_between(
    effective: date, allocated_on: date | None, first: date, last: date
) -> tuple[Period, ...]:
    """The periods that hold any day from `first` to `last`."""
    begun = takewhile(lambda period: period.start <= last, schedule(effective, allocated_on))
    return tuple(period for period in begun if period.review_date > first)
