"""What a packed row is read into. One record is used for row after row: copy it to keep it."""

from typing import Final, final

from mypy_extensions import i64, mypyc_attr

NAMES_REMEMBERED: Final = 1 << 17


class Name:
    """A series or a market, which rows refer to by number.

    A service subclasses it to hold its own state, so that a row leads straight to that state.
    """

    def __init__(self, text: str, listed: bool = True) -> None:
        self.text = text
        self.listed = listed
        """While this is false, a reader asks for the name again at each row that has it."""
        self.number: i64 = 0
        self.numbering: object = None
        """Which of a writer's numberings gave it that number."""


NO_NAME: Final = Name("")
"""The market of a side that has no price."""


class Names:
    """Tells a reader what each name stands for. This one gives plain names, one for each text."""

    def __init__(self) -> None:
        self._plain_series: dict[str, Name] = {}
        self._plain_markets: dict[str, Name] = {}

    def series_named(self, symbol: str) -> Name:
        return _remembered(self._plain_series, symbol)

    def market_named(self, market: str) -> Name:
        return _remembered(self._plain_markets, market) if market else NO_NAME


def _remembered(names: dict[str, Name], text: str) -> Name:
    name = names.get(text)
    if name is None:
        if len(names) >= NAMES_REMEMBERED:
            names.clear()
        name = names[text] = Name(text)
    return name


@final
class QuoteRow:
    """A market's bid and offer, or one member's. A side with no quote has price and size 0."""

    def __init__(self) -> None:
        self.ts: i64 = 0
        self.seq: i64 = 0
        self.series: Name = NO_NAME
        self.market: Name = NO_NAME
        self.bid: i64 = 0
        self.bid_size = 0
        self.ask: i64 = 0
        self.ask_size = 0
        self.numbered = False
        """Whether `seq` is a sequence number, which orders quotes of the same instant."""
        self.arrival: i64 = 0
        """Its place in line, stamped by the nbbo service."""
        self.member = ""
        self.specialist = False
        self.closing = False
        self.source = ""
        """The sender whose number `seq` is, if it names itself."""


@mypyc_attr(acyclic=True)
class Best:
    """A best bid and offer, with the market that shows each and when that quote arrived.

    The markets that it refers to must not refer back to it: the collector does not look here.
    """

    def __init__(self) -> None:
        self.bid: i64 = 0
        self.bid_size = 0
        self.bid_market: Name = NO_NAME
        self.bid_arrival: i64 = 0
        self.ask: i64 = 0
        self.ask_size = 0
        self.ask_market: Name = NO_NAME
        self.ask_arrival: i64 = 0

    def set_bid(self, price: i64, size: int, market: Name, arrival: i64) -> None:
        self.bid = price
        self.bid_size = size
        self.bid_market = market
        self.bid_arrival = arrival

    def set_ask(self, price: i64, size: int, market: Name, arrival: i64) -> None:
        self.ask = price
        self.ask_size = size
        self.ask_market = market
        self.ask_arrival = arrival

    def sides(self) -> tuple[int, int, str, int, int, str]:
        bid_market, ask_market = self.bid_market.text, self.ask_market.text
        return self.bid, self.bid_size, bid_market, self.ask, self.ask_size, ask_market


@final
class BestRow:
    """A change of a series' best prices: the away markets', the NBBO or home's own."""

    def __init__(self) -> None:
        self.ts: i64 = 0
        self.seq: i64 = 0
        self.series: Name = NO_NAME
        self.best = Best()
        self.ends_day = False
        """Of an NBBO: whether it is only what the day's end has left."""
