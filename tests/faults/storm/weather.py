"""Which call meets which fault, and the record of all calls."""

from collections import Counter, defaultdict
from enum import StrEnum, auto


class Fault(StrEnum):
    LOST_REQUEST = auto()
    LOST_REPLY = auto()
    CRASH_BEFORE = auto()
    CRASH_AFTER = auto()
    TAKEOVER = auto()
    """The caller hangs, before or after the server acts, while any standby of its starts."""
    FULL = auto()
    SCRIPT_FLUSH = auto()


ON_DISK = (Fault.CRASH_BEFORE, Fault.CRASH_AFTER)
EACH_KIND = 0.005
"""Of all calls, this part is struck for each kind, so that idle polls do not draw the faults."""
AT_MOST = 0.25
ARCHIVE_AT_MOST = 0.06
"""It has to get through dozens of calls in a row before it trims."""
NOTES_AT_MOST = 0.003
"""After a crash there is one for each row."""


def faults_for(kind):
    return ON_DISK if kind.startswith("disk") else tuple(Fault)


def missed(calls, struck):
    """The pairs of a kind of call that was made and a fault that never met it."""
    return [(kind, f) for kind in sorted(calls) for f in faults_for(kind) if not struck[kind, f]]


class Weather:
    def __init__(self, random, thorough):
        """If `thorough`, a kind of call is struck every time until it has met every fault."""
        self._random, self.thorough = random, thorough
        self._decks = defaultdict(list)
        self.calls, self.struck, self.trace = Counter(), Counter(), []
        self.is_calm = False

    def fault_at(self, kind):
        self.calls[kind] += 1
        faults, deck = faults_for(kind), self._decks[kind]
        at_most = ARCHIVE_AT_MOST if kind.startswith(("archive", "disk")) else AT_MOST
        at_most = NOTES_AT_MOST if kind.endswith(("NOTE", "BLAME")) else at_most
        chance = min(EACH_KIND * self.calls.total() / self.calls[kind], at_most)
        is_due = self.thorough and self.calls[kind] <= len(faults)
        if self.is_calm or not (is_due or self._random.random() < chance):
            return None
        deck += [] if deck else self._random.sample(faults, len(faults))
        self.struck[kind, deck[-1]] += 1
        return deck.pop()
