"""An act that takes two officials waits here for the second (Phlx 1080(c) and (e))."""

import threading
import time
from collections.abc import Callable

from msgspec.structs import replace

from onparity_core.membership.logins import Login
from onparity_core.membership.roster import Roster
from onparity_core.protocol.events import Committee, Engage, Input, Reliability, Sent
from onparity_core.rules.committee import has_chair

AGREE_WITHIN_S = 120
WAITING_AT_MOST = 10_000


class Agreements:
    def __init__(self, roster: Roster, clock: Callable[[], float] = time.monotonic) -> None:
        self._roster, self._clock, self._lock = roster, clock, threading.Lock()
        self._waiting: dict[str, tuple[Login, float]] = {}
        """Who proposed each act and when, the oldest first."""

    def settle(self, login: Login, batch: list[Input]) -> tuple[list[Input], int]:
        """Of stamped events: what to send now, and how many acts were kept back."""
        sending: list[Input] = []
        waiting = 0
        for each in batch:
            event = each.event if isinstance(each, Sent) else each
            if isinstance(event, Reliability | Engage | Committee) and not self._is_agreed(
                login, event
            ):
                waiting += 1
                if isinstance(each, Sent):
                    # Its number goes on alone, so that the sender's next one is no gap.
                    sending.append(replace(each, event=None))
            else:
                sending.append(each)
        return sending, waiting

    def _is_agreed(self, login: Login, act: Reliability | Engage | Committee) -> bool:
        """Whether the chair suffices for an act is for the quote service to say."""
        if has_chair(act.by):
            return True
        terms, now = _terms_of(act), self._clock()
        with self._lock:
            first, since = self._waiting.pop(terms, (login, now))
            if first.name != login.name and now - since <= AGREE_WITHIN_S and self._serves(first):
                act.by = first.name, login.name
                return True
            self._waiting[terms] = login, now
            if len(self._waiting) > WAITING_AT_MOST:
                del self._waiting[next(iter(self._waiting))]
        return False

    def _serves(self, official: Login) -> bool:
        still = self._roster.current(official)
        return still is not None and still.has("official")


def _terms_of(act: Reliability | Engage | Committee) -> str:
    bare = replace(act, ts=0, seq=0, by=())
    if not isinstance(bare, Committee):
        bare.reason = bare.reason.lower()
    elif bare.percent is not None:
        bare.percent = bare.percent.normalize()
    return repr(bare)
