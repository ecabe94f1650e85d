"""From the exchange's records to each login's messages. It has no I/O and no clock."""

from typing import Final, final

from mypy_extensions import i64

from onparity_core.membership.viewer import Viewer
from onparity_core.protocol.declaring import Right
from onparity_core.protocol.events import Reject
from onparity_core.protocol.packing.layout import EXECUTION, MESSAGE, REPORT, Batch
from onparity_core.protocol.packing.order_rows import Execution, Part, Party, ReportRow
from onparity_core.protocol.packing.reader import Reader
from onparity_core.protocol.packing.rows import Names
from onparity_core.protocol.records import DayEnded, Notice, execution_id, trade_id
from onparity_core.protocol.words import Basis, Cancelled, NoticeKind, PartyKind, Rejected, Role
from onparity_core.rules.settings import Settings, micros_by_role
from onparity_core.values.prices import NO_PRICE, format_price
from onparity_fix import bodies, improving, trading_news
from onparity_fix.blotter import Blotter
from onparity_fix.codec import encode
from onparity_fix.orders import FixOrder
from onparity_fix.quote_ids import QuoteIds
from onparity_fix.saved import Request
from onparity_fix.session import Session

_NUMBER_BITS: Final = 34
_KIND_BITS: Final = 7
_REJECT_CODES: Final = {Rejected.DUPLICATE_ID: 6, Rejected.HALTED: 2, Rejected.LIMIT: 3}
_NEWS: Final = (
    NoticeKind.EXCLUDED,
    NoticeKind.RESTORED,
    NoticeKind.WITHDRAWN,
    NoticeKind.QUOTES_PULLED,
    NoticeKind.KILLED,
    NoticeKind.KILL_LIFTED,
)
_REPORTED: Final = ("accepted", "traded", "replaced", "routed", "cancelled", "triggered")
_NOT_QUOTED: Final = (Basis.IMPROVEMENT, Basis.MATCH)
_CHANGED_ANOTHER_WAY: Final = encode((378, 2))
_LAPSED: Final = (Cancelled.END_OF_DAY, Cancelled.EXPIRED)


def seq_of(session: Session, kind: str, number: int) -> int:
    """An event's `seq`, which says what message brought it. A reject gives it back."""
    return (session.numbers.index << _KIND_BITS | ord(kind)) << _NUMBER_BITS | number


@final
class Reporter:
    def __init__(self, blotter: Blotter, reports: int) -> None:
        self._blotter = blotter
        self.reports = reports
        """The last ExecID."""
        self._of_member: dict[str, list[Session]] = {}
        self._sessions: list[Session] = []
        self._now: i64 = 0
        self._reader = Reader(Names())
        self.quote_ids = QuoteIds()
        self._settings = Settings()
        self._fees: dict[str, dict[Role, int]] = {}

    def set_settings(self, settings: Settings) -> None:
        self._settings, self._fees = settings, {}

    def set_sessions(self, sessions: list[Session]) -> None:
        """Those whose logins still hold."""
        self._sessions, self._of_member = sessions, {}
        for session in sessions:
            self._of_member.setdefault(session.numbers.login.member, []).append(session)

    def take(self, records: Batch, now: int) -> None:
        self._now, reader = now, self._reader
        reader.open(records)
        while kind := reader.next():
            if kind == REPORT:
                self._on_report(reader.report)
            elif kind == EXECUTION:
                self._on_execution(reader.execution)
            elif kind != MESSAGE:
                continue
            elif isinstance(reader.message, Reject):
                self._on_reject(reader.message)
            elif isinstance(reader.message, Notice) and reader.message.kind in _NEWS:
                self._on_news(reader.message)
            elif isinstance(reader.message, Notice):
                trading_news.tell_act(self._sessions, reader.message, now)
            elif isinstance(reader.message, DayEnded):
                trading_news.tell_day_end(self._sessions, reader.message, now)

    def answer(
        self, session: Session, order: FixOrder, kind: str, more: bytes, now: int, name: str = ""
    ) -> None:
        """A report for one who asked. `name` is its ClOrdID, if that is not the order's latest."""
        self.reports += 1
        body = bodies.execution(order, session.numbers.version, kind, self.reports, now, name=name)
        session.send("8", body + more, now)

    def _on_news(self, notice: Notice) -> None:
        for sessions in self._of_member.values():
            for session in sessions:
                for seen in Viewer(session.numbers.login).records([notice]):
                    session.send("B", bodies.news(seen), self._now)

    def _on_report(self, report: ReportRow) -> None:
        event = report.event
        if event not in _REPORTED:
            if event == "announced":
                improving.announce(self._sessions, report, self._now)
            return
        order = self._blotter.get(report.member, report.symbol, report.order)
        if order is not None and order.is_contra():
            order = None  # The exchange reports only on orders, so this is another with that id.
        if report.state is None:
            _complete(report, order)
        if event == "accepted":
            self._on_accepted(report, order)
        elif event == "traded":
            if order is None or not order.is_live():
                order = _reported_order(report) if report.member in self._of_member else None
            if order is not None:
                fee = self._fee_of(order)
                self._fill(order, report.qty, report.price, report.ts, report.execution, fee)
        elif order is None or not order.is_live():
            return
        elif event == "replaced":
            self._on_replaced(report, order)
        elif event == "triggered":
            order.is_set_off = True
            self._blotter.touch(order)
        elif event == "routed":
            why = f"routed to {report.market} at {format_price(report.price)}"
            self._end(order, "4", report.ts, why)
        else:
            self._on_cancelled(report, order)

    def _on_replaced(self, report: ReportRow, order: FixOrder) -> None:
        request = self._answered(order, report)
        order.qty, order.price = report.qty, _or_zero(report.price)
        order.stop = _or_zero(report.stop) or (0 if request and request.drops_stop else order.stop)
        if request is None and order.login:
            self._send_report(order, bodies.RESTATED, report.ts, _CHANGED_ANOTHER_WAY)
        else:
            self._send_report(order, "5", report.ts, b"", request)

    def _on_cancelled(self, report: ReportRow, order: FixOrder) -> None:
        request = self._answered(order, report)
        if request and report.reason == Cancelled.REPLACED and order.filled:
            # To FIX, a replace to no more than has filled leaves a filled order of that size.
            order.qty, order.status = order.filled, "2"
            self._send_report(order, "5", report.ts, b"", request)
        else:
            status = "C" if report.reason in _LAPSED else "4"
            self._end(order, status, report.ts, report.reason, request)

    def _fee_of(self, order: FixOrder) -> int:
        """For one contract. An order's report has no fee, and its trade comes only later."""
        fees = self._fees.get(order.option_class)
        if fees is None:
            rules = self._settings.rules_for(order.option_class)
            fees = self._fees[order.option_class] = micros_by_role(rules.fees)
        terms = order.terms
        if not order.login:
            is_known = fees[Role.CUSTOMER] == fees[Role.FIRM] == fees[Role.TRADER]
            return fees[Role.FIRM] if is_known else 0
        if terms.get("origin") != "firm":
            return fees[Role.CUSTOMER]
        closes_in_crowd = terms.get("open_close") == "close" and terms.get("via") == "crowd"
        return fees[Role.TRADER if closes_in_crowd else Role.FIRM]

    def _on_accepted(self, report: ReportRow, order: FixOrder | None) -> None:
        if order is None or order.status != "A" or order.seq != report.request:
            if report.member not in self._of_member:
                return
            order = _reported_order(report)
            self._blotter.add(order)
        self._blotter.answered(order, order.seq)
        for side in self._sides_of(order):
            side.status = "0"
            self._send_report(side, "0", report.ts, b"")

    def _on_execution(self, execution: Execution) -> None:
        """An order's fills come as its reports. These are the fills of all other parties."""
        incoming, ts = execution.incoming, execution.ts
        arranged: FixOrder | None = None
        if self._blotter.has_crosses and incoming.kind is PartyKind.ORDER:
            order = self._blotter.get(incoming.member, execution.symbol, incoming.id)
            arranged = self._blotter.contra_of(order) if order else None
        for trade, part in enumerate(execution.parts, execution.first_trade):
            if incoming.kind is PartyKind.QUOTE:
                self._fill_party(incoming, part, trade, execution)
            if arranged and part.party.kind is PartyKind.ARRANGED:
                self._fill(arranged, part.qty, execution.price, ts, execution.number, part.fee)
            elif part.party.kind is not PartyKind.ORDER:
                self._fill_party(part.party, part, trade, execution)
            if arranged:
                arranged.crossed += part.qty
                self._blotter.touch(arranged)
                if arranged.crossed >= arranged.qty and arranged.is_live():
                    self._end(arranged, "4", ts, "others took the rest")

    def _fill_party(self, party: Party, part: Part, trade: int, execution: Execution) -> None:
        """FIX knows only orders, so its fill is that of an order for just these contracts."""
        if party.member in self._of_member:
            is_arranged, price, ts = party.kind is PartyKind.ARRANGED, execution.price, execution.ts
            rests = party is part.party
            buys, name = execution.buys != rests, party.id if is_arranged else ""
            if party.kind is PartyKind.QUOTE and not (rests and part.basis in _NOT_QUOTED):
                name = self.quote_ids.of_fill(party.member, buys, execution)
            side, fee = "buy" if buys else "sell", part.fee if rests else execution.fee
            order = FixOrder(party.member, name, execution.symbol, side, part.qty, price, ts)
            order.account = party.account
            order.trade = "" if is_arranged else trade_id(order.option_class, trade)
            right: Right = "orders" if is_arranged else "quotes"
            self._fill(order, part.qty, price, ts, execution.number, fee, right)

    def _on_reject(self, reject: Reject) -> None:
        sender, number = divmod(reject.seq, 1 << _NUMBER_BITS)
        index, kind = divmod(sender, 1 << _KIND_BITS)
        sessions = self._of_member.get(reject.member, [])
        session = next((each for each in sessions if each.numbers.index == index), None)
        order = self._blotter.awaited(reject.member, reject.seq, reject.order)
        why = f"{reject.reason}: {reject.detail}"
        if order is None:
            # An event that came another way may have any `seq`.
            if session and number and chr(kind).isalpha():
                if chr(kind) == "i":
                    self.quote_ids.note_reject(reject.member, reject.seq)
                session.send(
                    "j", encode((45, number), (372, chr(kind)), (380, 0), (58, why)), self._now
                )
            return
        request = order.take_request(reject.seq)
        self._blotter.answered(order, reject.seq)
        if request:
            self._blotter.note_refusal(order, request.kind, request.id)
            reason = bodies.OUR_CHOICE if order.is_live() else bodies.TOO_LATE
            body = bodies.cancel_reject(
                order, request.kind, request.id, order.latest_id(), reason, why
            )
            if session:
                session.send("9", body, self._now)
            return
        more = encode((103, _REJECT_CODES.get(reject.reason, 0)), (58, why))
        for side in self._sides_of(order):
            side.status = "8"
            self._send_report(side, "8", reject.ts or self._now, more)

    def _sides_of(self, order: FixOrder) -> list[FixOrder]:
        contra = self._blotter.contra_of(order)
        return [order] if contra is None else [order, contra]

    def _answered(self, order: FixOrder, report: ReportRow) -> Request | None:
        if request := order.take_request(report.request):
            self._blotter.answered(order, request.seq)
        return request

    def _fill(
        self,
        order: FixOrder,
        qty: int,
        price: int,
        ts: int,
        number: int,
        fee: int,
        right: Right = "orders",
    ) -> None:
        order.filled += qty
        order.value_micros += qty * price
        order.status = "2" if order.filled >= order.qty else "1"
        more = bodies.last_fill(qty, price, fee)
        execution = execution_id(order.option_class, number)
        self._send_report(order, bodies.FILL, ts, more, right=right, execution=execution)

    def _end(
        self, order: FixOrder, status: str, ts: int, why: str, asked: Request | None = None
    ) -> None:
        order.status = status
        self._send_report(order, status, ts, encode((58, why)), asked)
        if (contra := self._blotter.contra_of(order)) and contra.is_live():
            self._end(contra, status, ts, why)

    def _send_report(
        self,
        order: FixOrder,
        kind: str,
        ts: int,
        more: bytes,
        request: Request | None = None,
        right: Right = "orders",
        execution: str = "",
    ) -> None:
        """Sends an ExecutionReport to the order's login, the request's login and the drop copies.

        A fill of what did not come by FIX also goes to the member's logins that have this `right`.
        """
        if request:
            more += encode((41, order.latest_id()))
            self._blotter.rename(order, request.id)
            if request.kind == "F":
                order.cancel_id = request.id
        self._blotter.touch(order)
        self.reports += 1
        asker = request.login if request else ""
        is_nobodys_fill = kind == bodies.FILL and not order.login
        for session in self._of_member.get(order.member, []):
            may = session.numbers.login.may
            is_own = session.name in (order.login, asker) and "orders" in may
            if is_own or "drop_copy" in may or (is_nobodys_fill and right in may):
                version = session.numbers.version
                body = bodies.execution(order, version, kind, self.reports, ts, execution)
                session.send("8", body + more, self._now)


def _reported_order(report: ReportRow) -> FixOrder:
    """One that did not come by FIX, and is known only by this report."""
    side, price = "buy" if report.buys else "sell", _or_zero(report.price)
    order = FixOrder(report.member, report.order, report.symbol, side, report.qty, price, report.ts)
    order.account, order.status, order.stop = report.account, "0", _or_zero(report.stop)
    return order


def _or_zero(price: i64) -> int:
    """FIX orders have 0 for no price, as they are stored."""
    return 0 if price == NO_PRICE else int(price)


def _complete(report: ReportRow, order: FixOrder | None) -> None:
    """A report of format 1 or 2 does not name the request that it answers. They came in turn."""
    if order is None:
        return
    if report.event == "accepted":
        terms = report.symbol, report.buys, report.qty, _or_zero(report.price)
        if terms == (order.symbol, order.side == "buy", order.qty, order.price):
            report.request = order.seq
    elif order.requests:
        request, cause = order.requests[0], report.reason or report.event
        if cause == (Cancelled.REQUESTED if request.kind == "F" else Cancelled.REPLACED):
            report.request, report.stop = request.seq, request.stop
