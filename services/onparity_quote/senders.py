"""Sequence numbers of live senders, which make a resend harmless and a loss visible."""

from datetime import time
from typing import Final, final

from onparity_core.values import limits, mistyped_dates
from onparity_core.values.deadlines import Deadlines
from onparity_core.values.times import DAY, NEVER, day_bounds, trading_date

FORGOTTEN_AFTER_NS: Final = 7 * DAY


@final
class Sender:
    def __init__(
        self, seq: int, day_ends: int = 0, restarted: int = 0, doubted_seq: int = -1
    ) -> None:
        self.seq = seq
        self.day_ends = day_ends
        """The end of the latest day on which it sent."""
        self.restarted = restarted
        """The start of the day on which its numbers last began again."""
        self.doubted_seq = doubted_seq
        """The number of the day's last event whose time was too far ahead to be believed."""

    def is_repeat(self, seq: int, ts: int) -> bool:
        """A resend keeps its time, so a low number on a later day is a new count."""
        if ts < self.day_ends:
            return ts < self.restarted or seq <= self.seq
        return seq <= self.doubted_seq and mistyped_dates.is_year_ahead(ts, self.day_ends)

    def accept(self, seq: int, ts: int, starts: time, exchange_doubts: bool) -> None:
        """Notes that the sender has sent number `seq`, with the time `ts`.

        A sender may begin its numbers again on each trading day, which begins at `starts`. So a
        time past the end of its latest day moves it to a new day, and if the number has not risen,
        whatever it resends from earlier days is a repeat from then on.

        A time about a year past its latest day may be mistyped, and would make all that follows
        look like resends. The sender then stays on its day, and only the number is kept, so that a
        resend of that event is still known. A second such time in a row is believed.

        A new sender has no day to compare with. For it, `exchange_doubts` says whether the time
        may be mistyped, going by the exchange's own.
        """
        if ts >= self.day_ends:
            doubted = exchange_doubts
            if self.day_ends:
                doubted = mistyped_dates.is_year_ahead(ts, self.day_ends)
            if doubted and not 0 <= self.doubted_seq == self.seq:
                self.doubted_seq = seq
            else:
                if self.day_ends or doubted:
                    self.doubted_seq = -1
                day_starts, self.day_ends = day_bounds(trading_date(ts, starts), starts)
                if seq <= self.seq:
                    self.restarted = day_starts
        self.seq = seq


@final
class Senders:
    def __init__(self) -> None:
        self.by_source: dict[str, Sender] = {}
        self._silent_from = Deadlines()
        """No later than each one's `day_ends`, which only rises."""

    def add(self, source: str, sender: Sender) -> Sender:
        self.by_source[source] = sender
        self._silent_from.set(source, sender.day_ends)
        return sender

    def sender_of(self, source: str, seq: int, ts: int) -> Sender | None:
        """A new one starts at this number. None if there is no room for it."""
        sender = self.by_source.get(source)
        if sender is None and (len(self.by_source) < limits.SENDERS or self._forget_one(ts)):
            sender = self.add(source, Sender(seq - 1))
        return sender

    def _forget_one(self, now: int) -> bool:
        """Forgets the sender heard from longest ago, if that is a week."""
        silent_from = self._silent_from
        while now - silent_from.first > FORGOTTEN_AFTER_NS:
            source = silent_from.earliest()
            if (day_ends := self.by_source[source].day_ends) == silent_from.first:
                silent_from.set(source, NEVER)
                del self.by_source[source]
                return True
            silent_from.set(source, day_ends)
        return False
