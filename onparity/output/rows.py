"""Each record as a line of CSV."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import msgspec

from onparity_core.events import Message, Reject
from onparity_core.prices import format_price as price
from onparity_core.records import Bbo, Nbbo, Notice, OrderReport, Review, Trade, market_state
from onparity_core.times import format_time as time

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@lru_cache(maxsize=1 << 17)
def text(value: str) -> str:
    """Users' text as a cell. An apostrophe keeps a spreadsheet from running it as a formula."""
    if value.startswith(FORMULA_STARTS):
        value = "'" + value
    if any(mark in value for mark in ',;"\n\r'):
        return '"' + value.replace('"', '""') + '"'
    return value


def _name(value: str) -> str:
    """As `text`, for ids, which seldom recur and would only crowd its cache."""
    return value if value.isalnum() else text.__wrapped__(value)


def _nbbo(row: Nbbo) -> str:
    return (
        f"{row.seq},{time(row.ts)},{text(row.symbol)},"
        f"{price(row.bid)},{row.bid_size or ''},{text(row.bid_market)},"
        f"{price(row.ask)},{row.ask_size or ''},{text(row.ask_market)},"
        f"{'normal' if row.bid < row.ask else market_state(row.bid, row.ask)}\n"
    )


def _bbo(row: Bbo) -> str:
    return (
        f"{time(row.ts)},{text(row.symbol)},"
        f"{price(row.bid)},{row.bid_size or ''},{price(row.ask)},{row.ask_size or ''}\n"
    )


def _order(row: OrderReport) -> str:
    return (
        f"{time(row.ts)},{_name(row.order)},{text(row.symbol)},{row.side},{row.event},{row.qty},"
        f"{price(row.price)},{row.reason},{text(row.market)},"
        f"{price(row.nbbo_bid)},{price(row.nbbo_ask)}\n"
    )


def _trade(row: Trade) -> str:
    trade = row.trade if row.trade.replace("-", "", 1).isalnum() and row.trade[0] != "-" else ""
    return (
        f"{trade or _name(row.trade)},{time(row.ts)},{text(row.symbol)},{row.side},"
        f"{price(row.price)},{row.qty},{_name(row.order)},{_name(row.contra)},{row.role},"
        f"{row.method},{row.basis},{price(row.nbbo_bid)},{price(row.nbbo_ask)},{price(row.quoted)}\n"
    )


def _notice(row: Notice) -> str:
    return (
        f"{time(row.ts)},{row.kind},{text(row.market)},{text(row.option_class)},"
        f"{_name(row.detail)}\n"
    )


def _reject(row: Reject) -> str:
    return f"{row.seq},{row.reason},{_name(row.detail)}\n"


def review_row(review: Review) -> str:
    fields = msgspec.to_builtins(review)
    fields["missing_days"] = " ".join(fields["missing_days"])
    return ",".join("" if value is None else _name(str(value)) for value in fields.values()) + "\n"


class File(NamedTuple):
    name: str
    header: str
    row: Callable[[Any], str]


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
REVIEWS = File("reviews.csv", ",".join(Review.__struct_encode_fields__), review_row)
