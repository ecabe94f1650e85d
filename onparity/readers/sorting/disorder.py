"""Events that are used in the order given: counts those out of time order, and drops a slip."""

from collections.abc import Callable
from itertools import islice
from typing import Final, final

from mypy_extensions import i64

from onparity.readers.sorting.cursor import BatchCursor
from onparity.readers.sorting.ordering import Batches
from onparity_core.protocol.events import (
    Event,
    Message,
    OccVolume,
    Reject,
    Sent,
    about,
    class_named,
)
from onparity_core.protocol.packing.layout import MESSAGE, Batch
from onparity_core.protocol.packing.objects import pack, unpack
from onparity_core.protocol.packing.rows import Names
from onparity_core.protocol.words import Rejected
from onparity_core.values import mistyped_dates
from onparity_core.values.times import NEVER, format_time

WITNESSES: Final = 2


@final
class Disorder:
    """A stored file can be read ahead for nothing, so it is spared a wrong month as well as a
    wrong year. That must happen here: in a merge, the slip would hold up the rest of its file."""

    def __init__(self, name: str, batches: Batches, reads_ahead: bool, merged: bool) -> None:
        self._name, self._batches, self._reads_ahead = name, batches, reads_ahead
        self._merged = merged
        self._cursor = BatchCursor(Names())
        self._next: Batch | None = None
        self._window: list[Message] = []
        """The batch in hand and the next, once a time in it is in doubt."""
        self._latest: i64 = 0
        self._behind = 0
        self._first_behind = 0

    def batches(self) -> Batches:
        while (batch := self._next or next(self._batches, None)) is not None:
            self._next, self._window = None, []
            yield self._checked(batch)

    def note(self) -> str:
        if not self._behind:
            return ""
        events = "1 event is" if self._behind == 1 else f"{self._behind:,} events are"
        return (
            f"{self._name}: {events} out of time order, the first at line or seq "
            f"{self._first_behind}. They are taken as they come: an order takes its class's "
            "time, and a quote may be late"
        )

    def _checked(self, batch: Batch) -> Batch:
        cursor, slips = self._cursor, set[int]()
        cursor.reader.open(batch)
        place: i64 = 0
        while cursor.skim():
            ts = cursor.ts
            if cursor.reader.kind == MESSAGE and _timed(cursor.reader.message) is None:
                pass
            elif ts < self._latest:
                self._first_behind = self._first_behind if self._behind else cursor.seq
                self._behind += 1
            elif mistyped_dates.is_month_ahead(ts, self._latest) and self._is_slip(batch, place):
                slips.add(place)
            else:
                self._latest = ts
            place += 1
        if not slips:
            return batch
        events = enumerate(self._window[: len(batch)])
        return pack([self._refusal(each) if at in slips else each for at, each in events])

    def _is_slip(self, batch: Batch, place: int) -> bool:
        """Whether the events after it go back. A file may list one class after another, so for a
        month only its own class can say so, unless the file has to be in order for a merge."""
        if not self._reads_ahead:
            return False
        if not self._window:
            self._next = next(self._batches, None)
            self._window = unpack(batch) + (unpack(self._next) if self._next else [])
        doubted = _timed(self._window[place])
        assert doubted is not None
        own, others = self._witnesses(place, class_named(doubted)), self._witnesses(place, "")
        if mistyped_dates.is_month_ahead(doubted.ts, self._latest_of(own)):
            return True
        is_ahead = mistyped_dates.is_month_ahead if self._merged else mistyped_dates.is_year_ahead
        return is_ahead(doubted.ts, self._latest_of(others))

    def _witnesses(self, place: int, option_class: str) -> list[int]:
        times: list[int] = []
        for message in islice(self._window, place + 1, None):
            event = _timed(message)
            if event is not None and option_class in ("", class_named(event)):
                times.append(event.ts)
                if len(times) == WITNESSES:
                    break
        return times

    def _latest_of(self, times: list[int]) -> int:
        """`NEVER` if they are too few. Against a file's first event it takes two, since the second
        may be the one at fault."""
        return max(times) if len(times) >= (1 if self._latest else WITNESSES) else NEVER

    def _refusal(self, slip: Message) -> Reject:
        assert isinstance(slip, Event)
        detail = f"{self._name}: {mistyped_dates.ahead_of_its_file(slip.ts)}"
        return about(slip, Reject(slip.seq, Rejected.FUTURE, detail))


def noting_gaps(name: str, batches: Batches, note: Callable[[str], None]) -> Batches:
    """Sorting hides a mistyped date at one end of a table, where it shows only as a gap."""
    cursor, gaps = BatchCursor(Names()), list[str]()
    last: i64 = 0
    last_seq: i64 = 0
    for batch in batches:
        cursor.reader.open(batch)
        while cursor.skim():
            if last and mistyped_dates.is_month_ahead(cursor.ts, last):
                gaps.append(
                    f"from {format_time(last)[:10]} (line or seq {last_seq}) "
                    f"to {format_time(cursor.ts)[:10]} ({cursor.seq})"
                )
            last, last_seq = cursor.ts, cursor.seq
        yield batch
    if gaps:
        more = f", and {len(gaps) - 2:,} times more" if len(gaps) > 2 else ""
        note(f"{name}: once sorted, it skips {' and '.join(gaps[:2])}{more}. Is a date mistyped?")


def _timed(message: Message) -> Event | None:
    """The event, if it moves a clock."""
    event = message.event if isinstance(message, Sent) else message
    return event if isinstance(event, Event) and not isinstance(event, OccVolume) else None
