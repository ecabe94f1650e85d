"""Keeps each underlying's reviews up to date with its volumes, and says what changes."""

from collections.abc import Callable
from datetime import date, timedelta
from typing import final

from onparity_core.events import Message, OccVolume
from onparity_core.records import Notice, Review, Standing
from onparity_core.settings import Settings
from onparity_core.words import NoticeKind
from onparity_performance.requirement import Volumes, periods_of, review
from onparity_performance.saved import Account

CORRECTABLE_FOR = timedelta(days=366)


@final
class Reviewer:
    def __init__(self, settings: Settings, send: Callable[[Message], None]) -> None:
        self.settings, self._send = settings, send
        self.unpublished: dict[str, None] = {}
        """Classes whose running totals have moved since they last went out."""

    def count(self, account: Account, day: date, qty: int, ts: int) -> None:
        """Adds contracts at home, or takes back some that count toward another class."""
        volumes = account.volumes
        before = volumes.home.get(day, 0)
        volumes.home[day] = before + qty
        if not before + qty:
            del volumes.home[day]
        if not volumes.home and not volumes.occ:
            self._withdraw(account)
        elif day in volumes.occ or not before or qty < 0:
            self._publish(account, day, ts, restated=self._starts_earlier(volumes, day))
        else:
            self.unpublished[volumes.option_class] = None

    def _withdraw(self, account: Account) -> None:
        name = account.volumes.option_class
        account.volumes, account.reviews = Volumes(name), {}
        self.unpublished.pop(name, None)
        self._send(Standing(name, [], restated=True))

    def take_figure(self, account: Account, figure: OccVolume) -> None:
        if figure.day < account.kept_from:
            detail = f"OCC's figure for {figure.day} is unused: reviews that old are final"
            self._notice(account, figure.ts, NoticeKind.TOO_OLD, detail)
            return
        moved = self._starts_earlier(account.volumes, figure.day)
        account.volumes.occ[figure.day] = figure.volume
        account.volumes.note(figure.day)
        self._publish(account, figure.day, figure.ts, restated=moved, judge=True)
        self._forget_old_days(account)

    def end_day(self, account: Account, day: date, ts: int) -> None:
        if day >= account.volumes.first:
            account.volumes.note(day)
            self._publish(account, day, ts, judge=True)
            self._forget_old_days(account)

    def publish_totals(self, account: Account) -> None:
        if account.volumes.option_class in self.unpublished:
            self._publish(account, account.today, account.now)

    def _starts_earlier(self, volumes: Volumes, day: date) -> bool:
        """Notes a day with data. True if that moves periods which start at the first such day."""
        moved = day < volumes.first < date.max and not self.settings.effective_date
        volumes.first = min(volumes.first, day)
        return moved

    def _publish(
        self, account: Account, changed: date, ts: int, restated: bool = False, judge: bool = False
    ) -> None:
        """Reviews the periods that are open, new or hold the changed day. Closed ones stay."""
        volumes = account.volumes
        self.unpublished.pop(volumes.option_class, None)
        known = {} if restated else account.reviews
        account.reviews = {p: old for p, old in known.items() if old.status != "open"}
        since = max(volumes.first, account.kept_from)
        until = max([volumes.reached, *volumes.home])
        fresh = []
        for period in periods_of(volumes, self.settings, since, until):
            if period in account.reviews and not period.start <= changed < period.review_date:
                continue
            new, passing = review(volumes, period, self.settings)
            account.reviews[period], old = new, known.get(period)
            fresh.append(new)
            if new.status != "open" and (old is None or old.status != new.status):
                self._notice(account, ts, NoticeKind.REVIEW, _verdict(new))
        if fresh:
            self._send(Standing(volumes.option_class, fresh, restated))
            if judge and new.status == "open" and new.share is not None:
                self._judge(account, ts, new, passing)

    def _judge(self, account: Account, ts: int, latest: Review, passing: bool) -> None:
        if account.below == passing:
            account.below = not passing
            detail = (
                f"{latest.share:.2%} so far against {latest.threshold:.2%}; the "
                f"{latest.days_left} trading days to {latest.review_date} "
                f"need {latest.needed_share:.2%}"
            )
            kind = NoticeKind.ON_TRACK if passing else NoticeKind.BELOW_THRESHOLD
            self._notice(account, ts, kind, detail)

    def _forget_old_days(self, account: Account) -> None:
        horizon = account.volumes.reached - CORRECTABLE_FOR
        kept = {p: kept for p, kept in account.reviews.items() if p.review_date > horizon}
        if kept and len(kept) < len(account.reviews):
            account.reviews, account.kept_from = kept, min(period.start for period in kept)
            for days in (account.volumes.home, account.volumes.occ, account.borrowed):
                for day in [day for day in days if day < account.kept_from]:
                    del days[day]

    def _notice(self, account: Account, ts: int, kind: NoticeKind, detail: str) -> None:
        self._send(Notice(ts, kind, self.settings.home, account.volumes.option_class, detail))


def _verdict(closed: Review) -> str:
    period = f"{closed.period_start} to {closed.review_date}"
    if closed.status == "incomplete":
        days, first = len(closed.missing_days), closed.missing_days[0]
        return f"{period}: incomplete, with no OCC figure for {days} trading days from {first}"
    return f"{period}: {closed.status}, {closed.share or 0:.2%} against {closed.threshold:.2%}"
