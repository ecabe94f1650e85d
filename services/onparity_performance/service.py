"""Takes fills and OCC's figures. Gives each underlying's reviews, and notices about them.

A root such as SPXW lends its contracts to its underlying, which may live in another partition.
So a figure is used only once every partition has answered a roll call, and has thereby lent all
that it traded before. The other services' notices pass through here too, which puts all of them
in one order.
"""

from datetime import date, timedelta
from typing import Any, ClassVar, final

from onparity_core.events import Clock, Committee, EndOfInput, Message, OccVolume
from onparity_core.machine import Handlers, Partition
from onparity_core.measures import Measure
from onparity_core.messages import AutoFill, CrowdFill, DayChange, Fill, Lent, Present, RollCall
from onparity_core.records import Notice, Review
from onparity_core.roots import counts_toward
from onparity_core.routing import partition_of
from onparity_core.settings import Settings
from onparity_core.showing import ShowsReviews
from onparity_core.symbols import is_option
from onparity_core.times import SECOND
from onparity_performance.requirement import Volumes
from onparity_performance.reviewing import CORRECTABLE_FOR, Reviewer
from onparity_performance.saved import Account, State, Waiting

CLASSES_MEASURED = 200
LOANS_KEPT_FOR = CORRECTABLE_FOR + timedelta(days=184)
"""A review's six months, and the time for which it can be corrected."""


@final
class PerformanceService(ShowsReviews):
    name: ClassVar[str] = "performance"
    reads: ClassVar[str] = "fills"
    writes: ClassVar[tuple[str, ...]] = ("reviews", "mail")
    state_type: ClassVar[Any] = State

    def __init__(self, settings: Settings, partition: Partition) -> None:
        super().__init__(settings, partition)
        self._reviewer = Reviewer(settings, self.outputs["reviews"].send)
        self._accounts: dict[str, Account] = {}
        self._published_at = 0
        self._earlier_settings: list[Settings] = []

    def handlers(self) -> Handlers:
        return {
            AutoFill: self._on_fill,
            CrowdFill: self._on_fill,
            Lent: self._on_lent,
            OccVolume: self._on_occ_volume,
            RollCall: self._on_roll_call,
            Present: self._on_present,
            Committee: self._on_committee,
            DayChange: self._on_day_change,
            EndOfInput: self._publish_all,
            Clock: self._on_clock,
            Notice: lambda notice: self.outputs["reviews"].send(notice),
        }

    def otherwise(self, message: Message) -> None:
        """The rest of the stream is the wheel's."""

    def _account(self, name: str) -> Account:
        if name not in self._accounts:
            self._accounts[name] = Account(Volumes(name))
        return self._accounts[name]

    def _mail(self, message: Message) -> None:
        if self.partition.of == 1:
            self.on_message(message)
        else:
            self.outputs["mail"].send(message)

    def _underlying(self, root: Account, day: date) -> str:
        name, figured = root.volumes.option_class, root.volumes.occ
        return counts_toward(name, day, self.settings, root.is_option, figured, root.listed_under)

    def _on_fill(self, fill: Fill) -> None:
        root = self._accounts[fill.option_class]
        root.now = fill.ts
        if not root.is_option and is_option(fill.symbol):
            root.is_option = True
            self._recount(root)
        last = root.waiting[-1] if root.waiting else None
        if last is None:
            self._credit(root, self._underlying(root, root.today), root.today, fill.qty)
        elif isinstance(last.event, Lent) and not last.borrowed:
            last.event.qty += fill.qty
        else:
            own = Lent(fill.ts, 0, fill.option_class, root.today, fill.qty)
            root.waiting.append(Waiting(0, own))

    def _credit(self, root: Account, underlying: str, day: date, qty: int) -> None:
        name = root.volumes.option_class
        if underlying == name:
            self._reviewer.count(root, day, qty, root.now)
            return
        if total := root.lent.pop(day, ("", 0))[1] + qty:
            root.lent[day] = underlying, total
        self._mail(Lent(root.now, 0, underlying, day, qty))
        if self.partition.of > 1:
            self._reviewer.unpublished[name] = None

    def _recount(self, root: Account) -> None:
        """Moves the days that now count toward another class than they did."""
        name, borrowed = root.volumes.option_class, root.borrowed
        own = {day: (name, qty - borrowed.get(day, 0)) for day, qty in root.volumes.home.items()}
        for day, (before, qty) in sorted((own | root.lent).items()):
            if qty and (underlying := self._underlying(root, day)) != before:
                self._credit(root, before, day, -qty)
                self._credit(root, underlying, day, qty)

    def _on_lent(self, lent: Lent) -> None:
        """Another partition may run ahead. Its later trades wait behind the earlier figures."""
        account = self._account(lent.option_class)
        account.now = max(account.now, lent.ts)
        earlier = [place for place, each in enumerate(account.waiting) if each.event.ts < lent.ts]
        if not lent.qty:
            self._reviewer.publish_totals(account)
        elif earlier:
            account.waiting.insert(earlier[-1] + 1, Waiting(0, lent, borrowed=True))
        else:
            self._borrow(account, lent)

    def _borrow(self, account: Account, lent: Lent) -> None:
        if lent.day >= account.kept_from:
            account.borrowed[lent.day] = account.borrowed.get(lent.day, 0) + lent.qty
            self._reviewer.count(account, lent.day, lent.qty, lent.ts)

    def _on_occ_volume(self, figure: OccVolume) -> None:
        account = self._account(figure.option_class)
        account.now = max(account.now, figure.ts)
        if self.predates_mail:
            self._apply(account, Waiting(0, figure))
            return
        account.calls += 1
        account.waiting.append(Waiting(account.calls, figure))
        self._mail(RollCall(figure, account.calls))

    def _on_roll_call(self, call: RollCall) -> None:
        figure, here = call.figure, self.partition
        for name in figure.roots:
            if name != figure.option_class and partition_of(name, here.of) == here.number:
                root = self._account(name)
                root.listed_under[figure.day] = figure.option_class
                root.now = max(root.now, figure.ts)
                self._recount(root)
                _forget_old_loans(root, figure.day)
        if call.number:
            self._mail(Present(figure.ts, 0, figure.option_class, call.number, here.number))

    def _on_present(self, answer: Present) -> None:
        account = self._account(answer.option_class)
        account.answered[answer.partition] = answer.call
        self._release(account)
        self._publish_loans(account)
        self._reviewer.publish_totals(account)

    def _on_day_change(self, change: DayChange) -> None:
        account = self._account(change.option_class)
        ended, account.today, account.now = account.today, change.day, change.ts
        end = DayChange(change.ts, change.seq, change.option_class, ended)
        account.waiting.append(Waiting(0, end))
        self._release(account)
        self._publish_loans(account)
        _forget_old_loans(account, change.day)

    def _release(self, account: Account) -> None:
        answered = account.answered
        complete = min(answered.values()) if len(answered) == self.partition.of else 0
        while account.waiting and account.waiting[0].call <= complete:
            due = account.waiting.pop(0)
            if due.settings < 0:
                self._apply(account, due)
                continue
            self._reviewer.settings = self._earlier_settings[due.settings]
            self._apply(account, due)
            self._reviewer.settings = self.settings
            self._reviewer.unpublished[account.volumes.option_class] = None

    def _apply(self, account: Account, due: Waiting) -> None:
        event = due.event
        if isinstance(event, Lent) and due.borrowed:
            self._borrow(account, event)
        elif isinstance(event, Lent):
            self._credit(account, self._underlying(account, event.day), event.day, event.qty)
        elif isinstance(event, DayChange):
            self._reviewer.end_day(account, event.day, event.ts)
        else:
            if account.lent and event.day >= account.kept_from:
                # A figure of its own brings a root's contracts back before it is judged.
                account.volumes.occ[event.day] = event.volume
                self._recount(account)
            self._reviewer.take_figure(account, event)

    def _on_clock(self, clock: Clock) -> None:
        """A live run's clock is frequent, so the running totals go out once a minute."""
        if clock.ts - self._published_at >= 60 * SECOND:
            self._published_at = clock.ts
            self._publish_all(clock)

    def _publish_all(self, _: Message) -> None:
        for name in list(self._reviewer.unpublished):
            self._publish_loans(self._accounts[name])
            self._reviewer.publish_totals(self._accounts[name])

    def _publish_loans(self, root: Account) -> None:
        """The underlying's partition may have passed this time before the contracts reached it."""
        name, unpublished = root.volumes.option_class, self._reviewer.unpublished
        if root.lent and name in unpublished:
            day = max(root.lent)
            self._mail(Lent(root.now, 0, root.lent[day][0], day, 0))
            if not root.reviews:
                del unpublished[name]

    def _on_committee(self, decision: Committee) -> None:
        if decision.action == "reallocate":
            self.obey(decision)
            self.reconfigured()

    def reconfigured(self) -> None:
        waiting = [each for account in self._accounts.values() for each in account.waiting]
        for each in waiting:
            if each.settings < 0:
                each.settings = len(self._earlier_settings)
        self._earlier_settings.append(self._reviewer.settings)
        if not waiting:
            self._earlier_settings.clear()
        self._reviewer.settings = self.settings
        for name, account in list(self._accounts.items()):
            self._recount(account)
            if account.reviews:
                self._reviewer.unpublished[name] = None

    def save(self) -> Any:
        unpublished = self._reviewer.unpublished
        return State(self._accounts, unpublished, self._published_at, self._earlier_settings)

    def load(self, state: State) -> None:
        self._accounts, self._reviewer.unpublished = state.accounts, state.unpublished
        self._published_at, self._earlier_settings = state.published_at, state.earlier_settings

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


def _forget_old_loans(root: Account, today: date) -> None:
    horizon = today - LOANS_KEPT_FOR
    root.lent = {day: loan for day, loan in root.lent.items() if day > horizon}
    root.listed_under = {day: name for day, name in root.listed_under.items() if day > horizon}
