"""A trading post: where one class trades. It holds what the class's series have in common."""

from __future__ import annotations

from collections import Counter, deque
from datetime import date
from typing import TYPE_CHECKING

from onparity_allocation.book import Ticket
from onparity_allocation.order_ids import OrderIds
from onparity_core.events import Message, Reject
from onparity_core.records import Notice
from onparity_core.settings import Settings
from onparity_core.ticks import LADDERS
from onparity_core.times import MILLISECOND, NEVER, SECOND

if TYPE_CHECKING:
    from onparity_allocation.series import Series


class Floor:
    """What all posts share: the streams to write on, and the officials' switches."""

    def __init__(self, outbox: dict[str, list[Message]], counts: Counter[tuple[str, str]]) -> None:
        self.fill = outbox["fills"].append
        self.report = outbox["reports"].append
        self.tape = outbox["tape"].append
        self.counts = counts
        self.disengaged: dict[tuple[str, str], str] = {}
        """The reason, by feature and class. An empty class is the whole floor."""
        self.home_flags: dict[tuple[str, str, str], None] = {}
        """Where home's own quotes are left out: by class, symbol and cause."""

    def reject(self, reject: Reject) -> None:
        self.counts["rejects", reject.reason] += 1
        self.report(reject)


class Post:
    def __init__(self, floor: Floor, settings: Settings, name: str, day: date) -> None:
        self.floor, self.name, self.day = floor, name, day
        self.now = 0
        self.seq = 0
        """Of the event in hand."""
        self.series: dict[str, Series] = {}
        self.tickets: dict[str, Ticket] = {}
        self.ids = OrderIds()
        self.specialist = ""
        self.modelled: list[str] | None = None
        """The modelled traders on the wheel, once a feed quote has signed them on."""
        self.windows: dict[str, int] = {}
        """When each open eQPriority window closes, by symbol."""
        self.recent: deque[tuple[int, int]] = deque()
        self.recent_contracts = 0
        self.paused_until = NEVER
        """The end of a pause of AUTO-X under `autox_limit`, if one is on."""
        self.due = NEVER
        self.configure(settings)

    def configure(self, settings: Settings) -> None:
        self.home = settings.home
        self.rules = settings.rules_for(self.name)
        self.terms = settings.terms(self.rules, self.day)
        self.ladder = LADDERS[self.rules.ticks]
        self.parity_window_ns = self.rules.parity_window_ms * MILLISECOND
        self.by_time = self.terms.program.divide == "by_time"
        self.read_switches()

    def read_switches(self) -> None:
        off = {feature for feature, name in self.floor.disengaged if name in ("", self.name)}
        self.halted = "trading" in off
        self.autox_on = "autox" not in off and self.paused_until == NEVER
        self.step_up_on = "step_up" not in off

    def acting_specialist(self) -> str:
        """The member who last quoted as specialist, or until one has, the modelled crowd's."""
        return self.specialist or self.rules.crowd.specialist

    def quotes_count_in(self, symbol: str) -> bool:
        flags = self.floor.home_flags
        return not flags or not (
            ("", "", "official") in flags
            or (self.name, "", "official") in flags
            or (self.name, symbol, "official") in flags
            or (self.name, "", "stale") in flags
        )

    def reset_timer(self) -> None:
        self.due = min([self.paused_until, *self.windows.values()])

    def count_automatic(self, qty: int) -> None:
        """Pauses AUTO-X once it has executed more than `autox_limit` allows."""
        limit = self.rules.autox_limit
        if limit is None:
            return
        span = limit.seconds * SECOND
        self.recent.append((self.now, qty))
        self.recent_contracts += qty
        while self.recent[0][0] <= self.now - span:
            self.recent_contracts -= self.recent.popleft()[1]
        if self.recent_contracts > limit.contracts:
            self.notice(
                "disengaged",
                f"autox, for {limit.seconds} s: {self.recent_contracts} contracts in "
                f"{limit.seconds} s is over the limit of {limit.contracts}",
            )
            self._pause_until(self.now + span)

    def end_pause(self) -> None:
        self._pause_until(NEVER)
        held_off = "" if self.autox_on else ", but officials keep it off"
        self.notice("engaged", f"autox: the pause is over{held_off}")

    def _pause_until(self, ts: int) -> None:
        self.recent.clear()
        self.recent_contracts, self.paused_until = 0, ts
        self.read_switches()
        self.reset_timer()

    def notice(self, kind: str, detail: str) -> None:
        self.floor.fill(Notice(self.now, kind, self.home, self.name, detail))

    def reject(self, seq: int, reason: str, detail: str) -> None:
        self.floor.reject(Reject(seq, reason, detail))
