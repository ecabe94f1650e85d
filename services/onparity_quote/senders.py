"""Sequence numbers of live senders, which make a resend harmless and a loss visible."""

from msgspec import Struct

from onparity_core.times import SECOND, day_bounds, trading_date

FORGOTTEN_AFTER_NS = 7 * 86_400 * SECOND


class Sender(Struct, array_like=True):
    seq: int
    day_ends: int = 0
    """The end of the latest day on which it sent."""
    restarted: int = 0
    """The start of the day on which its numbers last began again."""

    def is_repeat(self, seq: int, ts: int) -> bool:
        """A resend keeps its time, so a low number on a later day is a new count."""
        return ts < self.restarted or (seq <= self.seq and ts < self.day_ends)

    def accept(self, seq: int, ts: int) -> range:
        """Moves on to `seq`, and gives the numbers that were skipped."""
        skipped = range(self.seq + 1, seq)
        if ts >= self.day_ends:
            day_starts, self.day_ends = day_bounds(trading_date(ts))
            if seq <= self.seq:
                self.restarted = day_starts
        self.seq = seq
        return skipped

    def is_idle(self, now: int) -> bool:
        return now - self.day_ends > FORGOTTEN_AFTER_NS
