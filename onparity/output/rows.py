"""Each record as a line of CSV."""

import re
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import msgspec

from onparity_core.events import Message, Reject
from onparity_core.prices import format_price
from onparity_core.records import Bbo, Nbbo, Notice, OrderReport, Review, Trade, market_state
from onparity_core.times import format_time as time

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
REMEMBERED = 1 << 17
_PLAIN = re.compile(r"\w[\w.-]*").fullmatch


class _Cells(dict[Any, str]):
    """Remembers how values are written. A subscript costs half of what a cached call does."""

    def __init__(self, write: Callable[[Any], str]) -> None:
        self._write = write

    def __missing__(self, value: Any) -> str:
        if len(self) >= REMEMBERED:
            self.clear()
        cell = self[value] = self._write(value)
        return cell


def _text(value: str) -> str:
    """Users' text as a cell. An apostrophe keeps a spreadsheet from running it as a formula."""
    if _PLAIN(value):
        return value
    if value.startswith(FORMULA_STARTS):
        value = "'" + value
    if any(mark in value for mark in ',;"\n\r'):
        return '"' + value.replace('"', '""') + '"'
    return value


name, price = _Cells(_text), _Cells(format_price)
size = _Cells(lambda qty: str(qty or ""))


def _nbbo(rows: list[Nbbo]) -> list[str]:
    return [
        f"{row.seq},{time(row.ts)},{name[row.symbol]},"
        f"{price[row.bid]},{size[row.bid_size]},{name[row.bid_market]},"
        f"{price[row.ask]},{size[row.ask_size]},{name[row.ask_market]},"
        f"{'normal' if row.bid < row.ask else market_state(row.bid, row.ask)}\n"
        for row in rows
    ]


def _bbo(rows: list[Bbo]) -> list[str]:
    return [
        f"{time(row.ts)},{name[row.symbol]},"
        f"{price[row.bid]},{size[row.bid_size]},{price[row.ask]},{size[row.ask_size]}\n"
        for row in rows
    ]


def _order(rows: list[OrderReport]) -> list[str]:
    return [
        f"{time(row.ts)},{_text(row.order)},{name[row.symbol]},{row.side},{row.event},{row.qty},"
        f"{price[row.price]},{row.reason},{name[row.market]},"
        f"{price[row.nbbo_bid]},{price[row.nbbo_ask]}\n"
        for row in rows
    ]


def _trade(rows: list[Trade]) -> list[str]:
    return [
        f"{_text(row.trade)},{time(row.ts)},{name[row.symbol]},{row.side},{price[row.price]},"
        f"{row.qty},{_text(row.order)},{_text(row.contra)},{row.role},{row.method},{row.basis},"
        f"{price[row.nbbo_bid]},{price[row.nbbo_ask]},{price[row.quoted]}\n"
        for row in rows
    ]


def _notice(rows: list[Notice]) -> list[str]:
    return [
        f"{time(row.ts)},{row.kind},{name[row.market]},{name[row.option_class]},"
        f"{_text(row.detail)}\n"
        for row in rows
    ]


def _reject(rows: list[Reject]) -> list[str]:
    return [f"{row.seq},{row.reason},{_text(row.detail)}\n" for row in rows]


def line_of(values: Iterable[object]) -> str:
    cells = (_text(v) if isinstance(v, str) else "" if v is None else str(v) for v in values)
    return ",".join(cells) + "\n"


def _review(rows: list[Review]) -> list[str]:
    return [
        line_of((row | {"missing_days": " ".join(row["missing_days"])}).values())
        for row in msgspec.to_builtins(rows)
    ]


class File(NamedTuple):
    name: str
    header: str
    lines: Callable[[list[Any]], list[str]]


FILES: dict[type[Message], File] = {
    Nbbo: File(
        "nbbo.csv", "seq,ts,symbol,bid,bid_size,bid_market,ask,ask_size,ask_market,state", _nbbo
    ),
    Bbo: File("bbo.csv", "ts,symbol,bid,bid_size,ask,ask_size", _bbo),
    OrderReport: File(
        "orders.csv", "ts,order,symbol,side,event,qty,price,reason,market,nbbo_bid,nbbo_ask", _order
    ),
    Trade: File(
        "trades.csv",
        "trade,ts,symbol,side,price,qty,order,contra,role,method,basis,nbbo_bid,nbbo_ask,quoted",
        _trade,
    ),
    Notice: File("notices.csv", "ts,kind,market,class,detail", _notice),
    Reject: File("rejects.csv", "seq,reason,detail", _reject),
}
REVIEWS = File("reviews.csv", ",".join(Review.__struct_encode_fields__), _review)
