"""Between the rows of orders, reports and executions, and the same as objects."""

from copy import copy
from typing import Final, cast

from msgspec.structs import astuple
from mypy_extensions import i64

from onparity_core.protocol.events import Cancel, Order
from onparity_core.protocol.packing.order_rows import (
    NO_REQUEST,
    Execution,
    OrderRow,
    Part,
    Party,
    ReportRow,
)
from onparity_core.protocol.records import OrderReport, Trade, execution_id, number_in, trade_id
from onparity_core.protocol.words import Role
from onparity_core.values.prices import NO_PRICE
from onparity_core.values.symbols import class_of

IN_A_ROW: Final = frozenset(
    "ts seq symbol id member account side qty price origin via tif arrival".split()
)
"""An order's other fields, and any that is added, travel as its `terms`."""
_USUAL: Final = Order(0, 0, "", "", "buy", 0)
_astuple: Final = astuple
_USUAL_VALUES: Final = astuple(_USUAL)
_OTHERS_AT: Final = [at for at, name in enumerate(Order.__struct_fields__) if name not in IN_A_ROW]
_AT: Final = Order.__struct_fields__.index
_MEMBER: Final = _AT("member")
_ACCOUNT: Final = _AT("account")
_SIDE: Final = _AT("side")
_QTY: Final = _AT("qty")
_PRICE: Final = _AT("price")
_TIF: Final = _AT("tif")
_ARRIVAL: Final = _AT("arrival")
_ORIGIN: Final = _AT("origin")
_VIA: Final = _AT("via")


def price_in_row(price: int | None) -> i64:
    if price is None:
        return NO_PRICE
    return price


def price_in_object(price: i64) -> int | None:
    return None if price == NO_PRICE else price


def fill_order(row: OrderRow, order: Order | Cancel) -> OrderRow:
    """Compiled code reads a struct's fields several times faster from a tuple than by name."""
    values = _astuple(order)
    row.ts, row.seq, row.symbol, row.id = values[0], values[1], values[2], values[3]
    if type(order) is not Order:
        row.is_cancel, row.member = True, order.member
        return row
    row.is_cancel, row.member, row.account = False, values[_MEMBER], values[_ACCOUNT]
    row.buys, row.qty = cast(str, values[_SIDE]) == "buy", values[_QTY]
    row.price, row.tif, row.arrival = price_in_row(values[_PRICE]), values[_TIF], values[_ARRIVAL]
    row.is_firm = cast(str, values[_ORIGIN]) == "firm"
    row.in_crowd = cast(str, values[_VIA]) == "crowd"
    row.terms = None
    for at in _OTHERS_AT:
        if values[at] is not _USUAL_VALUES[at] and values[at] != _USUAL_VALUES[at]:
            row.terms = order
    return row


def order_of(row: OrderRow) -> Order | Cancel:
    if row.is_cancel:
        return Cancel(row.ts, row.seq, row.symbol, row.id, row.member)
    order = copy(row.terms or _USUAL)
    order.ts, order.seq, order.symbol, order.arrival = row.ts, row.seq, row.symbol, row.arrival
    order.id, order.member, order.account = row.id, row.member, row.account
    order.side, order.qty = "buy" if row.buys else "sell", row.qty
    order.price, order.tif = price_in_object(row.price), row.tif
    order.origin = "firm" if row.is_firm else "customer"
    order.via = "crowd" if row.in_crowd else "book"
    return order


def report_of(row: ReportRow) -> OrderReport:
    return OrderReport(
        row.ts,
        row.order,
        row.symbol,
        "buy" if row.buys else "sell",
        row.event,
        row.qty,
        price_in_object(row.price),
        row.reason,
        row.market,
        price_in_object(row.nbbo_bid),
        price_in_object(row.nbbo_ask),
        row.member,
        row.account,
        row.state,
        row.order_qty,
        row.filled,
        row.left,
        price_in_object(row.limit),
        price_in_object(row.stop),
        None if row.request == NO_REQUEST else row.request,
        execution_id(class_of(row.symbol), row.execution) if row.execution else "",
    )


def report_row(report: OrderReport) -> ReportRow:
    row = ReportRow()
    row.ts, row.order, row.symbol = report.ts, report.order, report.symbol
    row.buys, row.event, row.qty = report.side == "buy", report.event, report.qty
    row.price, row.reason, row.market = price_in_row(report.price), report.reason, report.market
    row.nbbo_bid, row.nbbo_ask = price_in_row(report.nbbo_bid), price_in_row(report.nbbo_ask)
    row.member, row.account, row.state = report.member, report.account, report.state
    row.order_qty, row.filled, row.left = report.order_qty, report.filled, report.left
    row.limit, row.stop = price_in_row(report.limit), price_in_row(report.stop)
    row.request = NO_REQUEST if report.request is None else report.request
    row.execution = number_in(report.execution)
    return row


def trades_of(execution: Execution) -> list[Trade]:
    incoming, name = execution.incoming, execution.option_class
    shared_id = execution_id(name, execution.number)
    return [
        Trade(
            trade_id(name, execution.first_trade + index),
            execution.ts,
            execution.symbol,
            "buy" if execution.buys else "sell",
            execution.price,
            part.qty,
            incoming.id,
            part.party.id,
            part.party.role,
            execution.method,
            part.basis,
            price_in_object(execution.nbbo_bid),
            price_in_object(execution.nbbo_ask),
            price_in_object(execution.quoted),
            incoming.member,
            part.party.member,
            incoming.account,
            part.party.account,
            incoming.role if execution.has_role else None,
            part.qty * int(execution.fee),
            part.qty * int(part.fee),
            shared_id,
            incoming.kind,
            part.party.kind,
        )
        for index, part in enumerate(execution.parts)
    ]


def execution_row(trade: Trade) -> Execution:
    """With this trade as its one part."""
    assert trade.order_kind and trade.contra_kind, "the trade lacks its parties' kinds"
    row, role = Execution(), trade.order_role or Role.CUSTOMER
    row.ts = trade.ts
    row.number = number_in(trade.execution)
    row.first_trade = number_in(trade.trade)
    row.option_class, row.symbol = class_of(trade.symbol), trade.symbol
    row.buys, row.price, row.qty = trade.side == "buy", trade.price, trade.qty
    row.method, row.quoted = trade.method, price_in_row(trade.quoted)
    row.nbbo_bid, row.nbbo_ask = price_in_row(trade.nbbo_bid), price_in_row(trade.nbbo_ask)
    row.incoming = Party(trade.order_kind, trade.order, trade.member, trade.account, role)
    whose = trade.contra, trade.contra_member, trade.contra_account
    part = Part(Party(trade.contra_kind, *whose, trade.role), trade.qty, trade.basis)
    row.has_role, row.parts = trade.order_role is not None, [part]
    row.fee, part.fee = trade.fee // trade.qty, trade.contra_fee // trade.qty
    return row
