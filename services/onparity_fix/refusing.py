"""Answers a message that is not sent on, with the refusal that FIX has for its type."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Final, final

from onparity_core.membership.logins import ForbiddenError
from onparity_core.membership.viewer import Viewer
from onparity_core.values.errors import BadValueError
from onparity_core.values.symbols import parse_name
from onparity_fix import bodies, dialect
from onparity_fix.blotter import Blotter
from onparity_fix.codec import FIX42, FixMessage, encode
from onparity_fix.dialect import SIDES, Tags
from onparity_fix.orders import FixOrder, key_of
from onparity_fix.reporting import Reporter
from onparity_fix.session import Session

_SIDES_42: Final = frozenset("123456789")
_SIDES_44: Final = _SIDES_42 | frozenset("ABCDEFG")


class RefusedError(BadValueError):
    """With FIX's own code for the reason."""

    def __init__(self, why: str, code: int, order: FixOrder | None = None) -> None:
        super().__init__(why)
        self.code, self.order = code, order


@final
class Refuser:
    def __init__(
        self,
        blotter: Blotter,
        reporter: Reporter,
        is_taken: Callable[[FixOrder | None, bool], bool],
    ) -> None:
        self._blotter, self._reporter, self._is_taken = blotter, reporter, is_taken

    def refuse(self, session: Session, message: FixMessage, error: Exception, now: int) -> None:
        kind, tags, why = message.kind, message.tags, str(error)
        refused = error if isinstance(error, RefusedError) else None
        if kind in "FG":
            self._refuse_change(session, message, error, now)
        elif kind in "iZ":
            session.send("b", encode((117, tags.get(117, "")), (297, 5), (58, why)), now)
        elif kind == "q" and message.version != FIX42 and tags[530] in list("1234567"):
            about = (11, tags[11]), (37, "NONE"), (530, tags[530])
            session.send("r", encode(*about, (531, 0), (58, why)), now)
        elif kind in "DHs":
            self._refuse_orders(session, message, refused.code if refused else 0, why, now)
        else:
            self.refuse_whole(session, message, 0, why, now)

    def refuse_whole(
        self, session: Session, message: FixMessage, code: int, why: str, now: int
    ) -> None:
        about = (45, message.seq), (372, message.kind)
        session.send("j", encode(*about, (380, code), (58, why)), now)

    def _refuse_change(
        self, session: Session, message: FixMessage, error: Exception, now: int
    ) -> None:
        kind, tags = message.kind, message.tags
        refused = error if isinstance(error, RefusedError) else None
        order_id = dialect.order_id_of(tags)
        order = refused.order if refused else self._named_in(session, tags, tags[41], order_id)
        holder = self._holder_of(session, tags, tags[11])
        is_resent = order is holder and dialect.is_resent(tags)
        if order is not None and is_resent and order.has_taken(kind, parse_name(tags[11])):
            self._reporter.answer(session, order, bodies.STATUS, b"", now)
            return
        reason = refused.code if refused else bodies.OUR_CHOICE
        body = bodies.cancel_reject(order, kind, tags[11], tags[41], reason, str(error))
        session.send("9", body, now)
        if order is not None and holder is None and session.numbers.login.has("orders"):
            with suppress(BadValueError):
                self._blotter.note_refusal(order, kind, parse_name(tags[11]))

    def _refuse_orders(
        self, session: Session, message: FixMessage, code: int, why: str, now: int
    ) -> None:
        """Whatever the fault, an order that already has the ClOrdID must not seem rejected."""
        kind, tags = message.kind, message.tags
        ids = [value for tag, value in message.pairs if tag == 11]
        sides = [value for tag, value in message.pairs if tag == 54]
        if not (_SIDES_42 if message.version == FIX42 else _SIDES_44).issuperset(sides):
            session.reject(message, 5, 54, "FIX has no such Side", now)
            return
        more = encode((103, code), (58, why))
        for name, side in list(zip(ids, sides))[: 2 if kind == "s" else 1]:
            if kind == "H" and (order_id := dialect.order_id_of(tags)):
                first = self._named_in(session, tags, name, order_id)
            else:
                first = self._holder_of(session, tags, name)
            if first is None:
                order = FixOrder("", name, tags[55], side, 0, 0, 0)
                order.status = "8"
                qty = tags.get(38, "") if kind == "D" else ""
                told = encode((38, qty if re.fullmatch("[0-9]{1,10}", qty) else "")) + more
                self._reporter.answer(
                    session, order, bodies.STATUS if kind == "H" else "8", told, now
                )
            elif kind == "H":
                self._reporter.answer(session, first, bodies.STATUS, encode((58, why)), now)
            elif dialect.is_resent(tags) and (first.symbol, first.side) == (
                dialect.symbol_of(tags),
                SIDES.get(side),
            ):
                self._reporter.answer(session, first, bodies.STATUS, b"", now)
            else:
                self._reporter.answer(session, first, "8", more, now, name)

    def _named_in(
        self, session: Session, tags: Tags, name: str, order_id: str = ""
    ) -> FixOrder | None:
        """So that a refusal still tells the order's true status."""
        login = session.numbers.login
        try:
            member = Viewer(login).confined_to(login.member)
            return self._blotter.find(member, dialect.symbol_of(tags), parse_name(name), order_id)
        except (BadValueError, ForbiddenError):
            return None

    def _holder_of(self, session: Session, tags: Tags, name: str) -> FixOrder | None:
        order = self._named_in(session, tags, name)
        if order is not None:
            order = self._blotter.under(key_of(order.member, order.symbol, parse_name(name)))
        return order if self._is_taken(order, dialect.is_resent(tags)) else None
