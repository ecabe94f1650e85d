"""What came after the trades: members' profit as the NBBO moved, and its move after their fills.

Only each series' own rows are sure to be in time order, so each series is followed by itself, in
one pass over `nbbo.csv`. Both figures are sums over trades, so a run with too many of those to
hold takes a pass for each part of them. Amounts are in halves of a millionth of a dollar.
"""

import csv
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate, islice
from pathlib import Path
from sys import intern
from typing import NamedTuple

from onparity.output.tables.files import FILES, POSITIONS
from onparity.output.tables.reading import read_table
from onparity.output.tables.reading_back import nbbo_between, records_between
from onparity_core.protocol.records import Nbbo, Trade
from onparity_core.values.prices import DOLLAR, parse_price
from onparity_core.values.symbols import shares_in
from onparity_core.values.times import SECOND, format_time, parse_time

HORIZONS_S = (1, 10, 60, 300)
STEPS = 500
TRADES_A_PASS = 300_000
WIDE_MICROS = DOLLAR // 2
_HALVES = 2 * DOLLAR


@dataclass
class Move:
    """Of the midpoint in one member's favour, a fixed time after their fills."""

    contracts: int = 0
    halves: int = 0

    def cents(self) -> float | None:
        """A share, on average. For an option that is also dollars a contract."""
        return 100 * self.halves / _HALVES / self.contracts if self.contracts else None


class _MemberFill(NamedTuple):
    ts: int
    member: str
    bought: int
    price: int
    fee: int
    met: int
    """The midpoint that the order met, or 0."""


@dataclass
class Markouts:
    start: int
    end: int
    changes: dict[str, list[int]]
    """By member: the profit made in each step of time."""
    moves: dict[str, list[Move]]
    """By member, for each horizon."""
    doubtful: set[str] = field(default_factory=set)
    """The series whose mark is from an NBBO that was crossed, or too wide to say much."""

    def __post_init__(self) -> None:
        self.step_ns = (self.end - self.start) // STEPS + 1

    def step_at(self, ts: int) -> int:
        return max(ts - self.start, 0) // self.step_ns

    def times(self) -> list[int]:
        """The start, and the end of each step."""
        return [min(self.start + step * self.step_ns, self.end) for step in range(STEPS + 1)]

    def profit(self, member: str) -> list[float]:
        """In dollars, at each of `times`."""
        return [halves / _HALVES for halves in accumulate(self.changes[member], initial=0)]


class _MarkedSeries:
    def __init__(self, symbol: str, whole: Markouts) -> None:
        self.fills: list[_MemberFill] = []
        self.due = ""
        """A row with a later time than this needs `catch_up` first."""
        self.bid = self.ask = ""
        """Of the last NBBO that had a midpoint."""
        self.stands = False
        """Whether that is still the NBBO."""
        self._whole, self._shares = whole, shares_in(symbol)
        self._taken = self._step = 0
        self._measured = [0] * len(HORIZONS_S)
        self._held: dict[str, list[int]] = {}
        """By member: the position, and what it was last taken to be worth."""

    def catch_up(self, now: int) -> None:
        """Settles all that came before `now`, while the NBBO in hand still held."""
        whole, midpoint = self._whole, parse_price(self.bid or 0) + parse_price(self.ask or 0)
        if midpoint:
            self.revalue(midpoint, self._step)
        self._take_fills(now, midpoint)
        self._step = whole.step_at(now)
        due = whole.start + (self._step + 1) * whole.step_ns - 1
        for index in range(len(HORIZONS_S)):
            due = min(due, self._measure(index, now, midpoint if self.stands else 0))
        self.due = format_time(due)

    def revalue(self, midpoint: int, step: int) -> None:
        for member, held in self._held.items():
            worth = held[0] * midpoint * self._shares
            self._whole.changes[member][step] += worth - held[1]
            held[1] = worth

    def _take_fills(self, now: int, midpoint: int) -> None:
        """Until a series has a midpoint, what was traded in it is worth what it cost."""
        whole, fills = self._whole, self.fills
        while self._taken < len(fills) and fills[self._taken].ts < now:
            ts, member, bought, price, fee, _ = fills[self._taken]
            units, held = bought * self._shares, self._held.setdefault(member, [0, 0])
            held[0] += bought
            held[1] += units * (midpoint or price)
            whole.changes[member][whole.step_at(ts)] += units * ((midpoint or price) - price) - fee
            self._taken += 1

    def _measure(self, index: int, now: int, midpoint: int) -> int:
        """Gives when the next fill is to be measured at this horizon."""
        fills, at, horizon = self.fills, self._measured[index], HORIZONS_S[index] * SECOND
        while at < len(fills) and fills[at].ts + horizon < now:
            _, member, bought, _, _, met = fills[at]
            if midpoint and met:
                move = self._whole.moves[member][index]
                move.contracts += abs(bought)
                move.halves += bought * (midpoint - met)
            at += 1
        self._measured[index] = at
        return fills[at].ts + horizon if at < len(fills) else self._whole.end

    def is_doubtful(self) -> bool:
        bid, ask = parse_price(self.bid or 0), parse_price(self.ask or 0)
        is_held = any(position for position, _ in self._held.values())
        return is_held and not 0 <= ask - bid < max(WIDE_MICROS, (bid + ask) // 4)


def markouts_of(folder: Path, members: list[str]) -> Markouts | None:
    """None if nothing traded."""
    span = _span(folder)
    if span is None:
        return None
    whole = Markouts(
        *span,
        changes={member: [0] * STEPS for member in members},
        moves={member: [Move() for _ in HORIZONS_S] for member in members},
    )
    marks = {r["symbol"]: int(r["mark"] * _HALVES) for r in read_table(folder / POSITIONS.name)}
    trades = records_between(Trade, folder, 0, _size(folder, FILES[Trade].name))
    while series := _series_of(islice(trades, TRADES_A_PASS), whole):
        _follow(folder, series)
        for symbol, each in series.items():
            each.catch_up(whole.end + 1)
            each.revalue(marks[symbol], whole.step_at(whole.end))
            if each.is_doubtful():
                whole.doubtful.add(symbol)
        series.clear()
    return whole


def _size(folder: Path, name: str) -> int:
    return (folder / name).stat().st_size


def _span(folder: Path) -> tuple[int, int] | None:
    """From the first trade to the last trade or change of any NBBO. Times sort as text."""
    first, last = "~", ""
    with (folder / FILES[Trade].name).open(newline="", encoding="utf-8") as trades:
        for _, ts, *_ in islice(csv.reader(trades), 1, None):
            first, last = min(first, ts), max(last, ts)
    if not last:
        return None
    with (folder / FILES[Nbbo].name).open("rb") as tape:
        quoted = max((row.split(b",", 2)[1] for row in islice(tape, 1, None)), default=b"")
    return parse_time(first), parse_time(max(last, quoted.decode()))


def _series_of(trades: Iterator[Trade], whole: Markouts) -> dict[str, _MarkedSeries]:
    series: dict[str, _MarkedSeries] = {}
    for trade in trades:
        if trade.symbol not in series:
            series[trade.symbol] = _MarkedSeries(trade.symbol, whole)
        bid, ask = trade.nbbo_bid, trade.nbbo_ask
        met, price = bid + ask if bid is not None and ask is not None else 0, 2 * trade.price
        qty = trade.qty if trade.side == "buy" else -trade.qty
        for member, bought, fee in (
            (trade.member, qty, trade.fee),
            (trade.contra_member, -qty, trade.contra_fee),
        ):
            if member in whole.changes:
                fill = _MemberFill(trade.ts, intern(member), bought, price, 2 * fee, met)
                series[trade.symbol].fills.append(fill)
    return series


def _follow(folder: Path, series: dict[str, _MarkedSeries]) -> None:
    for ts, symbol, bid, ask in nbbo_between(folder, 0, _size(folder, FILES[Nbbo].name)):
        each = series.get(symbol)
        if each is None or (bid == each.bid and ask == each.ask and each.stands):
            continue
        if ts > each.due:
            each.catch_up(parse_time(ts))
        each.stands = bid != ""
        if bid:
            each.bid, each.ask = bid, ask
