"""From a user's fields to a quote's row, and what holds for a quote's sides in every format."""

import re
from typing import Final, final

from mypy_extensions import i64

from onparity_core.parsing.fields import Field, parse_seq
from onparity_core.parsing.kinds import parser_of
from onparity_core.parsing.series import DoubtfulSymbols
from onparity_core.protocol import events
from onparity_core.protocol.packing.rows import Names, QuoteRow
from onparity_core.values.errors import BadValueError
from onparity_core.values.symbols import parse_name
from onparity_core.values.times import parse_time

NO_SIZE: Final[int] = events.NO_SIZE
_MINUS_ONE: Final = re.compile(r"[-\u2212]1(\.0*)?")

TS: Final = Field("ts", parse_time)
SEQ: Final = Field("seq", parse_seq, None)
SOURCE: Final = Field("source", parse_name, "", repeats=True)
ENVELOPE: Final = (TS, SEQ, SOURCE)
"""What every type of event has, before its own fields."""

_FIELDS: Final = {field.name: parser_of(field) for field in events.GIVEN_FIELDS["quote"]}
SYMBOL: Final = _FIELDS["symbol"]
MARKET: Final = _FIELDS["market"]
MEMBER: Final = _FIELDS["member"]
ROLE: Final = _FIELDS["role"]
CLOSING: Final = _FIELDS["closing"]
_BID: Final = _FIELDS["bid"]
_BID_SIZE: Final = _FIELDS["bid_size"]
_ASK: Final = _FIELDS["ask"]
_ASK_SIZE: Final = _FIELDS["ask_size"]


@final
class QuoteParser:
    """Gives each quote's series and market one of these names."""

    def __init__(self, names: Names, doubts: DoubtfulSymbols | None = None) -> None:
        symbol = SYMBOL if doubts is None else SYMBOL.then(doubts.checked)
        self._series = symbol.then(names.series_named)
        self._market = MARKET.then(names.market_named)

    def read(self, row: QuoteRow, given: tuple[object, ...], line: i64) -> None:
        """Fills the row from what was given for `ENVELOPE` and a quote's fields, in order."""
        ts, seq, source, symbol, market, bid, bid_size, ask, ask_size, member, role, closing = given
        row.seq, row.numbered, row.source = line, False, ""
        if seq is not None or source is not None:
            number, sender = SEQ.value_of(seq), SOURCE.value_of(source)
            if number is not None:
                row.seq, row.numbered, row.source = number, True, sender
        row.series = self._series.value_of(symbol)
        row.market = self._market.value_of(market)
        row.bid, row.bid_size = _price(_BID, bid, _BID_SIZE, bid_size), _BID_SIZE.value_of(bid_size)
        row.ask, row.ask_size = _price(_ASK, ask, _ASK_SIZE, ask_size), _ASK_SIZE.value_of(ask_size)
        row.member, row.specialist, row.closing = "", False, False
        if member is not None or role is not None or closing is not None:
            set_member(row, MEMBER.value_of(member), ROLE.value_of(role), CLOSING.value_of(closing))
        row.ts = TS.value_of(ts)
        require_size("bid", row.bid, row.bid_size)
        require_size("ask", row.ask, row.ask_size)
        set_sides(row, row.bid, row.bid_size, row.ask, row.ask_size)


def _price(field: Field, given: object, size_field: Field, size: object) -> i64:
    try:
        price: i64 = field.value_of(given)
    except BadValueError:
        if is_minus_one(str(given)) and size_field.value_of(size) <= 0:
            return 0
        raise
    return price


def is_minus_one(price: str) -> bool:
    """Some brokers' price for a side that has no quote, and so no size."""
    return _MINUS_ONE.fullmatch(price.strip()) is not None


def require_size(side: str, price: i64, size: int) -> None:
    """Only a side with no price may leave its size out."""
    if price and size == NO_SIZE:
        raise BadValueError(f"{side} has a price but no {side}_size")


def set_sides(row: QuoteRow, bid: i64, bid_size: int, ask: i64, ask_size: int) -> None:
    """A zero price or a zero size withdraws that side."""
    if not (bid and bid_size):
        bid, bid_size = 0, 0
    if not (ask and ask_size):
        ask, ask_size = 0, 0
    row.bid, row.bid_size = bid, bid_size
    row.ask, row.ask_size = ask, ask_size


def set_member(row: QuoteRow, member: str, role: str, closing: bool) -> None:
    """A quote with no member is a market's own, and has no standing in the crowd."""
    row.member = member
    row.specialist = bool(member) and role == "specialist"
    row.closing = bool(member) and closing
