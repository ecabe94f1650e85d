"""Sequence numbers of live senders, which make a resend harmless and a loss visible."""

from datetime import time
from typing import Final, final

from onparity_core.values import limits
from onparity_core.values.times import DAY, LEAP, day_bounds, trading_date

FORGOTTEN_AFTER_NS: Final = 7 * DAY


@final
class Sender:
    def __init__(self, seq: int, day_ends: int = 0, restarted: int = 0, leapt: int = -1) -> None:
        self.seq = seq
        self.day_ends = day_ends
        """The end of the latest day on which it sent."""
        self.restarted = restarted
        """The start of the day on which its numbers last began again."""
        self.leapt = leapt
        """The number of the day's last event whose time was too far ahead to be believed."""

    def is_repeat(self, seq: int, ts: int) -> bool:
        """A resend keeps its time, so a low number on a later day is a new count."""
        if ts < self.day_ends:
            return ts < self.restarted or seq <= self.seq
        return seq <= self.leapt and ts - self.day_ends > LEAP

    def accept(self, seq: int, ts: int, starts: time, doubted: bool) -> None:
        """The exchange's doubt about the time counts until the sender has a day of its own."""
        if ts >= self.day_ends:
            leaps = ts - self.day_ends > LEAP if self.day_ends else doubted
            if leaps and not 0 <= self.leapt == self.seq:
                self.leapt = seq
            else:
                if self.day_ends or leaps:
                    self.leapt = -1
                day_starts, self.day_ends = day_bounds(trading_date(ts, starts), starts)
                if seq <= self.seq:
                    self.restarted = day_starts
        self.seq = seq


def sender_of(senders: dict[str, Sender], source: str, seq: int, ts: int) -> Sender | None:
    """A new one starts at this number. None if there is no room for it."""
    sender = senders.get(source)
    if sender is None and (len(senders) < limits.SENDERS or _forget_one(senders, ts)):
        sender = senders[source] = Sender(seq - 1)
    return sender


def _forget_one(senders: dict[str, Sender], now: int) -> bool:
    """Forgets the sender heard from longest ago, if that is a week."""
    name = min(senders, key=lambda name: senders[name].day_ends)
    if now - senders[name].day_ends <= FORGOTTEN_AFTER_NS:
        return False
    del senders[name]
    return True
