"""Keeps each underlying's reviews up to date with its volumes, and says what changes."""

from collections.abc import Callable
from datetime import date, timedelta
from typing import final

from onparity_core.protocol.events import Message, OccVolume
from onparity_core.protocol.records import Notice, Review, Standing
from onparity_core.protocol.words import NoticeKind
from onparity_core.rules.settings import Settings
from onparity_performance.eras import (
    ends_in_reallocation,
    forget_eras,
    note_figure,
    plan,
    shares_contracts,
)
from onparity_performance.requirement import Volumes, review
from onparity_performance.saved import Account

CORRECTABLE_FOR = timedelta(days=366)
UNDER_RULE_509 = ("phlx-standard", "phlx-two-for-one", "phlx-50")
"""Rule 509(a) names the splits of Rule 1014(g)(ii) and (v)."""
KEPT_WITHOUT_FIGURES = 5 * CORRECTABLE_FOR
"""Only a figure's roll call shows that no root's contracts are still on their way."""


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
        if not volumes.home and not volumes.occ and account.kept_from == date.min:
            self._withdraw(account)
        elif day in volumes.occ or not before or qty < 0 or _reopens(account, day):
            self._publish(account, day, ts)
        else:
            self.unpublished[volumes.option_class] = None

    def _withdraw(self, account: Account) -> None:
        name = account.volumes.option_class
        account.volumes, account.reviews = Volumes(name), {}
        self.unpublished.pop(name, None)
        self._send(Standing(name, [], restated=True))

    def take_figure(self, account: Account, figure: OccVolume) -> None:
        _forget_old_days(account, CORRECTABLE_FOR)
        if figure.day < account.kept_from:
            detail = f"OCC's figure for {figure.day} is unused: reviews that old are final"
            self._notice(account, figure.ts, NoticeKind.TOO_OLD, detail)
            return
        account.volumes.occ[figure.day] = figure.volume
        note_figure(account, figure.day)
        self._publish(account, figure.day, figure.ts, judge=True)
        _forget_old_days(account, CORRECTABLE_FOR)

    def end_day(self, account: Account, day: date, ts: int) -> None:
        account.ended = max(account.ended, day)
        if day >= account.volumes.first:
            self._publish(account, day, ts, judge=True)
            _forget_old_days(account, KEPT_WITHOUT_FIGURES)

    def reallocated(self, account: Account, day: date, ts: int) -> None:
        """The new specialist starts with no warning against them (Phlx 511(d)(3)(B))."""
        account.below = False
        self._publish(account, day, ts)

    def began_to_share(self, account: Account) -> None:
        """Mail could have come before or after any of its eras, so all are reviewed again."""
        if account.eras:
            self._publish(account, date.min, account.now, anew=True)

    def publish_totals(self, account: Account, today: date) -> None:
        if account.volumes.option_class in self.unpublished:
            self._publish(account, today, account.now)

    def _publish(
        self, account: Account, changed: date, ts: int, judge: bool = False, anew: bool = False
    ) -> None:
        """Reviews the periods that are open, new or hold the changed day. Closed ones stay."""
        volumes = account.volumes
        self.unpublished.pop(volumes.option_class, None)
        moved = _find_span(account)
        if volumes.first == date.max:
            return
        planned, known = plan(account, self.settings), account.reviews
        restated = moved and not self.settings.effective_date
        if (moved or anew) and shares_contracts(account) and account.kept_from == date.min:
            restated = restated or not set(known) <= set(planned)
        closed = {p: old for p, old in known.items() if old.status != "open"}
        account.reviews = {} if restated else closed
        fresh: list[Review] = []
        running: tuple[Review, bool] | None = None
        for period, terms in planned.items():
            if period in account.reviews and not (anew or period.holds(changed)):
                continue
            new, passing = review(volumes, period, terms)
            account.reviews[period], old = new, known.get(period)
            fresh.append(new)
            replaced = ends_in_reallocation(account, period)
            running = (new, passing) if new.status == "open" and not replaced else None
            if new.status != "open" and (old is None or old.status != new.status):
                detail = _verdict(new) + _sequel(new, terms, replaced)
                self._notice(account, ts, NoticeKind.REVIEW, detail)
        if fresh or known.keys() != account.reviews.keys():
            self._send(Standing(volumes.option_class, fresh, restated))
        if judge and running is not None and running[0].share is not None:
            self._judge(account, ts, running[0], running[1])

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

    def _notice(self, account: Account, ts: int, kind: NoticeKind, detail: str) -> None:
        self._send(Notice(ts, kind, self.settings.home, account.volumes.option_class, detail))


def _reopens(account: Account, day: date) -> bool:
    """Whether mail may have changed a closed period, which no day's end would review again."""
    if not shares_contracts(account):
        return False
    closed = [period for period, known in account.reviews.items() if known.status != "open"]
    return any(period.holds(day) for period in closed)


def _find_span(account: Account) -> bool:
    """Sets the first and last days from the data that are left. True if the first has moved."""
    volumes = account.volumes
    before = volumes.first
    if account.kept_from == date.min:
        volumes.first = min([date.max, *volumes.home, *volumes.occ])
    reached = date.min if volumes.first > before else volumes.reached
    ended = account.ended if account.ended >= volumes.first else date.min
    volumes.reached = max([reached, ended, *volumes.occ])
    return before not in (volumes.first, date.max)


def _forget_old_days(account: Account, kept_for: timedelta) -> None:
    reached = account.volumes.reached
    kept = {p: each for p, each in account.reviews.items() if reached - p.review_date < kept_for}
    if kept and len(kept) < len(account.reviews):
        account.reviews, account.kept_from = kept, min(period.start for period in kept)
        forget_eras(account)
        for days in (account.volumes.home, account.volumes.occ, account.borrowed):
            for day in [day for day in days if day < account.kept_from]:
                del days[day]


def _sequel(closed: Review, terms: Settings, replaced: bool) -> str:
    """What is now up to the committee."""
    if replaced:
        return "; ended by the class's reallocation"
    if closed.status != "not_met":
        return ""
    program = terms.program_named(closed.program)
    if program.must_exceed:
        return "; applications for the class are due (Phlx 511(d)(3))"
    if program.name in UNDER_RULE_509:
        return "; the committee may take away the entitlement (Phlx 509)"
    return ""


def _verdict(closed: Review) -> str:
    period = f"{closed.period_start} to {closed.review_date}"
    if closed.status == "incomplete":
        days, first = len(closed.missing_days), closed.missing_days[0]
        return f"{period}: incomplete, with no OCC figure for {days} trading days from {first}"
    return f"{period}: {closed.status}, {closed.share or 0:.2%} against {closed.threshold:.2%}"
