"""What waits behind a figure's roll call, so that a review sees things in the order they came."""

from datetime import date
from typing import final

from onparity_core.protocol.events import Committee, Configure, OccVolume
from onparity_core.protocol.messages import DayChange, VolumeTransfer
from onparity_core.rules.settings import Settings
from onparity_performance.eras import end_era, shares_contracts
from onparity_performance.reviewing import Reviewer
from onparity_performance.saved import Account, Waiting
from onparity_performance.transfers import Transfers


@final
class RollCallQueue:
    def __init__(self, reviewer: Reviewer, transfers: Transfers, partitions: int) -> None:
        self._reviewer, self._transfers, self._partitions = reviewer, transfers, partitions
        self.earlier_settings: list[Settings] = []
        """Those under which something that still waits came."""

    def add_transfer(self, account: Account, transfer: VolumeTransfer) -> None:
        """Another partition may run ahead. Its later trades wait behind the earlier figures."""
        waiting = account.waiting
        place = max([0, *[n for n, each in enumerate(waiting, 1) if _came_before(each, transfer)]])
        settings = waiting[place].settings if place < len(waiting) else -1
        waiting.insert(place, Waiting(0, transfer, settings, borrowed=True))
        self.release(account)

    def release(self, account: Account) -> None:
        answered = account.answered
        complete = min(answered.values()) if len(answered) == self._partitions else 0
        while account.waiting and account.waiting[0].call <= complete:
            self._reviewer.settings = self.settings_of(account)
            due = account.waiting.pop(0)
            self._apply(account, due)
            self._reviewer.settings = self._transfers.settings
            following = account.waiting[0].settings if account.waiting else -1
            if following != due.settings and due.settings >= 0 and account.reviews:
                self._reviewer.unpublished[account.volumes.option_class] = None

    def settings_of(self, account: Account) -> Settings:
        """Those that the class has reached."""
        earlier = account.waiting[0].settings if account.waiting else -1
        return self._transfers.settings if earlier < 0 else self.earlier_settings[earlier]

    def _apply(self, account: Account, due: Waiting) -> None:
        event, reviewer = due.event, self._reviewer
        if isinstance(event, VolumeTransfer) and due.borrowed and not event.qty:
            reviewer.publish_totals(account, event.day)
        elif isinstance(event, VolumeTransfer) and due.borrowed:
            self._receive(account, event)
        elif isinstance(event, VolumeTransfer):
            if event.qty:
                reviewer.count(account, event.day, event.qty, event.ts)
            if self._transfers.underlying(account, event.day) != event.option_class:
                self._transfers.recount(account)
        elif isinstance(event, DayChange):
            reviewer.end_day(account, event.day, event.ts)
        elif isinstance(event, OccVolume):
            reviewer.take_figure(account, event)
        else:
            # A period that the change drops would keep whatever total a clock last published.
            reviewer.publish_totals(account, max([date.min, *account.volumes.home]))
            old, new = reviewer.settings, self.settings_of(account)
            end_era(account, old, new, event.day if isinstance(event, Committee) else None)
            if isinstance(event, Committee) and event.day:
                reviewer.settings = new
                reviewer.reallocated(account, event.day, event.ts)

    def _receive(self, account: Account, transfer: VolumeTransfer) -> None:
        if transfer.day >= account.kept_from:
            shared = shares_contracts(account)
            account.borrowed[transfer.day] = account.borrowed.get(transfer.day, 0) + transfer.qty
            if not shared:
                self._reviewer.began_to_share(account)
            self._reviewer.count(account, transfer.day, transfer.qty, transfer.ts)

    def publish_totals(self, account: Account) -> None:
        """In its turn, since it reviews today again by the settings that the class has reached."""
        if not account.waiting:
            self._reviewer.publish_totals(account, account.today)
            return
        turn = VolumeTransfer(account.now, 0, account.volumes.option_class, account.today, 0)
        if account.waiting[-1].event != turn:
            account.waiting.append(Waiting(0, turn, borrowed=True))

    def change_settings(self, accounts: list[Account], change: Committee | Configure) -> None:
        """Each class takes the change in its turn, behind the figures that came before it."""
        self.earlier_settings.append(self._reviewer.settings)
        self._reviewer.settings = self._transfers.settings
        for account in accounts:
            account.waiting.append(Waiting(0, change))
            for each in account.waiting:
                if each.settings < 0:
                    each.settings = len(self.earlier_settings) - 1
            self.release(account)


def _came_before(waiting: Waiting, transfer: VolumeTransfer) -> bool:
    """A transfer's `seq` is that of the last figure before it, which settles a tie in time."""
    event = waiting.event
    if isinstance(event, Configure) or (isinstance(event, VolumeTransfer) and not event.qty):
        return False
    if event.ts != transfer.ts:
        return event.ts < transfer.ts
    return waiting.borrowed or (isinstance(event, OccVolume) and 0 < event.seq == transfer.seq)
