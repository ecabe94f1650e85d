"""A class's periods, and the settings that judge each, as its settings and specialist change.

The answer depends on the class's own events and on its volumes, and never on when a root's
contracts arrived.
"""

from datetime import date, timedelta

from onparity_core.rules.settings import Rules, Settings
from onparity_performance.periods import Period, periods_between, trading_days
from onparity_performance.saved import Account, Era


def end_era(account: Account, old: Settings, new: Settings, reallocated_on: date | None) -> None:
    name = account.volumes.option_class
    terms, reached = _terms(old, name), max([account.ended, *account.volumes.occ])
    if reallocated_on:
        account.first_reallocated = min(account.first_reallocated, reallocated_on)
    elif reached == date.min or terms == _terms(new, name):
        return
    account.eras.append(Era(terms, reached, account.corrected, reallocated_on))
    account.corrected = []


def note_figure(account: Account, day: date) -> None:
    if account.eras and day <= account.eras[-1].reached and day not in account.corrected:
        account.corrected.append(day)


def forget_eras(account: Account) -> None:
    since = account.kept_from
    account.eras = [
        e for e in account.eras if max(e.reached, e.reallocated_on or e.reached) >= since
    ]
    account.corrected = [day for day in account.corrected if day >= since]


def shares_contracts(account: Account) -> bool:
    """Whether mail has had a say in its volumes."""
    return bool(account.borrowed or account.listed_under)


def plan(account: Account, settings: Settings) -> dict[Period, Settings]:
    """A period keeps the settings that it closed under, until a figure corrects it under others."""
    planned: dict[Period, Settings] = {}
    for era in account.eras:
        for period in _left_by(era, _periods(account, era.terms)):
            if period.review_date <= account.volumes.first:
                continue
            if period not in planned or any(map(period.holds, era.corrected)):
                planned[period] = era.terms
    for period in _periods(account, settings):
        if period not in planned or any(map(period.holds, account.corrected)):
            planned[period] = settings
    return planned


def ends_in_reallocation(account: Account, period: Period) -> bool:
    return any(era.reallocated_on == period.review_date - timedelta(1) for era in account.eras)


def _periods(account: Account, settings: Settings) -> list[Period]:
    volumes = account.volumes
    periods = periods_between(
        settings.effective_date or min(volumes.first, account.first_reallocated),
        settings.rules_for(volumes.option_class).allocated_on,
        max(volumes.first, account.kept_from),
        max([volumes.reached, *volumes.home]),
    )
    return [period for period in periods if period.start >= account.kept_from]


def _left_by(era: Era, periods: list[Period]) -> list[Period]:
    """Those that closed in it. A reallocation also ends the open ones, with its own day."""
    if era.reallocated_on is None:
        return [period for period in periods if trading_days(period)[-1] <= era.reached]
    end = era.reallocated_on + timedelta(1)
    cut = [Period(period.start, min(period.review_date, end)) for period in periods]
    return [period for period in cut if trading_days(period)]


def _terms(settings: Settings, option_class: str) -> Settings:
    """Only what a review reads."""
    rules = settings.rules_for(option_class)
    read = Rules(
        program=rules.program,
        threshold=rules.threshold,
        share_by=rules.share_by,
        allocated_on=rules.allocated_on,
        listed_on=rules.listed_on,
        extended=rules.extended,
    )
    return Settings(
        effective_date=settings.effective_date, defaults=read, programs=settings.programs
    )
