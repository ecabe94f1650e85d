"""The days on which the options exchanges trade, which are the NYSE's."""

from datetime import date, timedelta
from functools import cache
from itertools import count

SHORT_NOTICE = "with less than a business day's notice"


@cache
def _holidays(year: int) -> frozenset[date]:
    import holidays

    return frozenset(holidays.financial_holidays("NYSE", years=year))


def is_trading_day(day: date) -> bool:
    return day.weekday() < 5 and day not in _holidays(day.year)


def next_trading_day(day: date) -> date:
    return next(d for n in count(1) if is_trading_day(d := day + timedelta(n)))


def is_short_notice(today: date, effective: date) -> bool:
    """Whether users learn of a change later than on the business day before it."""
    return effective <= next_trading_day(today - timedelta(1))
