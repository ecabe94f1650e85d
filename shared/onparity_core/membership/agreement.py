"""An act that takes two officials waits here for the second (Phlx 1080(c) and (e))."""

import secrets
import time
from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

from msgspec.structs import replace

from onparity_core.membership.logins import Login
from onparity_core.membership.rates import TooFastError
from onparity_core.membership.roster import Roster
from onparity_core.protocol.events import (
    Committee,
    Direct,
    Engage,
    Input,
    Message,
    Open,
    PreOpen,
    Reliability,
    Sent,
)
from onparity_core.rules.committee import has_authority

AGREE_WITHIN_S = 120
WAITING_AT_MOST = 10_000
"""For each official."""

Act = Reliability | Engage | Committee | Open | PreOpen


class Proposal(NamedTuple):
    id: str
    official: Login
    act: Act
    lapses_at: float


def act_in(sent: Message) -> Act | None:
    while isinstance(sent, Direct | Sent) and sent.event is not None:
        sent = sent.event
    return sent if isinstance(sent, Act) else None


class Agreements:
    """A proposal ends when its act is seen to be done, and so outlasts a post that fails.

    It is for one thread at a time.
    """

    def __init__(self, roster: Roster, clock: Callable[[], float] = time.monotonic) -> None:
        self._roster, self._clock = roster, clock
        self._waiting: dict[str, Proposal] = {}
        """By the act's terms, the oldest first."""

    def waiting(self) -> list[Proposal]:
        """Those that are in time, and whose official still is one."""
        now, proposers = self._clock(), {each.official for each in self._waiting.values()}
        serving = set(filter(self._serves, proposers))
        self.end(lambda each: each.lapses_at < now or each.official not in serving)
        return list(self._waiting.values())

    def settle(
        self, login: Login, batch: list[Input], ends_halt: Callable[[Open | PreOpen], bool]
    ) -> tuple[list[Input], list[Act]]:
        """Of a floor official's stamped events: what to send now, and what to `propose` then."""
        counts = Counter(each.official.name for each in self.waiting())
        unused = {terms: each.official.name for terms, each in self._waiting.items()}
        sending: list[Input] = []
        kept: list[Act] = []
        for each in batch:
            act = act_in(each)
            if act is None:
                sending.append(each)
            elif (first := unused.pop(_terms_of(act), None)) not in (None, login.name):
                act.by = str(first), login.name
                sending.append(each)
            elif isinstance(act, Open | PreOpen) and not ends_halt(act):
                sending.append(each)
            else:
                kept.append(act)
                counts[login.name] += first is None
                if isinstance(each, Sent):
                    # Its number goes on alone, so that the sender's next one is no gap.
                    sending.append(replace(each, event=None))
        if counts[login.name] > WAITING_AT_MOST:
            raise TooFastError(f"an official has at most {WAITING_AT_MOST:,} proposals", 1)
        return sending, kept

    def propose(self, login: Login, acts: Iterable[Act]) -> None:
        lapses_at = self._clock() + AGREE_WITHIN_S
        for act in acts:
            terms = _terms_of(act)
            self._waiting.pop(terms, None)
            self._waiting[terms] = Proposal(secrets.token_hex(8), login, act, lapses_at)

    def overtake(self, sent: Iterable[Message]) -> None:
        """An act ends the proposals on its subject within its scope, for it or against it."""
        acts = filter(_is_decided, filter(None, map(act_in, sent)))
        if done := {(_subject_of(act), *_scope_of(act)) for act in acts}:
            self.end(lambda each: not done.isdisjoint(_overtaken_by(each.act)))

    def end(self, is_over: Callable[[Proposal], bool]) -> None:
        self._waiting = {terms: each for terms, each in self._waiting.items() if not is_over(each)}

    def _serves(self, official: Login) -> bool:
        still = self._roster.current(official)
        return still is not None and still.has("official")


def _terms_of(act: Act) -> str:
    bare = replace(act, ts=0, seq=0, by=())
    if isinstance(bare, Reliability | Engage):
        bare.reason = bare.reason.lower()
    elif isinstance(bare, Committee) and bare.percent is not None:
        bare.percent = bare.percent.normalize()
    return repr(bare)


def _is_decided(act: Act) -> bool:
    """An opening that names nobody comes from a file or a shared token, and ends a halt."""
    return has_authority(act.by) if act.by else isinstance(act, Open | PreOpen)


def _subject_of(act: Act) -> str:
    if isinstance(act, Reliability):
        return f"market {act.market}"
    if isinstance(act, Engage):
        return f"{act.feature} from {act.effective}" if act.effective else act.feature
    return "committee" if isinstance(act, Committee) else "trading"


def _scope_of(act: Act) -> tuple[str, str]:
    return act.option_class, getattr(act, "symbol", "")


def _overtaken_by(act: Act) -> list[tuple[str, str, str]]:
    subject = _subject_of(act)
    return [(subject, *_scope_of(act)), (subject, act.option_class, ""), (subject, "", "")]
