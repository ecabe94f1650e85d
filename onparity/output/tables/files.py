"""The output files' names and headers."""

from typing import NamedTuple

from onparity_core.protocol.events import Message, Reject
from onparity_core.protocol.records import Bbo, Nbbo, Notice, OrderReport, Review, Trade


class File(NamedTuple):
    name: str
    header: str


FILES: dict[type[Message], File] = {
    Nbbo: File("nbbo.csv", "seq,ts,symbol,bid,bid_size,bid_market,ask,ask_size,ask_market,state"),
    Bbo: File("bbo.csv", "ts,symbol,bid,bid_size,ask,ask_size"),
    OrderReport: File(
        "orders.csv",
        "ts,order,symbol,side,event,qty,price,reason,market,nbbo_bid,nbbo_ask,member,account",
    ),
    Trade: File(
        "trades.csv",
        "trade,ts,symbol,side,price,qty,order,contra,role,method,basis,nbbo_bid,nbbo_ask,quoted,"
        "member,contra_member,account,contra_account,order_role,fee,contra_fee",
    ),
    Notice: File("notices.csv", "ts,kind,market,class,detail"),
    Reject: File("rejects.csv", "seq,reason,detail,ts,member,order"),
}
POSITIONS = File("positions.csv", "member,symbol,position,cash,mark,fees,profit")
REVIEWS = File("reviews.csv", ",".join(Review.__struct_encode_fields__))
EVERY_TABLE = (*FILES.values(), REVIEWS, POSITIONS)
