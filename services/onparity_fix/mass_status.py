"""Answers an OrderMassStatusRequest with a member's live orders, a page in each step."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Final

from onparity_core.membership.rates import Rates, TooFastError
from onparity_core.membership.viewer import Viewer
from onparity_core.rules.roots import counts_toward
from onparity_core.rules.settings import Settings
from onparity_core.values.errors import BadValueError, shown
from onparity_core.values.symbols import is_option, parse_symbol
from onparity_fix import bodies, dialect, known_tags
from onparity_fix.blotter import Blotter
from onparity_fix.codec import FIX42, FixMessage, encode
from onparity_fix.dialect import Tags
from onparity_fix.orders import FixOrder
from onparity_fix.reporting import Reporter
from onparity_fix.session import Session
from onparity_fix.trading_news import news

PAGE_ORDERS: Final = 256
"""For each member, in a step."""
WAITING_A_LOGIN: Final = 10
SEARCHED_A_REQUEST: Final = 500
"""It counts as one more request for so many of the member's live orders."""
_READ: Final = frozenset((584, 585, 1, 54))
_SCOPE_TAGS: Final = {"series": known_tags.SERIES, "class": {55, 311}, "all": {55}}
_NO_SYMBOL: Final = "[N/A]"


@dataclass
class _Answer:
    id: str
    orders: list[FixOrder]
    """Those that were live when it was asked for. Each is told of as it is at its turn."""
    sent: int = 0


class MassStatus:
    def __init__(self, blotter: Blotter, reporter: Reporter, rates: Rates) -> None:
        self._blotter, self._reporter, self._rates = blotter, reporter, rates
        self.waiting: dict[Session, deque[_Answer]] = {}
        """In the order of their turns."""

    def ask(self, session: Session, request: FixMessage, settings: Settings) -> None:
        tags, login = request.tags, session.numbers.login
        scope = dialect.choice(tags, 585, dialect.ORDER_SCOPES)
        known_tags.refuse_others(request, _READ | _SCOPE_TAGS[scope])
        if len(self.waiting.get(session, ())) >= WAITING_A_LOGIN:
            raise TooFastError(f"{login.name} has {WAITING_A_LOGIN} such requests unanswered", 1)
        orders = self._blotter.live_of(Viewer(login).confined_to(login.member))
        self._rates.owe(login, "reads", len(orders) // SEARCHED_A_REQUEST)
        orders = _in_scope(orders, tags, scope, settings)
        if 54 in tags:
            side = dialect.choice(tags, 54, dialect.SIDES)
            orders = [order for order in orders if order.side == side]
        if 1 in tags:
            orders = [order for order in orders if order.account == tags[1]]
        self.waiting.setdefault(session, deque()).append(_Answer(tags[584], orders))

    def drop(self, session: Session) -> None:
        """When its connection ends. The answer then lacks its end, so the member asks again."""
        self.waiting.pop(session, None)

    def send_pages(self, ready: Iterable[Session | None], now: int) -> None:
        """To one login of each member, among those that have taken all that they were sent."""
        able, served = set(ready), set[str]()
        for session in list(self.waiting):
            member = session.numbers.login.member
            if session in able and not session.wanted and member not in served:
                served.add(member)
                answers = self.waiting.pop(session)
                if self._send_page(session, answers[0], now):
                    answers.popleft()
                if answers:
                    self.waiting[session] = answers

    def _send_page(self, session: Session, answer: _Answer, now: int) -> bool:
        """Gives whether it was the last."""
        total, is_42 = len(answer.orders), session.numbers.version == FIX42
        for order in answer.orders[answer.sent : answer.sent + PAGE_ORDERS]:
            answer.sent += 1
            place = b"" if is_42 else _place(answer)
            self._reporter.answer(session, order, bodies.STATUS, place, now)
        if answer.sent < total:
            return False
        text = f"{total} live, of the orders since the member's first Logon"
        if is_42:
            session.send("B", news(session, f"end of status {answer.id}", text), now)
        elif not total:
            ids = (37, "NONE"), (17, 0), (150, bodies.STATUS), (39, 8), (55, _NO_SYMBOL), (54, 7)
            nothing = encode(*ids, (151, 0), (14, 0), (6, 0), (58, text))
            session.send("8", nothing + _place(answer), now)
        return True


def _place(answer: _Answer) -> bytes:
    total = len(answer.orders)
    return encode((584, answer.id), (911, total), (912, "Y" if answer.sent == total else "N"))


def _in_scope(orders: list[FixOrder], tags: Tags, scope: str, settings: Settings) -> list[FixOrder]:
    symbol = tags.get(55, _NO_SYMBOL)
    if scope == "all":
        if symbol != _NO_SYMBOL:
            raise BadValueError("this message would act without tag 55")
        return orders
    if scope == "series":
        series = dialect.symbol_of(tags)
        if not is_option(series):
            raise BadValueError(f"{series} is no option's series: ask for it with 585=2")
        return [order for order in orders if order.symbol == series]
    underlying = parse_symbol(tags.get(311) or dialect.need(tags, 55))
    if is_option(underlying):
        raise BadValueError(f"{underlying} is one series: ask for it with 585=1")
    if symbol != _NO_SYMBOL and parse_symbol(symbol) != underlying:
        raise BadValueError(f"Symbol {shown(symbol)} and UnderlyingSymbol disagree")
    roots = {order.option_class for order in orders if order.symbol != order.option_class}
    roots = {r for r in roots if counts_toward(r, date.min, settings, True, {}, {}) == underlying}
    roots.add(underlying)
    return [order for order in orders if order.option_class in roots]
