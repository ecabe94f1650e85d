"""From a member's application messages to the exchange's events."""

import logging
from collections.abc import Callable, Sequence
from typing import Final, cast, final

from onparity_core.membership import stamping
from onparity_core.membership.logins import ForbiddenError
from onparity_core.membership.names import KnownMembers
from onparity_core.membership.rates import Rates, TooFastError
from onparity_core.membership.reducing import reducing_cost
from onparity_core.membership.viewer import Viewer
from onparity_core.parsing.unread import Unread
from onparity_core.protocol import events
from onparity_core.rules.settings import Settings
from onparity_core.values.errors import BadValueError, shown
from onparity_core.values.symbols import is_option, parse_name
from onparity_core.values.times import trading_date
from onparity_fix import bodies, dialect, disconnecting, improving, signing
from onparity_fix.blotter import Blotter
from onparity_fix.codec import FIX42, FixMessage, encode
from onparity_fix.dialect import SIDES, Tags, choice, need
from onparity_fix.mass_status import MassStatus
from onparity_fix.orders import FixOrder, key_of
from onparity_fix.refusing import RefusedError, Refuser
from onparity_fix.reporting import Reporter, seq_of
from onparity_fix.saved import Request
from onparity_fix.session import Session

log = logging.getLogger("onparity")

UNANSWERED_A_MEMBER: Final = 100_000
"""Orders and requests. Well short of the backlog at which every member is refused."""
UNANSWERED_AN_ORDER: Final = 1000
"""Replaces, and as many cancels."""
_MAY_REDUCE: Final = frozenset("FGqZiB")
_UNREAD: Final = Unread()
_REQUIRED: Final = {
    "D": (11, 54, 55),
    "F": (11, 41, 55),
    "G": (11, 41, 55),
    "H": (11, 54, 55),
    "s": (548, 11, 54, 55),
    "i": (117,),
    "q": (11, 530),
    "Z": (298,),
    "AF": (584, 585),
    "S": (117, 131, 55),
    "B": (148,),
}
_ENTRY_TAGS: Final = {"i": 299, "Z": 55}
_USUAL_TERMS: Final[dict[str, object]] = {
    "tif": "day",
    "open_close": "open",
    "via": "book",
    "origin": "customer",
    "route": True,
    "display": dialect.SHOWS_ALL,
}


@final
class InboundTranslator:
    def __init__(self, blotter: Blotter, reporter: Reporter, rates: Rates, settings: Settings):
        self._blotter, self._reporter, self._rates = blotter, reporter, rates
        self._refuser = Refuser(blotter, reporter, self._is_taken)
        self.mass_status = MassStatus(blotter, reporter, rates)
        self.settings = settings
        self.events: list[events.Message] = []
        self.now = self.exchange_time = 0
        self.known_members: Callable[[], KnownMembers] | None = None
        self.overload = ""
        """Why the exchange takes only what reduces risk, if that is so."""
        self._limit: TooFastError | None = None
        """What refuses the message in hand, unless it turns out only to reduce risk."""
        self._handlers: dict[str, Callable[[Session, FixMessage], None]] = {
            "D": self._order,
            "F": self._change,
            "G": self._change,
            "H": self._status,
            "s": self._cross,
            "i": self._quotes,
            "q": self._mass_cancel,
            "Z": self._quote_cancel,
            "AF": self._mass_status,
            "S": self._improve,
            "B": self._sign,
        }

    def take(self, session: Session, messages: list[FixMessage], now: int) -> None:
        for message in messages:
            if session.receive(message, now):
                self._take(session, message)

    def _take(self, session: Session, message: FixMessage) -> None:
        """All of a message is sent on, or none of it."""
        kind = message.kind
        if kind == "j":
            return
        if kind not in self._handlers:
            why = "this MsgType is not supported"
            self._refuser.refuse_whole(session, message, 3, why, self.now)
        elif missing := [tag for tag in _REQUIRED[kind] if tag not in message.tags]:
            session.reject(message, 1, missing[0], "a required tag is missing", self.now)
        else:
            try:
                self._charge(session, message)
                dialect.refuse_unhonoured(message, session.home)
                self._handlers[kind](session, message)
            except (BadValueError, ForbiddenError, TooFastError) as error:
                self._refuser.refuse(session, message, error, self.now)
            except Exception:
                # Were it to stop the acceptor, its sender would send it again at every start.
                log.exception("fix: message %d of %s is refused", message.seq, session.name)
                self._refuser.refuse_whole(session, message, 0, "the acceptor failed", self.now)

    def cancel_on_disconnect(self, session: Session) -> None:
        login, seq = session.numbers.login, seq_of(session, "q", 0)
        live = self._blotter.live_orders(login.member, login.name)
        self.events += disconnecting.cancels(session.numbers, live, self.exchange_time, seq)

    def _charge(self, session: Session, message: FixMessage) -> None:
        login, self._limit = session.numbers.login, None
        if message.kind in ("H", "AF"):
            self._rates.charge(login, "reads")
            return
        try:
            if self.overload:
                raise TooFastError(self.overload, 1)
            if self._blotter.unanswered(login.member) >= UNANSWERED_A_MEMBER:
                waiting = f"{UNANSWERED_A_MEMBER:,} orders and requests"
                raise TooFastError(f"{login.member} has {waiting} unanswered", 1)
            self._rates.charge(login, "events", _events_in(message))
        except TooFastError as error:
            if message.kind not in _MAY_REDUCE:
                raise
            self._limit = error

    def _send_on(self, session: Session, made: Sequence[events.Event]) -> None:
        """The events of a message that may reduce risk. It is the last thing that can refuse."""
        if self._limit is not None:
            if any(reducing_cost(event) is None for event in made):
                raise self._limit
            self._rates.charge(session.numbers.login, "cancels", len(made))
        self.events += made

    def _event(
        self, session: Session, message: FixMessage, fields: dict[str, object]
    ) -> events.Event:
        login, seq = session.numbers.login, seq_of(session, message.kind, message.seq)
        fields["ts"], fields["member"] = self.exchange_time, login.member
        event = stamping.read_event(login, fields, seq, _UNREAD)
        stamping.stamp(login, event, session.home, self.exchange_time)
        return event

    def _order(self, session: Session, message: FixMessage) -> None:
        tags = message.tags
        dialect.refuse_repeats(message)
        terms, symbol = dialect.terms_of(tags), dialect.symbol_of(tags)
        side, fields = choice(tags, 54, SIDES), dialect.amounts_of(tags)
        fields["type"], fields["symbol"], fields["id"], fields["side"] = (
            "order",
            symbol,
            tags[11],
            side,
        )
        if terms.get("display") == dialect.SHOWS_ALL:
            del terms["display"]
        fields.update(terms)
        event = cast(events.Order, self._event(session, message, fields))
        if event.directed_to and self.known_members is not None:
            self.known_members().check(event, sender=session.numbers.login)
        order = self._new(session, event, event.id, event.side, tags)
        order.seq, order.stop, order.account = event.seq, event.stop or 0, event.account
        order.terms = terms
        self._blotter.add(order)
        self.events.append(event)

    def _cross(self, session: Session, message: FixMessage) -> None:
        tags, sides = message.tags, dialect.groups(message, 552, 54)
        dialect.refuse_repeats_outside_sides(message)
        if sorted(choice(side, 54, SIDES) for side in sides) != ["buy", "sell"]:
            raise BadValueError("a cross has one buyer and one seller")
        terms = [_USUAL_TERMS | dialect.terms_of(side) for side in sides]
        if not all(map(_suit_a_cross, (*terms, dialect.terms_of(tags)))):
            raise BadValueError("a cross takes no terms but capacity, account and 77")
        if sum(tag == 1 for tag, _ in message.pairs) != sum(1 in side for side in sides):
            raise BadValueError("a cross takes one account at most in each side, after its 54")
        if terms[0]["origin"] != "customer":
            sides, terms = sides[::-1], terms[::-1]
        if terms[0]["origin"] != "customer" or need(sides[0], 38) != need(sides[1], 38):
            raise BadValueError("a cross needs a customer, and sides of one size")
        if (
            need(tags, 40) != "2"
            or tags.get(549, "1") != "1"
            or tags.get(550, "0") not in ("0", sides[0][54])
        ):
            raise BadValueError("a cross takes 40=2, 549=1, and in 550 no side or the customer's")
        fields = dialect.amounts_of(tags) | {
            "type": "cross",
            "symbol": dialect.symbol_of(tags),
            "id": need(sides[0], 11),
            "side": SIDES[sides[0][54]],
            "contra": need(sides[1], 11),
            "contra_origin": terms[1]["origin"],
            "account": terms[0].get("account", ""),
            "contra_account": terms[1].get("account", ""),
        }
        event = cast(events.Cross, self._event(session, message, fields))
        if event.id == event.contra or event.contra == event.member:
            raise RefusedError("each side needs its own ClOrdID", 6)
        order = self._new(session, event, event.id, event.side, tags)
        contra = self._new(session, event, event.contra, SIDES[sides[1][54]], tags)
        order.seq, order.contra = event.seq, contra.id
        order.account, contra.account = event.account, event.contra_account
        order.terms, contra.terms = terms
        self._blotter.add(order)
        self._blotter.add(contra)
        self.events.append(event)

    def _new(
        self, session: Session, event: events.Order | events.Cross, name: str, side: str, tags: Tags
    ) -> FixOrder:
        order = FixOrder(
            event.member, name, event.symbol, side, event.qty, event.price or 0, event.ts
        )
        if self._is_taken(self._blotter.under(order.key), dialect.is_resent(tags)):
            raise RefusedError(f"duplicate_id: {name} is taken in {order.option_class}", 6)
        order.login, order.in_parts = session.name, not is_option(tags[55])
        return order

    def _is_taken(self, old: FixOrder | None, is_resent: bool) -> bool:
        """Whether the order that has an id keeps it. A rejected one does only from a resend."""
        if old is None or (old.status == "8" and not is_resent):
            return False
        starts = self.settings.day_starts
        return old.is_live() or trading_date(old.ts, starts) == trading_date(
            self.exchange_time, starts
        )

    def _change(self, session: Session, message: FixMessage) -> None:
        tags, login = message.tags, session.numbers.login
        dialect.refuse_repeats(message)
        symbol, new_id = dialect.symbol_of(tags), parse_name(tags[11])
        old_id, order_id = parse_name(tags[41]), dialect.order_id_of(tags)
        order = self._blotter.find(login.member, symbol, old_id, order_id)
        fields: dict[str, object] = {"symbol": symbol, "id": order.id if order else tags[41]}
        fields |= (
            {"type": "cancel"}
            if message.kind == "F"
            else {"type": "replace", **dialect.amounts_of(tags)}
        )
        event = self._event(session, message, fields)
        if order is None or order.symbol != symbol:
            why = f"no order {shown(order_id or tags[41])} in {symbol}"
            raise RefusedError(why, bodies.UNKNOWN_ORDER)
        if order_id and not order.is_known_as(old_id):
            raise RefusedError("OrderID is not this order's", bodies.OUR_CHOICE, order)
        if not order.is_live():
            raise RefusedError("the order has ended", bodies.TOO_LATE, order)
        if self._is_taken(self._blotter.under(key_of(login.member, symbol, new_id)), False):
            raise RefusedError(f"duplicate_id: {new_id} is taken", bodies.OUR_CHOICE, order)
        if 54 in tags and SIDES.get(tags[54]) != order.side:
            raise RefusedError("the order is on the other side", bodies.OUR_CHOICE, order)
        if sum(each.kind == message.kind for each in order.requests) >= UNANSWERED_AN_ORDER:
            why = f"the order has {UNANSWERED_AN_ORDER:,} such requests unanswered"
            raise RefusedError(why, bodies.OUR_CHOICE, order)
        request = Request(message.kind, new_id, login.name, event.seq, keeps_prices=True)
        if isinstance(event, events.Replace):
            _check_replace(order, event, tags)
            request.has_limit, request.drops_stop = bool(event.price), event.stop is None
            # The exchange refuses any stop for an order that has been set off.
            if event.stop == order.stop and not any(each.stop for each in order.requests):
                event.stop = None
            request.stop = event.stop or 0
            request.keeps_prices = event.stop is None and (event.price or 0) == order.price
            if self._limit is not None:
                if not (request.keeps_prices and _may_lower(order, event)):
                    raise self._limit
                event.price = None
        self._send_on(session, [event])
        self._blotter.ask(order, request)

    def _status(self, session: Session, message: FixMessage) -> None:
        tags, login = message.tags, session.numbers.login
        member = Viewer(login).confined_to(login.member)
        order_id = dialect.order_id_of(tags)
        order = self._blotter.find(member, dialect.symbol_of(tags), tags[11], order_id)
        if order is None:
            raise RefusedError("no such order", 5)
        if order_id and not order.is_known_as(tags[11]):
            raise RefusedError("ClOrdID is not this order's", 5)
        more = encode((790, "" if message.version == FIX42 else tags.get(790, "")))
        self._reporter.answer(session, order, bodies.STATUS, more, self.now)

    def _quotes(self, session: Session, message: FixMessage) -> None:
        entries = dialect.groups(message, 295, 299)
        sent = [dialect.quote_of(each, message.tags, session.home) for each in entries]
        quotes = [cast(events.Quote, self._event(session, message, each)) for each in sent]
        self._send_on(session, quotes)
        self._reporter.quote_ids.note(session.numbers.login.member, message.tags[117], quotes)
        session.send("b", encode((117, message.tags[117]), (297, 0)), self.now)

    def _mass_status(self, session: Session, message: FixMessage) -> None:
        self.mass_status.ask(session, message, self.settings)

    def _improve(self, session: Session, message: FixMessage) -> None:
        self.events.append(self._event(session, message, improving.offer_of(message)))
        improving.acknowledge(session, message, self.now)

    def _sign(self, session: Session, message: FixMessage) -> None:
        fields = signing.sign_of(session.numbers.login, message)
        self._send_on(session, [self._event(session, message, fields)])
        signing.acknowledge(session, message, self.now)

    def _mass_cancel(self, session: Session, message: FixMessage) -> None:
        tags = message.tags
        dialect.refuse_repeats(message)
        fields = dialect.scope_of(tags, choice(tags, 530, dialect.ORDER_SCOPES))
        if 54 in tags:
            fields["side"] = choice(tags, 54, SIDES)
        self._send_on(session, [self._event(session, message, fields | {"what": "orders"})])
        if message.version != FIX42:
            about = (11, tags[11]), (37, tags[11]), (530, tags[530])
            session.send("r", encode(*about, (531, tags[530])), self.now)

    def _quote_cancel(self, session: Session, message: FixMessage) -> None:
        tags = message.tags
        scope = choice(tags, 298, dialect.QUOTE_SCOPES)
        # QuickFIX wants an entry even for all, and FIX gives this symbol for none.
        named = {tag: value for tag, value in tags.items() if value != "[N/A]"}
        entries = [named] if scope == "all" else dialect.groups(message, 295, 55)
        scopes = [dialect.scope_of(entry, scope) | {"what": "quotes"} for entry in entries]
        self._send_on(session, [self._event(session, message, fields) for fields in scopes])
        session.send("b", encode((117, tags.get(117, "")), (297, tags[298])), self.now)


def _check_replace(order: FixOrder, event: events.Replace, tags: Tags) -> None:
    """The exchange keeps what a replace leaves out, so none can remove a limit or a stop."""
    stated, changed = dialect.terms_of(tags), list[str]()
    if order.login:
        had = _USUAL_TERMS | order.terms
        changed = [name for name, value in stated.items() if had.get(name) != value]
    else:
        _leave_to_the_book(order, event, stated)
    has_limit = order.price or any(each.has_limit for each in order.requests)
    if (has_limit and not event.price) or (order.stop and not (event.stop or order.is_set_off)):
        changed.append("the order's type")
    if changed:
        raise RefusedError(f"a replace cannot change {changed[0]}", bodies.OUR_CHOICE, order)


def _leave_to_the_book(order: FixOrder, event: events.Replace, stated: dict[str, object]) -> None:
    """Only the book knows the terms of an order that came another way, and it checks these."""
    for name, value in stated.items():
        if not hasattr(event, name):
            why = f"the order did not come by FIX, so a replace cannot state its {name}"
            raise RefusedError(why, bodies.OUR_CHOICE, order)
        setattr(event, name, value)


def _may_lower(order: FixOrder, event: events.Replace) -> bool:
    """Behind other requests only the book can tell, and a limit that one moves would move back."""
    if order.requests:
        return all(each.keeps_prices for each in order.requests)
    return (event.qty or 0) < order.qty


def _events_in(message: FixMessage) -> int:
    entry = _ENTRY_TAGS.get(message.kind)
    return max(1, sum(tag == entry for tag, _ in message.pairs)) if entry else 1


def _suit_a_cross(terms: dict[str, object]) -> bool:
    free = "origin", "open_close", "account"
    return all(name in free or _USUAL_TERMS.get(name) == value for name, value in terms.items())
