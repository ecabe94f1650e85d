"""Takes fills and OCC's figures. Gives each underlying's reviews, and notices about them.

A root such as SPXW lends its contracts to its underlying, which may live in another partition.
So a figure is used only once every partition has answered a roll call, and has thereby lent all
that it traded before. A class lends at once, and only its own reviews wait. The other services'
notices pass through here too, which puts all of them in one order.
"""

from datetime import date, timedelta
from typing import Any, ClassVar, final

from onparity_core import limits
from onparity_core.events import Clock, Committee, Configure, EndOfInput, Message, OccVolume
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
from onparity_performance.eras import end_era, shares_contracts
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
        self._borrowers: dict[str, int] = {}
        self._last_figures: dict[str, tuple[int, int]] = {}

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

    def _underlying(self, root: Account, day: date, coming: dict[date, int] | None = None) -> str:
        name = root.volumes.option_class
        figured = root.volumes.occ | coming if coming else root.volumes.occ
        for each in root.waiting:
            if isinstance(each.event, OccVolume) and each.event.day >= root.kept_from:
                figured = figured | {each.event.day: each.event.volume}
        return counts_toward(name, day, self.settings, root.is_option, figured, root.listed_under)

    def _on_fill(self, fill: Fill) -> None:
        root = self._accounts[fill.option_class]
        root.now = fill.ts
        if not root.is_option and is_option(fill.symbol):
            root.is_option = True
            self._recount(root)
        self._credit(root, self._underlying(root, root.today), root.today, fill.qty)

    def _credit(self, root: Account, underlying: str, day: date, qty: int) -> None:
        if underlying == root.volumes.option_class:
            self._keep(root, day, qty)
            return
        if total := root.lent.pop(day, ("", 0))[1] + qty:
            root.lent[day] = underlying, total
        ts, seq = self._last_figures.get(underlying, (0, 0))
        self._mail(Lent(root.now, seq if ts == root.now else 0, underlying, day, qty))
        if self.partition.of > 1:
            self._borrowers[underlying] = root.now

    def _keep(self, root: Account, day: date, qty: int) -> None:
        if not root.waiting:
            self._reviewer.count(root, day, qty, root.now)
            return
        last = root.waiting[-1]
        if isinstance(last.event, Lent) and not last.borrowed and last.event.day == day:
            last.event.qty += qty
        else:
            root.waiting.append(Waiting(0, Lent(root.now, 0, root.volumes.option_class, day, qty)))

    def _recount(self, root: Account, coming: dict[date, int] | None = None) -> None:
        """Moves the days that now count toward another class than they did."""
        name = root.volumes.option_class
        own = {day: (name, qty) for day, qty in _own_contracts(root).items() if qty}
        for day, (before, qty) in sorted((own | root.lent).items()):
            if (underlying := self._underlying(root, day, coming)) != before:
                self._credit(root, before, day, -qty)
                self._credit(root, underlying, day, qty)

    def _on_lent(self, lent: Lent) -> None:
        """Another partition may run ahead. Its later trades wait behind the earlier figures."""
        account = self._account(lent.option_class)
        account.now = max(account.now, lent.ts)
        if not lent.qty:
            self._publish_totals(account)
            return
        waiting = account.waiting
        place = max([0, *[n for n, each in enumerate(waiting, 1) if _came_before(each, lent)]])
        settings = waiting[place].settings if place < len(waiting) else -1
        waiting.insert(place, Waiting(0, lent, settings, borrowed=True))
        self._release(account)

    def _borrow(self, account: Account, lent: Lent) -> None:
        if lent.day >= account.kept_from:
            shared = shares_contracts(account)
            account.borrowed[lent.day] = account.borrowed.get(lent.day, 0) + lent.qty
            if not shared:
                self._reviewer.began_to_share(account)
            self._reviewer.count(account, lent.day, lent.qty, lent.ts)

    def _on_occ_volume(self, figure: OccVolume) -> None:
        account = self._account(figure.option_class)
        account.now = max(account.now, figure.ts)
        if account.lent and figure.day >= account.kept_from:
            # A figure of its own brings a root's contracts back before it is judged.
            self._recount(account, {figure.day: figure.volume})
        if self.predates_mail:
            self._reviewer.take_figure(account, figure)
            return
        account.calls += 1
        account.waiting.append(Waiting(account.calls, figure))
        self._mail(RollCall(figure, account.calls))

    def _on_roll_call(self, call: RollCall) -> None:
        figure, here = call.figure, self.partition
        for name in figure.roots:
            if name != figure.option_class and partition_of(name, here.of) == here.number:
                self._list_under(self._account(name), figure)
        if call.number:
            self._mail(Present(figure.ts, 0, figure.option_class, call.number, here.number))
            self._publish_loans()
        elif figure.option_class in self._last_figures or len(self._last_figures) < limits.CLASSES:
            self._last_figures[figure.option_class] = figure.ts, figure.seq

    def _list_under(self, root: Account, figure: OccVolume) -> None:
        """Of two figures that claim a root's day, the later holds, whichever came first by mail."""
        claim = figure.ts, figure.seq, figure.option_class
        if figure.day in root.listed_by and sorted([claim, root.listed_by[figure.day]])[1] != claim:
            return
        shared = shares_contracts(root)
        root.listed_under[figure.day], root.listed_by[figure.day] = figure.option_class, claim
        root.now = max(root.now, figure.ts)
        if not shared:
            self._reviewer.settings = self._settings_of(root)
            self._reviewer.began_to_share(root)
            self._reviewer.settings = self.settings
        self._recount(root)
        _forget_old_loans(root, figure.day)

    def _on_present(self, answer: Present) -> None:
        account = self._account(answer.option_class)
        account.answered[answer.partition] = answer.call
        self._release(account)

    def _on_day_change(self, change: DayChange) -> None:
        account = self._account(change.option_class)
        ended, account.today, account.now = account.today, change.day, change.ts
        end = DayChange(change.ts, change.seq, change.option_class, ended)
        account.waiting.append(Waiting(0, end))
        self._release(account)
        self._publish_loans()
        _forget_old_loans(account, change.day)

    def _release(self, account: Account) -> None:
        answered = account.answered
        complete = min(answered.values()) if len(answered) == self.partition.of else 0
        while account.waiting and account.waiting[0].call <= complete:
            self._reviewer.settings = self._settings_of(account)
            due = account.waiting.pop(0)
            self._apply(account, due)
            self._reviewer.settings = self.settings
            following = account.waiting[0].settings if account.waiting else -1
            if following != due.settings and due.settings >= 0 and account.reviews:
                self._reviewer.unpublished[account.volumes.option_class] = None

    def _settings_of(self, account: Account) -> Settings:
        """Those that the class has reached."""
        earlier = account.waiting[0].settings if account.waiting else -1
        return self.settings if earlier < 0 else self._earlier_settings[earlier]

    def _apply(self, account: Account, due: Waiting) -> None:
        event, reviewer = due.event, self._reviewer
        if isinstance(event, Lent) and due.borrowed and not event.qty:
            reviewer.publish_totals(account, event.day)
        elif isinstance(event, Lent) and due.borrowed:
            self._borrow(account, event)
        elif isinstance(event, Lent):
            if event.qty:
                reviewer.count(account, event.day, event.qty, event.ts)
            if self._underlying(account, event.day) != event.option_class:
                self._recount(account)
        elif isinstance(event, DayChange):
            reviewer.end_day(account, event.day, event.ts)
        elif isinstance(event, OccVolume):
            reviewer.take_figure(account, event)
        else:
            old, new = reviewer.settings, self._settings_of(account)
            end_era(account, old, new, event.day if isinstance(event, Committee) else None)
            if isinstance(event, Committee) and event.day:
                reviewer.settings = new
                reviewer.reallocated(account, event.day, event.ts)

    def _on_clock(self, clock: Clock) -> None:
        """A live run's clock is frequent, so the running totals go out once a minute."""
        if clock.ts - self._published_at >= 60 * SECOND:
            self._published_at = clock.ts
            self._publish_all(clock)

    def _publish_all(self, _: Message) -> None:
        self._publish_loans()
        waiting = {name: None for name, account in self._accounts.items() if account.waiting}
        for name in self._reviewer.unpublished | waiting:
            self._publish_totals(self._accounts[name])

    def _publish_totals(self, account: Account) -> None:
        """In its turn, since it reviews today again by the settings that the class has reached."""
        if not account.waiting:
            self._reviewer.publish_totals(account, account.today)
            return
        turn = Lent(account.now, 0, account.volumes.option_class, account.today, 0)
        if account.waiting[-1].event != turn:
            account.waiting.append(Waiting(0, turn, borrowed=True))

    def _publish_loans(self) -> None:
        """The underlying's partition may have passed this time before the contracts reached it."""
        for name, ts in self._borrowers.items():
            self._mail(Lent(ts, 0, name, date.min, 0))
        self._borrowers.clear()

    def _on_committee(self, decision: Committee) -> None:
        if decision.action == "reallocate":
            self.obey(decision)
            self._change_settings([self._account(decision.option_class)], decision)

    def reconfigured(self) -> None:
        accounts = list(self._accounts.values())
        self._change_settings(accounts, Configure(b""))
        for account in accounts:
            self._recount(account)

    def _change_settings(self, accounts: list[Account], change: Committee | Configure) -> None:
        """Each class takes the change in its turn, behind the figures that came before it."""
        if not any(account.waiting for account in self._accounts.values()):
            self._earlier_settings.clear()
        self._earlier_settings.append(self._reviewer.settings)
        self._reviewer.settings = self.settings
        for account in accounts:
            account.waiting.append(Waiting(0, change))
            for each in account.waiting:
                if each.settings < 0:
                    each.settings = len(self._earlier_settings) - 1
            self._release(account)

    def save(self) -> Any:
        return State(
            self._accounts,
            self._reviewer.unpublished,
            self._published_at,
            self._earlier_settings,
            self._borrowers,
            self._last_figures,
        )

    def load(self, state: State) -> None:
        self._accounts, self._reviewer.unpublished = state.accounts, state.unpublished
        self._published_at, self._earlier_settings = state.published_at, state.earlier_settings
        self._reviewer.settings = self.settings
        self._last_figures, self._borrowers = state.last_figures, state.borrowers or {}
        if state.borrowers is None:
            for root in [state.accounts[name] for name in state.unpublished]:
                self._borrowers.update({name: root.now for name, _ in root.lent.values()})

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


def _own_contracts(root: Account) -> dict[date, int]:
    """By day, those that count toward the class itself, or will once they have waited."""
    own = {day: qty - root.borrowed.get(day, 0) for day, qty in root.volumes.home.items()}
    for each in root.waiting:
        if isinstance(each.event, Lent) and not each.borrowed:
            own[each.event.day] = own.get(each.event.day, 0) + each.event.qty
    return own


def _came_before(waiting: Waiting, loan: Lent) -> bool:
    """A loan's `seq` is that of the last figure before it, which settles a tie in time."""
    event = waiting.event
    if isinstance(event, Configure) or (isinstance(event, Lent) and not event.qty):
        return False
    if event.ts != loan.ts:
        return event.ts < loan.ts
    return waiting.borrowed or (isinstance(event, OccVolume) and 0 < event.seq == loan.seq)


def _forget_old_loans(root: Account, today: date) -> None:
    horizon = today - LOANS_KEPT_FOR
    root.lent = {day: loan for day, loan in root.lent.items() if day > horizon}
    root.listed_under = {day: name for day, name in root.listed_under.items() if day > horizon}
    root.listed_by = {day: claim for day, claim in root.listed_by.items() if day > horizon}
