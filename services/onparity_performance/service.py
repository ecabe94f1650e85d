"""Takes executions and OCC's figures. Gives each underlying's reviews, and notices about them.

A root such as SPXW transfers its contracts to its underlying, which may live in another partition.
So a figure is used only once every partition has answered a roll call, and has thereby transferred
all that it traded before. A class transfers at once, and only its own reviews wait. The other
services' notices pass through here too, which puts all of them in one order, and the
end of a day is published among them.
"""

from datetime import date
from typing import Any, ClassVar, final

from onparity_core.machine.base import Handlers, Partition
from onparity_core.machine.measures import Measure
from onparity_core.machine.queries import ShowsReviews
from onparity_core.protocol.events import (
    Clock,
    Committee,
    Configure,
    EndOfDay,
    EndOfInput,
    Message,
    OccVolume,
)
from onparity_core.protocol.messages import (
    DayChange,
    Present,
    RollCall,
    VolumeTransfer,
)
from onparity_core.protocol.packing.order_rows import Execution
from onparity_core.protocol.records import DayEnded, Notice, Review
from onparity_core.protocol.routing import partition_of
from onparity_core.rules.settings import Settings
from onparity_core.values import limits
from onparity_core.values.symbols import is_option
from onparity_core.values.times import SECOND, trading_date
from onparity_performance.eras import shares_contracts
from onparity_performance.requirement import Volumes
from onparity_performance.reviewing import Reviewer
from onparity_performance.saved import Account, SavedAccounts, Waiting
from onparity_performance.transfers import Transfers, forget_old_transfers
from onparity_performance.waiting import RollCallQueue

CLASSES_MEASURED = 200


@final
class PerformanceService(ShowsReviews):
    name: ClassVar[str] = "performance"
    reads: ClassVar[str] = "fills"
    writes: ClassVar[tuple[str, ...]] = ("reviews", "mail")
    state_type: ClassVar[Any] = SavedAccounts

    def __init__(self, settings: Settings, partition: Partition) -> None:
        super().__init__(settings, partition)
        self._reviewer = Reviewer(settings, self.outputs["reviews"].send)
        self._accounts: dict[str, Account] = {}
        self._published_at = 0
        self._counted_toward: dict[str, str] = {}
        """By root, as worked out since anything but contracts last came."""
        self._transfers = Transfers(settings, self._reviewer, self._mail, partition.of > 1)
        self._queue = RollCallQueue(self._reviewer, self._transfers, partition.of)

    def handlers(self) -> Handlers:
        return {
            VolumeTransfer: self._on_transfer,
            OccVolume: self._on_occ_volume,
            RollCall: self._on_roll_call,
            Present: self._on_present,
            Committee: self._on_committee,
            DayChange: self._on_day_change,
            EndOfDay: self._on_end_of_day,
            EndOfInput: self._publish_all,
            Clock: self._on_clock,
            Notice: lambda notice: self.outputs["reviews"].send(notice),
        }

    def on_message(self, message: Message) -> None:
        if not isinstance(message, VolumeTransfer):
            self._counted_toward.clear()
        super().on_message(message)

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

    def on_execution(self, execution: Execution) -> None:
        root = self._accounts[execution.option_class]
        root.now = execution.ts
        if not root.is_option and is_option(execution.symbol):
            root.is_option = True
            self._counted_toward.clear()
            self._transfers.recount(root)
        underlying = self._counted_toward.get(execution.option_class)
        if underlying is None:
            underlying = self._transfers.underlying(root, root.today)
            self._counted_toward[execution.option_class] = underlying
        self._transfers.credit(root, underlying, root.today, execution.qty)

    def _on_transfer(self, transfer: VolumeTransfer) -> None:
        account = self._account(transfer.option_class)
        account.now = max(account.now, transfer.ts)
        if transfer.qty:
            self._queue.add_transfer(account, transfer)
        else:
            self._queue.publish_totals(account)

    def _on_occ_volume(self, figure: OccVolume) -> None:
        account = self._account(figure.option_class)
        account.now = max(account.now, figure.ts)
        if account.lent and figure.day >= account.kept_from:
            # A figure of its own brings a root's contracts back before it is judged.
            self._transfers.recount(account, {figure.day: figure.volume})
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
            self._transfers.publish_transfers()
        elif (
            figure.option_class in self._transfers.last_figures
            or len(self._transfers.last_figures) < limits.CLASSES
        ):
            self._transfers.last_figures[figure.option_class] = figure.ts, figure.seq

    def _list_under(self, root: Account, figure: OccVolume) -> None:
        """Of two figures that claim a root's day, the later holds, whichever came first by mail."""
        claim = figure.ts, figure.seq, figure.option_class
        if figure.day in root.listed_by and sorted([claim, root.listed_by[figure.day]])[1] != claim:
            return
        shared = shares_contracts(root)
        root.listed_under[figure.day], root.listed_by[figure.day] = figure.option_class, claim
        root.now = max(root.now, figure.ts)
        if not shared:
            self._reviewer.settings = self._queue.settings_of(root)
            self._reviewer.began_to_share(root)
            self._reviewer.settings = self.settings
        self._transfers.recount(root)
        forget_old_transfers(root, figure.day)

    def _on_present(self, answer: Present) -> None:
        account = self._account(answer.option_class)
        account.answered[answer.partition] = answer.call
        self._queue.release(account)

    def _on_day_change(self, change: DayChange) -> None:
        account = self._account(change.option_class)
        ended, account.today, account.now = account.today, change.day, change.ts
        end = DayChange(change.ts, change.seq, change.option_class, ended)
        account.waiting.append(Waiting(0, end))
        self._queue.release(account)
        self._transfers.publish_transfers()
        forget_old_transfers(account, change.day)
        if date.min < ended < change.day:
            self.outputs["reviews"].send(DayEnded(change.ts, ended, change.option_class))

    def _on_end_of_day(self, end: EndOfDay) -> None:
        day = trading_date(end.ts, self.settings.day_starts)
        self.outputs["reviews"].send(DayEnded(end.ts, day))

    def _on_clock(self, clock: Clock) -> None:
        """A live run's clock is frequent, so the running totals go out once a minute."""
        if clock.ts - self._published_at >= 60 * SECOND:
            self._published_at = clock.ts
            self._publish_all(clock)

    def _publish_all(self, _: Message) -> None:
        self._transfers.publish_transfers()
        waiting = {name: None for name, account in self._accounts.items() if account.waiting}
        for name in self._reviewer.unpublished | waiting:
            self._queue.publish_totals(self._accounts[name])

    def _on_committee(self, decision: Committee) -> None:
        if decision.action == "reallocate":
            self.obey(decision)
            self._change_settings([self._account(decision.option_class)], decision)

    def reconfigured(self) -> None:
        accounts = list(self._accounts.values())
        self._change_settings(accounts, Configure(b""))
        for account in accounts:
            self._transfers.recount(account)

    def _change_settings(self, accounts: list[Account], change: Committee | Configure) -> None:
        if not any(account.waiting for account in self._accounts.values()):
            self._queue.earlier_settings.clear()
        self._transfers.settings = self.settings
        self._queue.change_settings(accounts, change)

    def save(self) -> Any:
        return SavedAccounts(
            self._accounts,
            self._reviewer.unpublished,
            self._published_at,
            self._queue.earlier_settings,
            self._transfers.borrowers,
            self._transfers.last_figures,
        )

    def load(self, state: SavedAccounts) -> None:
        self._accounts, self._reviewer.unpublished = state.accounts, state.unpublished
        self._published_at = state.published_at
        self._queue.earlier_settings = state.earlier_settings
        self._reviewer.settings = self._transfers.settings = self.settings
        self._transfers.last_figures = state.last_figures
        self._transfers.borrowers = state.borrowers or {}
        if state.borrowers is None:
            for root in [state.accounts[name] for name in state.unpublished]:
                self._transfers.borrowers.update({name: root.now for name, _ in root.lent.values()})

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
