"""What a strategy is told. Prices are `Decimal` dollars or None, and `ts` is in nanoseconds.

None of these can name another member.
"""

from decimal import Decimal
from functools import lru_cache
from typing import Any

from msgspec import Struct

from onparity_core.protocol import events, records
from onparity_core.protocol.words import PartyKind
from onparity_core.values.prices import format_price


class Keyed(Struct, frozen=True, gc=False):
    def __getitem__(self, name: str) -> Any:
        """So that it also reads as a row of a `Run` does."""
        if name not in self.__struct_fields__:
            raise KeyError(name)
        return getattr(self, name)


class Nbbo(Keyed, frozen=True):
    """The best bid and offer of all reliable markets, home among them."""

    ts: int
    symbol: str
    bid: Decimal | None
    bid_size: int
    bid_market: str
    ask: Decimal | None
    ask_size: int
    ask_market: str

    @property
    def mid(self) -> Decimal | None:
        return None if self.bid is None or self.ask is None else (self.bid + self.ask) / 2


class Fill(Keyed, frozen=True):
    """The strategy's own side of a trade."""

    ts: int
    symbol: str
    side: events.Side
    qty: int
    price: Decimal
    order: str | None
    """None for the fill of a quote, an improvement or a turn of the wheel."""
    trade: str
    method: str


class Trade(Keyed, frozen=True):
    """Anybody's trade, as the tape shows it. `side` is the incoming order's."""

    ts: int
    symbol: str
    side: events.Side
    qty: int
    price: Decimal
    method: str


class OrderReport(Keyed, frozen=True):
    """A step in the life of one of the strategy's orders, as in `orders.csv`."""

    ts: int
    order: str
    symbol: str
    side: events.Side
    event: records.Step
    qty: int
    price: Decimal | None
    reason: str
    market: str


class Auction(Keyed, frozen=True):
    """Another member's order, which waits for someone to improve on `price`."""

    ts: int
    order: str
    symbol: str
    side: events.Side
    qty: int
    price: Decimal | None


class Reject(Keyed, frozen=True):
    """The exchange would not take one of the strategy's actions."""

    ts: int
    reason: str
    detail: str
    order: str | None


class Notice(Keyed, frozen=True):
    ts: int
    kind: str
    market: str
    option_class: str
    detail: str


@lru_cache(maxsize=1 << 16)
def dollars(micros: int | None) -> Decimal | None:
    return None if micros is None else Decimal(format_price(micros))


def nbbo(row: records.Nbbo) -> Nbbo:
    return Nbbo(
        ts=row.ts,
        symbol=row.symbol,
        bid=dollars(row.bid) if row.bid_size else None,
        bid_size=row.bid_size,
        bid_market=row.bid_market,
        ask=dollars(row.ask) if row.ask_size else None,
        ask_size=row.ask_size,
        ask_market=row.ask_market,
    )


def fills(row: records.Trade) -> tuple[tuple[str, Fill], tuple[str, Fill]]:
    """Each side's member and fill."""
    price, other = _price(row), _OTHER_SIDE[row.side]

    def fill(member: str, name: str, kind: PartyKind | None, side: events.Side) -> tuple[str, Fill]:
        order = None if kind in (PartyKind.QUOTE, PartyKind.WHEEL) else name
        return member, Fill(row.ts, row.symbol, side, row.qty, price, order, row.trade, row.method)

    return fill(row.member, row.order, row.order_kind, row.side), fill(
        row.contra_member, row.contra, row.contra_kind, other
    )


def trade(row: records.Trade) -> Trade:
    return Trade(row.ts, row.symbol, row.side, row.qty, _price(row), row.method)


def order_report(row: records.OrderReport) -> OrderReport:
    what = row.event, row.qty, dollars(row.price), str(row.reason), row.market
    return OrderReport(row.ts, row.order, row.symbol, row.side, *what)


def auction(row: records.OrderReport) -> Auction:
    return Auction(row.ts, row.order, row.symbol, row.side, row.qty, dollars(row.price))


def reject(row: events.Reject) -> Reject:
    return Reject(row.ts, str(row.reason), row.detail, row.order or None)


def notice(row: records.Notice) -> Notice:
    return Notice(row.ts, str(row.kind), row.market, row.option_class, row.detail)


_OTHER_SIDE: dict[events.Side, events.Side] = {"buy": "sell", "sell": "buy"}


def _price(row: records.Trade) -> Decimal:
    return dollars(row.price) or Decimal(0)
