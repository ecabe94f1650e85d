"""Parts of the services' state as people read them: prices as decimals, times in ISO 8601."""

from typing import TypeVar

from msgspec import Struct, field

from onparity_core.values.prices import format_price
from onparity_core.values.ticks import market_state


class Tally(Struct):
    """What the quote service has taken in."""

    events: int = 0
    quotes: int = 0
    orders: int = 0
    now: int = 0
    heard: dict[str, int] = {}
    """The time of each market's latest quote."""

    def latest(self) -> int:
        """The exchange's time: that of the latest event in any class."""
        return max([self.now, *self.heard.values()])


class TwoSided(Struct):
    bid: str | None
    bid_size: int
    ask: str | None
    ask_size: int


class MarketQuote(TwoSided):
    market: str
    reliable: bool


class Indication(Struct):
    """How a series would open, if it opened now."""

    price: str
    qty: int
    imbalance: int
    """The contracts that buyers would have left at that price, or if negative, sellers."""


class BestPrices(TwoSided):
    """An NBBO as the tape has it, which does not say whether home is open."""

    symbol: str
    bid_market: str | None
    ask_market: str | None
    state: str


class NbboView(BestPrices):
    phase: str = "open"
    """Or `pre_open`, or `halted`."""
    opening: Indication | None = None


class Flag(Struct, omit_defaults=True):
    """A market that is left out, a feature that is off, or a `kill`. No class means everywhere."""

    subject: str
    option_class: str = field(name="class")
    symbol: str
    reason: str
    member: str = ""
    """Whose kill switch is pulled. Other flags have none."""


class Holder(Struct):
    id: str
    role: str
    size: int
    member: str


class PriceLevel(Struct, omit_defaults=True):
    price: str
    """Before an opening, market orders come first, at the price `market`."""
    size: int
    interest: list[Holder]
    next: str | None = None
    """Present if more stand at this price. As `after`, it gives them."""


class Book(Struct, omit_defaults=True):
    symbol: str
    home: MarketQuote
    nbbo: NbboView
    bids: list[PriceLevel]
    offers: list[PriceLevel]
    next: str | None = None
    """Present if there is more. As `after`, it gives the next page."""


class OrderView(Struct):
    order: str
    symbol: str
    side: str
    qty: int
    left: int
    price: str | None
    state: str
    member: str
    account: str


class WheelView(Struct):
    option_class: str = field(name="class")
    program: str
    rotation: str
    lot: int
    specialist: str
    traders: list[str]
    """In the order of their turns."""
    next: str
    """Who gets the next lot, after any entitlement."""
    contracts_today: dict[str, int]


Sides = tuple[int, int, str, int, int, str]
B = TypeVar("B", bound=BestPrices)


def nbbo_view(symbol: str, sides: Sides) -> NbboView:
    return best_prices(NbboView, symbol, sides)


def best_prices(shape: type[B], symbol: str, sides: Sides) -> B:
    bid, bid_size, bid_market, ask, ask_size, ask_market = sides
    prices = side_price(bid, bid_size), bid_size, side_price(ask, ask_size), ask_size
    state = market_state(bid, bid_size, ask, ask_size)
    return shape(*prices, symbol, bid_market or None, ask_market or None, state)


def side_price(micros: int, size: int) -> str | None:
    """A side with no size has no price."""
    return format_price(micros) if size else None


def price_or_none(micros: int | None) -> str | None:
    return None if micros is None else format_price(micros)
