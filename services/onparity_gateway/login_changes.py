"""Keeps Redis's record of the members file current, and pulls the quotes of removed logins."""

import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from onparity_core.membership.logins import Login
from onparity_core.membership.names import KnownMembers
from onparity_core.membership.roster import Roster
from onparity_core.protocol.events import MassCancel
from onparity_core.protocol.packing.objects import pack
from onparity_core.rules.settings import Settings
from onparity_core.streams import intake, scripts
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.member_record import MemberRecord

LOOK_EVERY_S = 0.1
RENEW_EVERY_S = 5
"""A gateway with no members file may have started, and recorded that none is in use."""


class LoginChanges:
    def __init__(self, exchange: Exchange, roster: Roster, now: Callable[[], int]) -> None:
        self._exchange, self._roster, self._now = exchange, roster, now
        self._record = MemberRecord(exchange)
        self._members: set[str] = set()
        self._recorded: tuple[Login, ...] | None = None
        self._settled: tuple[Login, ...] | None = None
        """The logins as they were when every removal had been dealt with."""
        self._renew_at = 0.0
        self._posting: Counter[str] = Counter()
        self._lock = threading.Lock()

    def known(self, settings: Settings) -> KnownMembers:
        members = self._members or self._record.read().members
        return KnownMembers(settings, members, self._roster.logins() or ())

    @contextmanager
    def posting(self, login: Login) -> Iterator[None]:
        """The login's pull is on record before the block, and is not sent until after it."""
        with self._lock:
            self._record_changes()
            self._posting[login.name] += 1
        try:
            yield
        finally:
            with self._lock:
                self._posting[login.name] -= 1

    def follow(self) -> float:
        """Gives the seconds until it should look again."""
        with self._lock:
            # An editor may empty the file as it saves, so a removal must last until a second look.
            if not self._record_changes() and self._recorded is not self._settled:
                self._deal_with_removals()
            if self._recorded is not None and time.monotonic() >= self._renew_at:
                self._record.add((), self._record.read())
                self._renew_at = time.monotonic() + RENEW_EVERY_S
        return LOOK_EVERY_S

    def _record_changes(self) -> bool:
        """Gives whether there were any."""
        if self._roster.logins() is self._recorded:
            return False
        # In this order, a pull that another gateway has just sent is not put on record again.
        recorded, logins = self._record.read(), self._roster.logins()
        self._record.add(logins or (), recorded)
        self._members, self._recorded = recorded.members, logins
        return True

    def _deal_with_removals(self) -> None:
        pulls, logins = self._record.read().pulls, self._roster.logins()
        if logins is None or logins is not self._recorded:
            return
        asks = {(login.name, login.member): login.pull_quotes for login in logins}
        for (login, member), name in pulls.items():
            if (login, member) not in asks:
                if self._posting[login]:
                    return
                self._pull(member, name)
            if not asks.get((login, member)):
                self._record.drop_pull(login, member)
        self._settled = logins

    def _pull(self, member: str, name: str) -> None:
        batch = pack([MassCancel(self._now(), 0, "", member, what="quotes", disconnect=True)])
        for partition in range(self._exchange.partitions):
            intake.append(self._exchange, partition, batch, name, (0, 1), scripts.APPEND_WHEN_FULL)
