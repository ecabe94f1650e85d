"""Answers a message that is not sent on, with the refusal that FIX has for its type."""

from typing import final

from onparity_core.membership.logins import ForbiddenError
from onparity_core.membership.viewer import Viewer
from onparity_core.values.errors import BadValueError
from onparity_fix import bodies, dialect
from onparity_fix.blotter import Blotter
from onparity_fix.codec import FIX42, FixMessage, encode
from onparity_fix.dialect import SIDES, Tags
from onparity_fix.orders import FixOrder
from onparity_fix.reporting import Reporter
from onparity_fix.session import Session


class RefusedError(BadValueError):
    """With FIX's own code for the reason."""

    def __init__(self, why: str, code: int, order: FixOrder | None = None) -> None:
        super().__init__(why)
        self.code, self.order = code, order


@final
class Refuser:
    def __init__(self, blotter: Blotter, reporter: Reporter) -> None:
        self._blotter, self._reporter = blotter, reporter

    def refuse(self, session: Session, message: FixMessage, error: Exception, now: int) -> None:
        kind, tags, why = message.kind, message.tags, str(error)
        refused = error if isinstance(error, RefusedError) else None
        if kind in "FG":
            order = refused.order if refused else self._named_in(session, tags)
            reason = refused.code if refused else bodies.OUR_CHOICE
            body = bodies.cancel_reject(order, kind, tags[11], tags[41], reason, why)
            session.send("9", body, now)
        elif kind in "iZ":
            session.send("b", encode((117, tags.get(117, "")), (297, 5), (58, why)), now)
        elif kind == "q" and message.version != FIX42 and tags[530] in list("1234567"):
            about = (11, tags[11]), (37, "NONE"), (530, tags[530])
            session.send("r", encode(*about, (531, 0), (58, why)), now)
        elif kind in "DHs":
            more = encode((103, refused.code if refused else 0), (58, why))
            ids = [value for tag, value in message.pairs if tag == 11]
            sides = [value for tag, value in message.pairs if tag == 54]
            for name, side in list(zip(ids, sides))[: 2 if kind == "s" else 1]:
                order = FixOrder("", name, tags[55], SIDES.get(side, "sell"), 0, 0, 0)
                order.status = "8"
                self._reporter.answer(
                    session, order, bodies.STATUS if kind == "H" else "8", more, now
                )
        else:
            self.refuse_whole(session, message, 0, why, now)

    def refuse_whole(
        self, session: Session, message: FixMessage, code: int, why: str, now: int
    ) -> None:
        about = (45, message.seq), (372, message.kind)
        session.send("j", encode(*about, (380, code), (58, why)), now)

    def _named_in(self, session: Session, tags: Tags) -> FixOrder | None:
        """So that a refused change still tells the order's true status."""
        login = session.numbers.login
        try:
            member = Viewer(login).confined_to(login.member)
            return self._blotter.find(member, dialect.symbol_of(tags), tags[41])
        except (BadValueError, ForbiddenError):
            return None
