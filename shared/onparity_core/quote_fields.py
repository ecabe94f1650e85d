"""From a user's fields to a quote's row, and what holds for a quote's sides in every format."""

from typing import Final

from mypy_extensions import i64

from onparity_core.errors import BadValueError
from onparity_core.events import MemberRole
from onparity_core.fields import Field, one_of, parse_flag, parse_seq, parse_size
from onparity_core.packing.rows import Names, QuoteRow
from onparity_core.prices import parse_price
from onparity_core.symbols import parse_name, parse_symbol, parse_upper
from onparity_core.times import parse_time

TS: Final = Field("ts", parse_time)
SEQ: Final = Field("seq", parse_seq, None)
SOURCE: Final = Field("source", parse_name, "", repeats=True)
SYMBOL: Final = Field("symbol", parse_symbol, repeats=True)
MARKET: Final = Field("market", parse_upper, repeats=True)
MEMBER: Final = Field("member", parse_name, "", repeats=True)
ROLE: Final = Field("role", one_of(MemberRole), "trader", repeats=True)
CLOSING: Final = Field("closing", parse_flag, False, repeats=True)
_BID: Final = Field("bid", parse_price, 0, repeats=True)
_BID_SIZE: Final = Field("bid_size", parse_size, None, repeats=True)
_ASK: Final = Field("ask", parse_price, 0, repeats=True)
_ASK_SIZE: Final = Field("ask_size", parse_size, None, repeats=True)

ENVELOPE: Final = (TS, SEQ, SOURCE)
"""What every type of event has, before its own fields."""
QUOTE_FIELDS: Final = (SYMBOL, MARKET, _BID, _BID_SIZE, _ASK, _ASK_SIZE, MEMBER, ROLE, CLOSING)


def read_quote(row: QuoteRow, given: tuple[object, ...], line: i64, names: Names) -> None:
    """Fills the row from what was given for `ENVELOPE` and `QUOTE_FIELDS`, in their order."""
    ts, seq, source, symbol, market, bid, bid_size, ask, ask_size, member, role, closing = given
    number, sender = SEQ.value_of(seq), SOURCE.value_of(source)
    row.numbered = number is not None
    row.seq = number if row.numbered else line
    row.source = sender if row.numbered else ""
    row.series = names.series_named(SYMBOL.value_of(symbol))
    row.market = names.market_named(MARKET.value_of(market))
    bid_price: i64 = _BID.value_of(bid)
    bid_contracts: int | None = _BID_SIZE.value_of(bid_size)
    ask_price: i64 = _ASK.value_of(ask)
    ask_contracts: int | None = _ASK_SIZE.value_of(ask_size)
    set_member(row, MEMBER.value_of(member), ROLE.value_of(role), CLOSING.value_of(closing))
    row.ts = TS.value_of(ts)
    set_sides(
        row,
        bid=bid_price,
        bid_size=size_of("bid", bid_price, bid_contracts),
        ask=ask_price,
        ask_size=size_of("ask", ask_price, ask_contracts),
    )


def size_of(side: str, price: i64, size: int | None) -> int:
    """Only a side with no price may leave its size out."""
    if size is not None:
        return size
    if price:
        raise BadValueError(f"{side} has a price but no {side}_size")
    return 0


def set_sides(row: QuoteRow, bid: i64, bid_size: int, ask: i64, ask_size: int) -> None:
    """A zero price or a zero size withdraws that side."""
    row.bid = bid if bid_size else 0
    row.bid_size = bid_size if bid else 0
    row.ask = ask if ask_size else 0
    row.ask_size = ask_size if ask else 0


def set_member(row: QuoteRow, member: str, role: str, closing: bool) -> None:
    """A quote with no member is a market's own, and has no standing in the crowd."""
    row.member = member
    row.specialist = bool(member) and role == "specialist"
    row.closing = bool(member) and closing
