"""How much each login may ask of the exchange, so that one cannot starve the rest."""

import math
import threading
import time
from collections.abc import Callable, Collection
from typing import Literal

from onparity_core.membership.logins import ForbiddenError, Login

SAVED_UP_S = 2
SOURCES_A_MEMBER = 100
SOURCE_KEPT_S = 8 * 86_400
"""Longer than the quote service keeps a silent sender."""

CANCELS_AT_LEAST, CANCELS_PER_EVENT = 10_000, 2
KILLS = 1000
"""A second, for each login."""

Cost = Literal["reads", "posts", "events", "cancels", "kills"]


class TooFastError(Exception):
    def __init__(self, message: str, wait_s: int) -> None:
        super().__init__(message)
        self.wait_s = wait_s


def _rate_of(login: Login, cost: Cost) -> int:
    if cost == "events":
        return login.rate
    if cost == "cancels":
        return max(CANCELS_AT_LEAST, CANCELS_PER_EVENT * login.rate)
    return KILLS if cost == "kills" else login.requests


class Rates:
    """A token bucket for each login and cost. So reads never use up a cancel's turn."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._lock = clock, threading.Lock()
        self._balances: dict[tuple[str, Cost], tuple[float, float]] = {}
        self._sources: dict[str, dict[str, float]] = {}

    def charge(self, login: Login, cost: Cost, count: int = 1) -> None:
        """A batch may overdraw, and is paid off before the next. A refusal costs nothing."""
        self._take(login, cost, count, may_refuse=True)

    def owe(self, login: Login, cost: Cost, count: int) -> None:
        """Charges for work that is done already."""
        self._take(login, cost, count, may_refuse=False)

    def _take(self, login: Login, cost: Cost, count: int, may_refuse: bool) -> None:
        rate = _rate_of(login, cost)
        with self._lock:
            now, most = self._clock(), rate * SAVED_UP_S
            balance, since = self._balances.get((login.name, cost), (most, now))
            balance = min(most, balance + (now - since) * rate)
            if balance < 1 and may_refuse:
                wait_s = math.ceil((1 - balance) / rate)
                raise TooFastError(f"{login.name} is limited to {rate:,} {cost} a second", wait_s)
            self._balances[login.name, cost] = balance - count, now

    def count_sources(self, member: str, sources: Collection[str]) -> None:
        """The exchange has room for only so many senders, which all members share."""
        if not sources:
            return
        with self._lock:
            now, known = self._clock(), self._sources.get(member, {})
            known = {name: heard for name, heard in known.items() if now - heard < SOURCE_KEPT_S}
            known |= dict.fromkeys(sources, now)
            if len(known) > SOURCES_A_MEMBER:
                raise ForbiddenError(f"a member has at most {SOURCES_A_MEMBER} sources")
            self._sources[member] = known
