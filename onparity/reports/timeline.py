"""One series through a run: its NBBO, its trades, and the times when a market was left out."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from onparity.output.tables.reading import Row, read_series, read_table
from onparity_core.rules.settings import Settings
from onparity_core.values.symbols import class_of

T = TypeVar("T")
POINTS = 700


@dataclass
class Timeline:
    symbol: str
    quotes: list[Row]
    trades: list[Row]
    every_trade: bool
    exclusions: list[tuple[str, str, str]]
    """Market, from and until."""
    end: str
    """Of its last quote or trade."""


def thinned(items: Iterable[T]) -> tuple[list[T], bool]:
    """Evenly spaced items and the last, at most twice `POINTS`; and whether that is all of them."""
    kept: list[T] = []
    stride, last = 1, list[T]()
    for index, item in enumerate(items):
        last = [item] if index % stride else []
        if not last:
            kept.append(item)
            if len(kept) > 2 * POINTS:
                kept, stride = kept[::2], 2 * stride
    return kept + last, stride == 1


def timeline_of(folder: Path, traded: dict[str, int], settings: Settings) -> Timeline | None:
    """Of the series that traded most or, with no trades, of the first that was quoted."""
    first = next(read_table(folder / "nbbo.csv"), None)
    if first is None:
        return None
    symbol = max(traded, key=traded.__getitem__, default=first["symbol"])
    (quotes, _), (trades, every_trade) = (
        thinned(read_series(folder / name, symbol)) for name in ("nbbo.csv", "trades.csv")
    )
    end = max(row["ts"] for row in quotes[-1:] + trades[-1:])
    exclusions = _exclusions(read_table(folder / "notices.csv"), symbol, end, settings)
    return Timeline(symbol, quotes, trades, every_trade, exclusions, end)


def _exclusions(
    notices: Iterable[Row], symbol: str, end: str, settings: Settings
) -> list[tuple[str, str, str]]:
    name = class_of(symbol)
    scopes = ("", ""), (name, ""), (name, symbol)
    starts = (
        ("excluded", "stale") if settings.rules_for(name).on_stale == "exclude" else ("excluded",)
    )
    since: dict[tuple[str, object], str] = {}
    periods = []
    for notice in notices:
        if (scope := (notice["class"], notice["symbol"])) in scopes:
            flag = notice["market"], scope if notice["by"] else "stale"
            if notice["kind"] in starts:
                since.setdefault(flag, notice["ts"])
            elif notice["kind"] == "restored" and flag in since:
                periods.append((flag[0], since.pop(flag), notice["ts"]))
    return periods + [(market, start, max(start, end)) for (market, _), start in since.items()]
