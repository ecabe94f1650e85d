"""From the exchange's records to each login's messages. It has no I/O and no clock."""

from typing import Final, final

from onparity_core.membership.viewer import Viewer
from onparity_core.protocol.declaring import Right
from onparity_core.protocol.events import Message, Reject
from onparity_core.protocol.records import Notice, OrderReport, Trade
from onparity_core.protocol.words import Basis, Cancelled, NoticeKind, Rejected, Role
from onparity_core.values.prices import format_price
from onparity_fix import bodies
from onparity_fix.blotter import Blotter
from onparity_fix.codec import encode
from onparity_fix.orders import FixOrder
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
        self._now = 0

    def seat(self, sessions: list[Session]) -> None:
        """Those whose logins still hold."""
        self._of_member = {}
        for session in sessions:
            self._of_member.setdefault(session.numbers.login.member, []).append(session)

    def take(self, records: list[Message], now: int) -> None:
        self._now = now
        for record in records:
            self._take(record)

    def _take(self, record: Message) -> None:
        if isinstance(record, OrderReport):
            self._on_step(record)
        elif isinstance(record, Trade):
            self._on_trade(record)
        elif isinstance(record, Reject):
            self._on_reject(record)
        elif isinstance(record, Notice) and record.kind in _NEWS:
            for sessions in self._of_member.values():
                for session in sessions:
                    for seen in Viewer(session.numbers.login).records([record]):
                        session.send("B", bodies.news(seen), self._now)

    def answer(self, session: Session, order: FixOrder, kind: str, more: bytes, now: int) -> None:
        """A report for one who asked."""
        self.reports += 1
        body = bodies.execution(order, session.numbers.version, kind, self.reports, now)
        session.send("8", body + more, now)

    def _on_step(self, step: OrderReport) -> None:
        order, event = self._blotter.get(step.member, step.symbol, step.order), step.event
        if event == "accepted":
            self._on_accepted(step, order)
        elif order is None or not order.is_live():
            if event == "traded" and step.member in self._of_member:
                self._fill(_stand_in(step, step.member, step.order, step.side, step.account), step)
        elif event == "traded":
            self._fill(order, step)
        elif event == "replaced":
            request = self._answered(order, "G")
            order.qty, order.price = step.qty, step.price or 0
            order.stop = request.stop if request else order.stop
            self._tell(order, "5", step.ts, b"", request)
        elif event == "routed":
            self._end(
                order, "4", step.ts, f"routed to {step.market} at {format_price(step.price or 0)}"
            )
        elif event == "cancelled":
            asked = {"requested": "F", "replaced": "G"}.get(step.reason, "")
            status = "C" if step.reason in _LAPSED else "4"
            self._end(order, status, step.ts, step.reason, self._answered(order, asked))

    def _on_accepted(self, step: OrderReport, order: FixOrder | None) -> None:
        if order is None or not _is_awaited_as(order, step):
            if step.member not in self._of_member:
                return
            order = _stand_in(step, step.member, step.order, step.side, step.account)
            self._blotter.add(order)
        self._blotter.awaited.pop(order.seq, None)
        for side in self._sides_of(order):
            side.status = "0"
            self._tell(side, "0", step.ts, b"")

    def _on_trade(self, trade: Trade) -> None:
        """An order's fills come as its steps. These are the fills of whatever has no steps."""
        if trade.order == trade.member != "":
            self._fill(_stand_in(trade, trade.member, "", trade.side, ""), trade, "quotes")
        order = self._blotter.get(trade.member, trade.symbol, trade.order)
        arranged = self._contra_of(order) if order else None
        is_arranged = trade.basis in (Basis.CROSS, Basis.INITIATOR) or (
            trade.method == "improved"
            and trade.basis is Basis.REMAINDER
            and trade.role is Role.FACILITATOR
        )
        is_quote = trade.contra == trade.contra_member and trade.role in (
            Role.SPECIALIST,
            Role.TRADER,
        )
        side, member = "sell" if trade.side == "buy" else "buy", trade.contra_member
        if arranged and is_arranged:
            self._fill(arranged, trade)
        elif member not in self._of_member:
            pass
        elif is_arranged or trade.role is Role.FACILITATOR:
            self._fill(_stand_in(trade, member, trade.contra, side, trade.contra_account), trade)
        elif is_quote:
            self._fill(_stand_in(trade, member, "", side, ""), trade, "quotes")
        if arranged:
            arranged.crossed += trade.qty
            self._blotter.touch(arranged)
            if arranged.crossed >= arranged.qty and arranged.is_live():
                self._end(arranged, "4", trade.ts, "others took the rest")

    def _on_reject(self, reject: Reject) -> None:
        sender, number = divmod(reject.seq, 1 << _NUMBER_BITS)
        index, kind = divmod(sender, 1 << _KIND_BITS)
        sessions = self._of_member.get(reject.member, [])
        session = next((each for each in sessions if each.numbers.index == index), None)
        order, why = self._blotter.awaited.get(reject.seq), f"{reject.reason}: {reject.detail}"
        if order is None or (order.member, order.id) != (reject.member, reject.order):
            if session and number:
                session.send(
                    "j", encode((45, number), (372, chr(kind)), (380, 0), (58, why)), self._now
                )
            return
        del self._blotter.awaited[reject.seq]
        if request := next((each for each in order.requests if each.seq == reject.seq), None):
            order.requests.remove(request)
            self._blotter.touch(order)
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
            self._tell(side, "8", reject.ts or self._now, more)

    def _sides_of(self, order: FixOrder) -> list[FixOrder]:
        contra = self._contra_of(order)
        return [order] if contra is None else [order, contra]

    def _contra_of(self, order: FixOrder) -> FixOrder | None:
        return self._blotter.get(order.member, order.symbol, order.contra) if order.contra else None

    def _answered(self, order: FixOrder, kind: str) -> Request | None:
        """The exchange answers an order's requests in turn."""
        if not order.requests or order.requests[0].kind != kind:
            return None
        self._blotter.awaited.pop(order.requests[0].seq, None)
        return order.requests.pop(0)

    def _fill(self, order: FixOrder, fill: OrderReport | Trade, right: Right = "orders") -> None:
        qty, price = fill.qty, fill.price or 0
        order.filled += qty
        order.value_micros += qty * price
        order.status = "2" if order.filled >= order.qty else "1"
        more = bodies.last_fill(qty, price)
        self._tell(order, bodies.FILL, fill.ts, more, right=right)

    def _end(
        self, order: FixOrder, status: str, ts: int, why: str, asked: Request | None = None
    ) -> None:
        order.status = status
        self._tell(order, status, ts, encode((58, why)), asked)
        if (contra := self._contra_of(order)) and contra.is_live():
            self._end(contra, status, ts, why)

    def _tell(
        self,
        order: FixOrder,
        kind: str,
        ts: int,
        more: bytes,
        request: Request | None = None,
        right: Right = "orders",
    ) -> None:
        """Tells its sender, who asked, and drop copies. With no sender, `right` hears of fills."""
        if request:
            more += encode((41, order.latest_id()))
            self._blotter.rename(order, request.id)
        self._blotter.touch(order)
        self.reports += 1
        asker = request.login if request else ""
        is_nobodys_fill = kind == bodies.FILL and not order.login
        for session in self._of_member.get(order.member, []):
            may = session.numbers.login.may
            is_own = session.name in (order.login, asker) and "orders" in may
            if is_own or "drop_copy" in may or (is_nobodys_fill and right in may):
                body = bodies.execution(order, session.numbers.version, kind, self.reports, ts)
                session.send("8", body + more, self._now)


def _is_awaited_as(order: FixOrder, step: OrderReport) -> bool:
    return (
        order.status == "A"
        and order.symbol == step.symbol
        and order.side == step.side
        and order.qty == step.qty
        and order.price == (step.price or 0)
    )


def _stand_in(of: OrderReport | Trade, member: str, name: str, side: str, account: str) -> FixOrder:
    """For what did not come by FIX as an order, which is known only by this record."""
    order = FixOrder(member, name, of.symbol, side, of.qty, of.price or 0, of.ts)
    order.account, order.status = account, "0"
    return order
