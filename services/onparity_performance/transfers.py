"""Puts each root's contracts where they count: with the class itself, or with its underlying."""

from collections.abc import Callable
from datetime import date, timedelta
from typing import final

from onparity_core.protocol.events import Message, OccVolume
from onparity_core.protocol.messages import VolumeTransfer
from onparity_core.rules.roots import counts_toward
from onparity_core.rules.settings import Settings
from onparity_performance.reviewing import CORRECTABLE_FOR, Reviewer
from onparity_performance.saved import Account, Waiting

TRANSFERS_KEPT_FOR = CORRECTABLE_FOR + timedelta(days=184)
"""A review's six months, and the time for which it can be corrected."""


@final
class Transfers:
    def __init__(
        self,
        settings: Settings,
        reviewer: Reviewer,
        mail: Callable[[Message], None],
        has_mail: bool,
    ) -> None:
        self.settings, self._reviewer = settings, reviewer
        self._mail, self._has_mail = mail, has_mail
        self.borrowers: dict[str, int] = {}
        """Underlyings in other partitions whose totals have moved, each with the time."""
        self.last_figures: dict[str, tuple[int, int]] = {}
        """The time and number of each underlying's latest figure, as this partition heard of it."""

    def underlying(self, root: Account, day: date, coming: dict[date, int] | None = None) -> str:
        name = root.volumes.option_class
        figured = root.volumes.occ | coming if coming else root.volumes.occ
        for each in root.waiting:
            if isinstance(each.event, OccVolume) and each.event.day >= root.kept_from:
                figured = figured | {each.event.day: each.event.volume}
        return counts_toward(name, day, self.settings, root.is_option, figured, root.listed_under)

    def credit(self, root: Account, underlying: str, day: date, qty: int) -> None:
        if underlying == root.volumes.option_class:
            self._keep(root, day, qty)
            return
        if total := root.lent.pop(day, ("", 0))[1] + qty:
            root.lent[day] = underlying, total
        ts, seq = self.last_figures.get(underlying, (0, 0))
        self._mail(VolumeTransfer(root.now, seq if ts == root.now else 0, underlying, day, qty))
        if self._has_mail:
            self.borrowers[underlying] = root.now

    def _keep(self, root: Account, day: date, qty: int) -> None:
        if not root.waiting:
            self._reviewer.count(root, day, qty, root.now)
            return
        last = root.waiting[-1]
        if isinstance(last.event, VolumeTransfer) and not last.borrowed and last.event.day == day:
            last.event.qty += qty
        else:
            root.waiting.append(
                Waiting(0, VolumeTransfer(root.now, 0, root.volumes.option_class, day, qty))
            )

    def recount(self, root: Account, coming: dict[date, int] | None = None) -> None:
        """Moves the days that now count toward another class than they did."""
        name = root.volumes.option_class
        own = {day: (name, qty) for day, qty in _own_contracts(root).items() if qty}
        for day, (before, qty) in sorted((own | root.lent).items()):
            if (underlying := self.underlying(root, day, coming)) != before:
                self.credit(root, before, day, -qty)
                self.credit(root, underlying, day, qty)

    def publish_transfers(self) -> None:
        """The underlying's partition may have passed this time before the contracts reached it."""
        for name, ts in self.borrowers.items():
            self._mail(VolumeTransfer(ts, 0, name, date.min, 0))
        self.borrowers.clear()


def _own_contracts(root: Account) -> dict[date, int]:
    """By day, those that count toward the class itself, or will once they have waited."""
    own = {day: qty - root.borrowed.get(day, 0) for day, qty in root.volumes.home.items()}
    for each in root.waiting:
        if isinstance(each.event, VolumeTransfer) and not each.borrowed:
            own[each.event.day] = own.get(each.event.day, 0) + each.event.qty
    return own


def forget_old_transfers(root: Account, today: date) -> None:
    horizon = today - TRANSFERS_KEPT_FOR
    root.lent = {day: transfer for day, transfer in root.lent.items() if day > horizon}
    root.listed_under = {day: name for day, name in root.listed_under.items() if day > horizon}
    root.listed_by = {day: claim for day, claim in root.listed_by.items() if day > horizon}
