"""Daily volumes: OCC's download, the plain table, and our own trade ledger."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, time
from functools import partial
from itertools import chain

from onparity.readers.rows.sheet import Sheet
from onparity.readers.sources.columns import Columns, each
from onparity.readers.vendors.markets import by_name
from onparity_core.parsing.fields import parse_count
from onparity_core.protocol.events import OccVolume, Reject
from onparity_core.protocol.packing.layout import Batch
from onparity_core.protocol.packing.objects import pack
from onparity_core.values import limits
from onparity_core.values.errors import BadValueError
from onparity_core.values.symbols import class_of, is_option, parse_symbol, parse_upper
from onparity_core.values.times import day_bounds, trading_date

Day = tuple[str, date]
"""A class and a date."""


@dataclass
class Figures:
    """One file's contracts. Its rows add up."""

    occ: Counter[Day] = field(default_factory=Counter)
    home: Counter[Day] = field(default_factory=Counter)
    lines: dict[Day, int] = field(default_factory=dict)
    """Where each day first stands, whether or not it has a usable figure."""
    roots: defaultdict[Day, set[str]] = field(default_factory=lambda: defaultdict(set))
    """The other roots that OCC lists under an underlying."""
    option_roots: set[str] = field(default_factory=set)
    """Of a ledger's classes, those that are no stocks."""
    spans: dict[Day, tuple[int, int]] = field(default_factory=dict)
    """The times of a ledger's first and last trade."""
    markets: set[str] = field(default_factory=set)
    rejects: list[Reject] = field(default_factory=list)

    def events(self, day_starts: time) -> Iterator[Batch]:
        """A day's figure comes at the end of that day."""
        yield pack(self.rejects)
        yield pack(self._event(of, day_starts) for of in sorted(self.occ, key=lambda of: of[::-1]))

    def _event(self, of: Day, day_starts: time) -> OccVolume:
        name, day = of
        roots = tuple(sorted(self.roots.get(of, ())))
        ends = day_bounds(day, day_starts)[1]
        return OccVolume(ends - 1, self.lines[of], name, day, self.occ[of], roots)


def read_figures(sheet: Sheet, market: str) -> Figures:
    """A row that cannot be read leaves its day with no figure: the rest would be too little."""
    if note := sheet.emptiness():
        sheet.options.note(note)
    figures, spoiled = Figures(), set[Day]()
    count = sheet.numbers.parser(partial(parse_count, most=limits.VOLUME), blank=-1)

    def make(lines: Sequence[int], columns: Columns) -> list[tuple[Day, int, int, int]]:
        days = _days(sheet, columns, figures)
        try:
            volumes = _volumes(columns, count, market, figures.markets)
            roots = each("symbol", _root, columns["root"]) if "root" in columns else []
        except BadValueError:
            if len(days) == 1:
                spoiled.update(days)
                figures.lines.setdefault(days[0], lines[0])
            raise
        for day, root in zip(days, roots):
            if root not in ("", day[0]):
                figures.roots[day].add(root)
        return list(zip(days, lines, *volumes))

    for part in chain.from_iterable(sheet.convert(make)):
        if isinstance(part, Reject):
            figures.rejects.append(part)
            continue
        for day, line, occ, home in part:
            figures.lines.setdefault(day, line)
            for totals, volume in ((figures.occ, occ), (figures.home, home)):
                if volume >= 0:
                    totals[day] += volume
    for totals in (figures.occ, figures.home):
        for day in spoiled:
            totals.pop(day, None)
    if "sides" in sheet.places:
        _halve(figures, sheet)
    return figures


def _days(sheet: Sheet, columns: Columns, figures: Figures) -> list[Day]:
    if sheet.layout.holds == "trades":
        symbols = each("symbol", lambda cell: parse_symbol(cell.lstrip("'")), columns["symbol"])
        times = each("ts", sheet.dates.stamp, columns["ts"])
        figures.option_roots.update(map(class_of, filter(is_option, symbols)))
        dates = [trading_date(ts, sheet.options.day_starts) for ts in times]
        days = list(zip(map(class_of, symbols), dates))
        for day, ts in zip(days, times):
            first, last = figures.spans.get(day, (ts, ts))
            figures.spans[day] = min(first, ts), max(last, ts)
        return days
    names = each("class", parse_upper, columns["class"])
    return list(zip(names, each("date", sheet.dates.day, columns["date"])))


def _root(cell: str) -> str:
    return parse_upper(cell) if cell.strip() else ""


def _volumes(
    columns: Columns, count: Callable[[str], int], market: str, markets: set[str]
) -> tuple[list[int], list[int]]:
    """Each row's volume at OCC and at home. -1 is no figure."""
    nothing = [-1] * len(next(iter(columns.values())).cells())
    if "occ" in columns:
        home = each("exchange_volume", count, columns["home"]) if "home" in columns else nothing
        return each("occ_volume", count, columns["occ"]), home
    name, cells = ("quantity", columns["sides"]) if "sides" in columns else ("qty", columns["qty"])
    quantities = each(name, count, cells)
    if -1 in quantities:
        raise BadValueError(f"{name} is missing")
    if "qty" in columns:
        return nothing, quantities
    where = each("exchange", by_name, columns["market"])
    markets.update(where)
    return quantities, [qty * (name == market) for qty, name in zip(quantities, where)]


def _halve(figures: Figures, sheet: Sheet) -> None:
    """OCC counts both sides of each trade."""
    if odd := sum(sides % 2 for sides in figures.occ.values()):
        sheet.options.note(f"{sheet.name}: {odd} daily totals are odd; are rows missing?")
    for totals in (figures.occ, figures.home):
        for day in totals:
            totals[day] //= 2
