"""Keeps a cancel that overtakes its sender's refused events from making duplicates of them."""

import threading
from collections.abc import Iterable

from onparity_core.protocol.events import Input, Sent
from onparity_core.values import limits
from onparity_core.values.times import DAY


class Numbering:
    """How far each source has come through this gateway."""

    def __init__(self) -> None:
        self._reached: dict[str, tuple[int, int]] = {}
        """The day, on which a count may begin again, and the number. The latest heard is last."""
        self._lock = threading.Lock()

    def out_of_turn(self, batch: list[Input]) -> dict[int, Input]:
        """By place, and without their numbers: the events that may follow one not yet taken."""
        found: dict[int, Input] = {}
        reached: dict[str, tuple[int, int]] = {}
        for place, each in enumerate(batch):
            if type(each) is Sent and each.event is not None:
                day, seq = reached.get(each.source) or self._reached.get(each.source, (-1, 0))
                if day == each.ts // DAY and each.seq <= seq + 1:
                    reached[each.source] = day, max(seq, each.seq)
                else:
                    found[place] = each.event
        return found

    def note(self, taken: Iterable[Input]) -> None:
        last = {each.source: each for each in taken if type(each) is Sent}
        with self._lock:
            for source, sent in last.items():
                day, (known_day, seq) = sent.ts // DAY, self._reached.pop(source, (-1, 0))
                self._reached[source] = day, max(sent.seq, seq if day == known_day else 0)
                if len(self._reached) > limits.SENDERS:
                    del self._reached[next(iter(self._reached))]
