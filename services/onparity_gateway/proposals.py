"""The acts that wait for a second official, kept in step with what the input is given."""

import logging
import threading
from collections.abc import Callable
from itertools import count
from secrets import token_hex

from onparity_core.membership.agreement import AGREE_WITHIN_S, Agreements, Proposal, act_in
from onparity_core.membership.logins import ForbiddenError, Login
from onparity_core.membership.roster import Roster
from onparity_core.protocol.events import Input, Open, PreOpen
from onparity_core.rules.committee import has_chair
from onparity_core.streams.exchange import Exchange
from onparity_core.streams.input_tail import InputTail, MissedError
from onparity_core.values.paging import Page, Paging
from onparity_gateway.mirrors import Mirrors

log = logging.getLogger("onparity")

FOLLOW_EVERY_S = 0.2


class Proposals:
    """It reads the input only while any waits. The services' notices would lag under a backlog."""

    def __init__(self, exchange: Exchange, roster: Roster, mirrors: Mirrors) -> None:
        self._exchange, self._mirrors = exchange, mirrors
        self._agreements = Agreements(roster)
        self._tail: InputTail | None = None
        self._lock = threading.Lock()
        self._list_name = f"proposals {token_hex(4)}"
        self._numbers: dict[str, int] = {}
        """By id, the oldest first. The acts of one post have one time, which cannot order them."""
        self._counted = count(1)

    def post(self, login: Login, batch: list[Input], send: Callable[[list[Input]], None]) -> int:
        """Sends all that needs no second official, or has one. Gives how many acts wait.

        Whether the chair suffices for an act is for the services to say.
        """
        if not login.has("official") or has_chair((login.name,)) or not any(map(act_in, batch)):
            send(batch)
            return 0
        with self._lock:
            self._catch_up()
            sending, kept = self._agreements.settle(login, batch, self._ends_halt)
            send(sending)
            if kept:
                self._catch_up()
                self._tail = self._tail or InputTail(self._exchange)
                self._tail.keep_for(2 * AGREE_WITHIN_S)
                self._agreements.propose(login, kept)
        return len(kept)

    def waiting(self, limit: int | None, after: str) -> Page[Proposal]:
        paging = Paging(self._list_name, limit, after)
        with self._lock:
            self._catch_up()
            waiting, known = self._agreements.waiting(), self._numbers
            self._numbers = {each.id: known.get(each.id) or next(self._counted) for each in waiting}
            return paging.page((((self._numbers[each.id],), ""), each) for each in waiting)

    def withdraw(self, login: Login, proposal_id: str) -> bool:
        """Gives whether it was waiting."""
        with self._lock:
            self._catch_up()
            for each in self._agreements.waiting():
                if each.id == proposal_id:
                    if each.official.name != login.name and not has_chair((login.name,)):
                        raise ForbiddenError(f"only {each.official.name} or the chair withdraws it")
                    self._agreements.end(lambda other: other.id == proposal_id)
                    return True
        return False

    def follow(self) -> float:
        """Gives the seconds until it should look again."""
        with self._lock:
            self._catch_up()
        return FOLLOW_EVERY_S

    def _catch_up(self) -> None:
        if self._tail is None or not self._agreements.waiting():
            self._tail = None
            return
        try:
            for sent in self._tail.read():
                self._agreements.overtake(sent)
        except MissedError:
            log.warning("gateway: every proposal has ended, as input that went unread may do them")
            self._agreements.end(lambda _: True)
            self._tail = None

    def _ends_halt(self, act: Open | PreOpen) -> bool:
        """By this gateway's copy of the books. The exchange rejects what that has wrong."""
        name, symbol = act.option_class, act.symbol if isinstance(act, Open) else ""
        return self._mirrors.allocation.of_class(name, lambda books: books.is_halted(name, symbol))
