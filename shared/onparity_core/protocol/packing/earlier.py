"""What formats 1 and 2 stored, brought up to the present one.

They wrote 0 for no price, had a message for each fill, and left out what is now in the last fields
of the records. The CSV files lack some of those fields too.
"""

import re
from collections.abc import Iterable, Iterator
from struct import Struct

from onparity_core.protocol.events import Message, Open, Order, Reject, Replace, Sent, Side
from onparity_core.protocol.messages import Method
from onparity_core.protocol.packing.layout import AWAY, BBO, MESSAGE, NBBO, QUOTE, Batch
from onparity_core.protocol.packing.objects import Packer
from onparity_core.protocol.packing.order_rows import Execution, Part, Party
from onparity_core.protocol.packing.rows import Names
from onparity_core.protocol.packing.writer import Writer
from onparity_core.protocol.records import Notice, OrderReport, Trade
from onparity_core.protocol.words import Basis, NoticeKind, OrderState, PartyKind, Rejected, Role
from onparity_core.values.prices import NO_PRICE

_Owner = tuple[str, str]
"""A member and an account."""
_PRICES: dict[type, tuple[str, ...]] = {
    Order: ("price", "stop"),
    Replace: ("stop",),
    Open: ("reference",),
    OrderReport: ("price", "nbbo_bid", "nbbo_ask"),
    Trade: ("nbbo_bid", "nbbo_ask", "quoted"),
}
_AWAY, _BBO = Struct("<Biqq qiiq qiiq"), Struct("<Biq qq qq")
_BEST, _ARRIVALS = Struct("<Biqq qqi qqi"), Struct("<qq")
_SAME_BYTES = {MESSAGE: 1, NBBO: _BEST.size}
_QUOTE_EXTRAS = {0: 0, 2: 8, 4: 8, 6: 16}
"""By its flags: the bytes of an arrival, and of a member with a source."""
_OF_A_SENDER = re.compile(
    r"(.+) (skipped \d+ to|has already sent up to|is one sender more than) [\d,]+"
)
_SIGNATURE = re.compile("[,:] by ([^;]*)")
_NAMES_A_MEMBER = {
    NoticeKind.KILLED: "^(.+): the kill switch ",
    NoticeKind.KILL_LIFTED: "^(.+): the kill switch ",
    NoticeKind.QUOTES_PULLED: "^(.+): ",
    NoticeKind.WITHDRAWN: ": (?!the crowd )(.+) would lock the book ",
    NoticeKind.COMMITTEE: "reallocated to (.+), by ",
}
_STATE_AFTER = {
    "accepted": OrderState.WORKING,
    "rested": OrderState.RESTING,
    "held": OrderState.HELD,
    "waiting": OrderState.STOP,
    "announced": OrderState.WAITING,
    "triggered": OrderState.WAITING,
    "routed": OrderState.ROUTED,
    "cancelled": OrderState.CANCELLED,
}


class _Fill(Message):
    ts: int
    option_class: str
    symbol: str
    side: Side
    price: int
    qty: int
    order: str
    method: Method
    nbbo_bid: int
    nbbo_ask: int


class AutoFill(_Fill, tag=33):
    specialist: str
    order_qty: int
    quoted: int
    owner: _Owner = ("", "")


class CrowdFill(_Fill, tag=34):
    parts: list[tuple[str, Role, int, Basis]]
    owner: _Owner = ("", "")
    contra_owners: tuple[_Owner, ...] = ()
    role: Role | None = None


def upgrade(message: object) -> None:
    """Changes an event or a record in place."""
    for name in _PRICES.get(type(message), ()):
        setattr(message, name, getattr(message, name) or None)
    if isinstance(message, Sent):
        upgrade(message.event)
    elif isinstance(message, Trade):
        with_kinds(message)
    elif isinstance(message, Notice):
        _find_fields(message)
    elif isinstance(message, Reject) and message.reason in (Rejected.DUPLICATE, Rejected.LIMIT):
        message.source = _sender_in(message.detail)


def _sender_in(detail: str) -> str:
    sender = _OF_A_SENDER.fullmatch(detail)
    return sender[1] if sender else ""


def _find_fields(notice: Notice) -> None:
    """Only its text said whom it concerned, and who had decided it."""
    if notice.kind is NoticeKind.GAP:
        notice.source = _sender_in(notice.detail)
    after_name = 0
    if (form := _NAMES_A_MEMBER.get(notice.kind)) and (member := re.search(form, notice.detail)):
        notice.member, after_name = member[1], member.end(1)
    head, rest = notice.detail[:after_name], notice.detail[after_name:]
    if signature := _SIGNATURE.search(rest):
        notice.by = tuple(signature[1].removesuffix(", for the chair").split(" and "))
        notice.unsigned = head + _SIGNATURE.sub("", rest)


def upgraded(batch: Batch) -> Batch:
    """Orders stay messages, which every service also takes. No batch had both rows and records."""
    if any(isinstance(each, _Fill | OrderReport | Trade) for each in batch.messages):
        return repacked(batch.messages)
    for message in batch.messages:
        upgrade(message)
    batch.rows = b"".join(_upgraded_rows(batch.rows))
    return batch


def _upgraded_rows(rows: bytes) -> Iterator[bytes]:
    """Format 2 had no narrow rows, and a layout of its own for each kind of best prices."""
    at = 0
    while at < len(rows):
        kind, start = rows[at], at
        if kind == AWAY:
            *head, bid_arrival, ask, size, market, ask_arrival = _AWAY.unpack_from(rows, at)
            yield _BEST.pack(*head, ask, size, market) + _ARRIVALS.pack(bid_arrival, ask_arrival)
            at += _AWAY.size
        elif kind == BBO:
            _, series, ts, bid, bid_size, ask, ask_size = _BBO.unpack_from(rows, at)
            yield _BEST.pack(kind, series, ts, 0, bid, bid_size, 0, ask, ask_size, 0)
            at += _BBO.size
        else:
            at += 50 + _QUOTE_EXTRAS[rows[at + 1] & 6] if kind == QUOTE else _SAME_BYTES[kind]
            yield rows[start:at]


def repacked(messages: Iterable[Message]) -> Batch:
    writer = Writer()
    packer = Packer(writer, Names())
    for message in messages:
        if isinstance(message, AutoFill | CrowdFill):
            writer.execution(_execution_of(message))
        else:
            upgrade(message)
            packer.add(message)
    return writer.take()


def _execution_of(fill: AutoFill | CrowdFill) -> Execution:
    row = Execution()
    row.ts, row.option_class, row.symbol = fill.ts, fill.option_class, fill.symbol
    row.buys, row.price, row.qty, row.method = fill.side == "buy", fill.price, fill.qty, fill.method
    row.nbbo_bid, row.nbbo_ask = fill.nbbo_bid or NO_PRICE, fill.nbbo_ask or NO_PRICE
    kind = _incoming_kind(fill.order, fill.owner[0])
    row.incoming = Party(kind, fill.order, *fill.owner, Role.CUSTOMER)
    if isinstance(fill, AutoFill):
        row.specialist, row.order_qty = fill.specialist, fill.order_qty
        row.quoted = fill.quoted or NO_PRICE
        return row
    row.has_role, row.incoming.role = fill.role is not None, fill.role or Role.CUSTOMER
    for index, (id, role, qty, basis) in enumerate(fill.parts):
        unrecorded = "" if role in (Role.CUSTOMER, Role.FIRM) else id, ""
        member, account = fill.contra_owners[index] if fill.contra_owners else unrecorded
        party = Party(_contra_kind(id, member, role, basis), id, member, account, role)
        row.parts.append(Part(party, qty, basis))
    return row


def with_kinds(trade: Trade) -> Trade:
    """A quote's id is its member's name. So is that of an order which is named so."""
    trade.order_kind = _incoming_kind(trade.order, trade.member)
    trade.contra_kind = _contra_kind(trade.contra, trade.contra_member, trade.role, trade.basis)
    return trade


def _incoming_kind(id: str, member: str) -> PartyKind:
    return PartyKind.QUOTE if id == member != "" else PartyKind.ORDER


def _contra_kind(id: str, member: str, role: Role, basis: Basis) -> PartyKind:
    if role == Role.FACILITATOR or basis == Basis.CROSS:
        return PartyKind.ARRANGED
    if basis in (Basis.WHEEL_ALONE, Basis.WHEEL_ENTITLEMENT, Basis.WHEEL_TURN):
        return PartyKind.WHEEL
    is_quote = id == member and role in (Role.SPECIALIST, Role.TRADER)
    return PartyKind.QUOTE if is_quote else PartyKind.ORDER


def with_states(reports: list[OrderReport]) -> list[OrderReport]:
    """One order's reports, from its `accepted` on. Those that lack the order's state get it."""
    for before, report in zip([reports[0], *reports], reports):
        if report.state is None:
            _follow_on(report, before)
    return reports


def _follow_on(report: OrderReport, before: OrderReport) -> None:
    """Works the order's state out from the report before. A stop's price is not known."""
    step, has_terms = report.event, report.event in ("accepted", "replaced")
    report.order_qty = report.qty if has_terms else before.order_qty
    report.limit = report.price if has_terms else before.limit
    report.filled = before.filled + (report.qty if step == "traded" else 0)
    report.left = 0 if step in ("routed", "cancelled") else report.order_qty - report.filled
    report.state = _STATE_AFTER.get(step, before.state if report.left else OrderState.FILLED)
