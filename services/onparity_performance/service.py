"""Takes fills and OCC's figures. Gives each class's reviews, and notices about them.

The other services' notices pass through here too, which puts all of them in one order.
"""

from datetime import date, timedelta
from typing import Any, ClassVar, final

from onparity_core.events import Clock, EndOfInput, Message, OccVolume
from onparity_core.machine import Handlers, Partition
from onparity_core.measures import Measure
from onparity_core.messages import AutoFill, CrowdFill, DayChange, Fill
from onparity_core.records import Notice, Review, Standing
from onparity_core.settings import Settings
from onparity_core.showing import ShowsReviews
from onparity_core.times import SECOND
from onparity_core.words import NoticeKind
from onparity_performance.requirement import Volumes, periods_of, review
from onparity_performance.saved import Account, State

CORRECTABLE_FOR = timedelta(days=366)
CLASSES_MEASURED = 200


@final
class PerformanceService(ShowsReviews):
    name: ClassVar[str] = "performance"
    reads: ClassVar[str] = "fills"
    writes: ClassVar[tuple[str, ...]] = ("reviews",)
    state_type: ClassVar[Any] = State

    def __init__(self, settings: Settings, partition: Partition) -> None:
        super().__init__(settings, partition)
        self._out = self.outputs["reviews"]
        self._accounts: dict[str, Account] = {}
        self._unpublished: dict[str, None] = {}
        self._published_at = 0

    def handlers(self) -> Handlers:
        return {
            AutoFill: self._on_fill,
            CrowdFill: self._on_fill,
            OccVolume: self._on_occ_volume,
            DayChange: self._on_day_change,
            EndOfInput: self._publish_all,
            Clock: self._on_clock,
            Notice: lambda notice: self._out.send(notice),
        }

    def otherwise(self, message: Message) -> None:
        """The rest of the stream is the wheel's."""

    def _account(self, name: str) -> Account:
        if name not in self._accounts:
            self._accounts[name] = Account(Volumes(name))
        return self._accounts[name]

    def _on_fill(self, fill: Fill) -> None:
        account = self._accounts[fill.option_class]
        volumes, today = account.volumes, account.today
        before = volumes.home.get(today, 0)
        volumes.home[today], account.now = before + fill.qty, fill.ts
        if today in volumes.occ or not before:
            moved = self._starts_earlier(volumes, today)
            self._publish(account, today, fill.ts, restated=moved)
        else:
            self._unpublished[fill.option_class] = None

    def _on_occ_volume(self, figure: OccVolume) -> None:
        account = self._account(figure.option_class)
        account.now = max(account.now, figure.ts)
        if figure.day < account.kept_from:
            detail = f"OCC's figure for {figure.day} is unused: reviews that old are final"
            self._notice(account, figure.ts, NoticeKind.TOO_OLD, detail)
            return
        moved = self._starts_earlier(account.volumes, figure.day)
        account.volumes.occ[figure.day] = figure.volume
        account.volumes.note(figure.day)
        self._publish(account, figure.day, figure.ts, restated=moved, judge=True)
        self._forget_old_days(account)

    def _starts_earlier(self, volumes: Volumes, day: date) -> bool:
        """Notes a day with data. True if that moves periods which start at the first such day."""
        moved = day < volumes.first < date.max and not self.settings.effective_date
        volumes.first = min(volumes.first, day)
        return moved

    def _on_day_change(self, change: DayChange) -> None:
        account = self._account(change.option_class)
        ended, account.today, account.now = account.today, change.day, change.ts
        if ended >= account.volumes.first:
            account.volumes.note(ended)
            self._publish(account, ended, change.ts, judge=True)
            self._forget_old_days(account)

    def _on_clock(self, clock: Clock) -> None:
        """A live run's clock is frequent, so the running totals go out once a minute."""
        if clock.ts - self._published_at >= 60 * SECOND:
            self._published_at = clock.ts
            self._publish_all(clock)

    def _publish_all(self, _: Message) -> None:
        for name in list(self._unpublished):
            account = self._accounts[name]
            self._publish(account, account.today, account.now)

    def _publish(
        self, account: Account, changed: date, ts: int, restated: bool = False, judge: bool = False
    ) -> None:
        """Reviews the periods that are open, new or hold the changed day. Closed ones stay."""
        volumes = account.volumes
        self._unpublished.pop(volumes.option_class, None)
        known = {} if restated else account.reviews
        account.reviews = {p: old for p, old in known.items() if old.status != "open"}
        since = max(volumes.first, account.kept_from)
        until = max(volumes.reached, account.today if account.today in volumes.home else date.min)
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
            self._out.send(Standing(volumes.option_class, fresh, restated))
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
            for days in (account.volumes.home, account.volumes.occ):
                for day in [day for day in days if day < account.kept_from]:
                    del days[day]

    def _notice(self, account: Account, ts: int, kind: NoticeKind, detail: str) -> None:
        self._out.send(Notice(ts, kind, self.settings.home, account.volumes.option_class, detail))

    def reconfigured(self) -> None:
        for name, account in self._accounts.items():
            if account.reviews:
                self._unpublished[name] = None

    def save(self) -> Any:
        return State(self._accounts, self._unpublished, self._published_at)

    def load(self, state: State) -> None:
        self._accounts, self._unpublished = state.accounts, state.unpublished
        self._published_at = state.published_at

    def gauges(self) -> list[Measure]:
        """The latest period's share, for the classes with the most cleared volume."""
        latest = [a.reviews[max(a.reviews)] for a in self._accounts.values() if a.reviews]
        latest.sort(key=lambda each: -each.occ_volume)
        measures = []
        for each in latest[:CLASSES_MEASURED]:
            if each.share is not None:
                label = (each.option_class,)
                measures.append(Measure("occ_share_ratio", label, each.share))
                measures.append(Measure("occ_share_threshold_ratio", label, each.threshold))
        return measures

    def reviews(self) -> list[Review]:
        return [each for account in self._accounts.values() for each in account.reviews.values()]


def _verdict(closed: Review) -> str:
    period = f"{closed.period_start} to {closed.review_date}"
    if closed.status == "incomplete":
        days, first = len(closed.missing_days), closed.missing_days[0]
        return f"{period}: incomplete, with no OCC figure for {days} trading days from {first}"
    return f"{period}: {closed.status}, {closed.share or 0:.2%} against {closed.threshold:.2%}"
