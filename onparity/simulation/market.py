"""Simulated option chains, quoted by several markets around moving stocks."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import count, islice, product
from math import erf, log, sqrt
from random import Random

from onparity_core.parsing.quote_fields import set_sides
from onparity_core.protocol.events import Quote
from onparity_core.protocol.packing.layout import Batch
from onparity_core.protocol.packing.objects import quote_of
from onparity_core.protocol.packing.rows import Names, QuoteRow
from onparity_core.protocol.packing.writer import Writer
from onparity_core.values.prices import DOLLAR
from onparity_core.values.symbols import osi_symbol
from onparity_core.values.ticks import LADDERS, TickName
from onparity_core.values.times import SECOND, day_bounds, parse_time, trading_date

MARKETS = (
    "PHLX CBOE AMEX PCX ISE BOX MIAX ARCA BATS C2 EDGX EMLD GEM MCRY MEMX MPRL NOBO NSDQ".split()
)
TICKS: TickName = "nickel-dime"
OPENING = parse_time("2026-01-05T09:30:00")
SERIES_PER_CLASS = 20
_NAMES = ("XYZ", "ABC", "QRS")
_VOLATILITY = 0.35


@dataclass
class _Chain:
    stock: float
    options: list[tuple[str, str, float, float]]
    """Symbol, right, strike and years to expiry."""


@dataclass
class SimulatedMarket:
    seed: int = 1
    series: int = 40
    markets: int = 5
    start: int = OPENING
    quotes_per_second: int = 1000
    home: str = MARKETS[0]
    prefix: str = ""
    """Put before the classes' numbers, in place of their usual names."""
    lagging: str = ""
    """A market that goes on quoting the values it had when it was named here."""
    trend: float = 0
    """Dollars that the stocks move with each round of quotes, besides their noise."""
    live: bool = False
    """Whether it may run for weeks. It then lists later expiries as the weeks pass."""
    classes: dict[str, _Chain] = field(init=False)

    def __post_init__(self) -> None:
        self._random = Random(self.seed)
        self.names = [self.home, *(name for name in MARKETS if name != self.home)][: self.markets]
        self.classes = {}
        for number, first in enumerate(range(0, self.series, SERIES_PER_CLASS)):
            named = number < len(_NAMES) and not self.prefix
            root = _NAMES[number] if named else f"{self.prefix or 'S'}{number}"
            options = _options(root, trading_date(self.start))
            self.classes[root] = _Chain(50, list(islice(options, self.series - first)))

    def quotes(self) -> Iterator[Quote]:
        return map(quote_of, self.rows())

    def rows(self) -> Iterator[QuoteRow]:
        """Without end. In each round the stocks move, and every market quotes every series."""
        ladder, random, numbers = LADDERS[TICKS], self._random, count(1)
        row, names = QuoteRow(), Names()
        known: dict[str, float] = {}
        day_ends = 0
        while True:
            if self.live and row.ts >= day_ends:
                today = trading_date(row.ts or self.start)
                self._list_series(today)
                known, day_ends = {}, day_bounds(today)[1]
            values = self._move()
            turns = list(product(values, self.names))
            random.shuffle(turns)
            known = known if self.lagging and known else values
            for symbol, market in turns:
                value = (known if market == self.lagging else values)[symbol] * DOLLAR
                tick = ladder.tick_at(int(value))
                bid = ladder.floor(max(int(value - tick * (0.6 + 1.3 * random.random())), 0))
                ask = ladder.step(int(value + tick * (0.6 + 1.3 * random.random())), 1)
                bid_size = 10 + 10 * int(10 * random.random())
                ask_size = 10 + 10 * int(10 * random.random())
                seq = next(numbers)
                row.ts, row.seq = self.time_of(seq), seq
                row.series, row.market = names.series_named(symbol), names.market_named(market)
                set_sides(row, bid, bid_size, ask, ask_size)
                yield row

    def time_of(self, seq: int) -> int:
        """Of the quote with this number. They count from 1."""
        return self.start + seq * SECOND // self.quotes_per_second

    def _list_series(self, today: date) -> None:
        for root, chain in self.classes.items():
            chain.options = list(islice(_options(root, today), len(chain.options)))

    def _move(self) -> dict[str, float]:
        values = {}
        for chain in self.classes.values():
            chain.stock += self.trend + self._random.gauss(0, 0.012) + (50 - chain.stock) / 2000
            for symbol, right, strike, years in chain.options:
                call = _call_value(chain.stock, strike, years)
                values[symbol] = call if right == "C" else call - chain.stock + strike
        return values


def packed(rows: Iterator[QuoteRow], count: int) -> Batch:
    """The next so many."""
    writer = Writer()
    for row in islice(rows, count):
        writer.quote(row)
    return writer.take()


def _options(root: str, today: date) -> Iterator[tuple[str, str, float, float]]:
    for weeks, strike, right in product((6, 14), (45, 47.5, 50, 52.5, 55), "CP"):
        expiry = today + timedelta(weeks=weeks, days=4 - today.weekday())
        yield osi_symbol(root, expiry, right, int(strike * DOLLAR)), right, strike, weeks / 52


def _call_value(stock: float, strike: float, years: float) -> float:
    """Black and Scholes, with no interest."""
    spread = _VOLATILITY * sqrt(years)
    upper = log(stock / strike) / spread + spread / 2
    return stock * _normal(upper) - strike * _normal(upper - spread)


def _normal(x: float) -> float:
    return (1 + erf(x / sqrt(2))) / 2
