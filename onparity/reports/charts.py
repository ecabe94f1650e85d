"""The charts of a run's report, and of a comparison's."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import datetime
from math import nan

from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from onparity.reports.drawing import (
    BLUE,
    COLOURS,
    GREEN,
    GREY,
    MARKERS,
    ORANGE,
    PINK,
    SKY,
    WINE,
    drawing,
    svg_of,
)
from onparity.reports.timeline import Timeline
from onparity_core.protocol.messages import Method
from onparity_core.values.times import NEW_YORK, format_time

PARTY_COLOURS = BLUE, ORANGE, GREEN, PINK
HANDLING_COLOURS = BLUE, ORANGE, GREEN, SKY, WINE, PINK, GREY
# Hollow, and each of its own shape and size, so that trades at one time and price all show.
_METHODS: dict[Method, tuple[str, str, int]] = {
    "auto": (BLUE, "o", 12),
    "step_up": (ORANGE, "D", 28),
    "crowd": (GREEN, "s", 60),
    "improved": (PINK, "^", 110),
    "opening": (SKY, "o", 170),
    "cross": (WINE, "v", 110),
}
_POINTS_COUNTED = 40
_LINE_COLOURS = BLUE, ORANGE, GREEN, PINK, SKY, WINE


def stacked(
    labels: Sequence[str], parts: Mapping[str, Sequence[float | None]], colours: Sequence[str]
) -> Markup:
    """A bar for each label, of shares that add up to 1."""
    legend_inches = 0.8 if sum(map(any, parts.values())) <= 5 else 1.0
    with drawing(legend_inches + 0.36 * len(labels)) as axes:
        starts, rows = [0.0] * len(labels), range(len(labels))
        for (name, known), colour in zip(parts.items(), colours, strict=True):
            shares = [share or 0 for share in known]
            if any(shares):
                bars = axes.barh(rows, shares, 0.72, starts, color=colour, label=name)
                figures = [f"{share:.0%}" if share >= 0.04 else "" for share in shares]
                ink = "white" if colour in (BLUE, GREEN, WINE) else "black"
                axes.bar_label(bars, figures, label_type="center", color=ink)
                starts = [start + share for start, share in zip(starts, shares)]
        axes.set_yticks(rows, labels)
        axes.set(xlim=(0, 1), ylim=(len(labels) - 0.5, -0.5))
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        return svg_of(axes, legend=any(starts))


def growths(labels: Sequence[str], by_seed: Sequence[Sequence[float | None]]) -> Markup:
    """A bar for the first seed's figure, and a line over the range of them all."""
    with drawing(0.6 + 0.36 * len(labels)) as axes:
        for row, (first, *others) in enumerate(by_seed):
            if first is None:
                continue
            seen = [first, *(other for other in others if other is not None)]
            axes.barh(row, first, 0.72, color=ORANGE if first > 0 else GREEN)
            if others:
                axes.plot([min(seen), max(seen)], [row, row], "k|-", linewidth=1)
            edge, text = max(*seen, 0), f"{first:+.0%}" if first else "0%"
            axes.annotate(text, (edge, row), (6, 0), textcoords="offset points", va="center")
        axes.axvline(0, color="black", linewidth=0.8)
        axes.set_yticks(range(len(labels)), labels)
        axes.set_ylim(len(labels) - 0.5, -0.5)
        axes.margins(x=0.1)
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        return svg_of(axes, legend=False)


def sweep(
    setting: str, values: Sequence[str], lines: Mapping[str, Sequence[float | None]]
) -> Markup:
    with drawing(3.2) as axes:
        for index, (name, figures) in enumerate(lines.items()):
            known = [nan if figure is None else figure for figure in figures]
            colour, marker = COLOURS[index % len(COLOURS)], MARKERS[index % len(MARKERS)]
            axes.plot(range(len(values)), known, marker=marker, color=colour, label=name)
        axes.set_xticks(range(len(values)), values)
        axes.set(xlabel=setting, ylabel="Contracts per trader", ylim=(0, None))
        axes.grid(axis="y", alpha=0.3)
        return svg_of(axes)


def _when(ts: str) -> float:
    return float(date2num(datetime.fromisoformat(ts)))  # type: ignore[no-untyped-call]


def _just_after(times: list[float]) -> float:
    """Times on a chart are in days."""
    return times[-1] + ((times[-1] - times[0]) / 50 or 1 / 86_400)


def nbbo_over_time(timeline: Timeline) -> Markup:
    with drawing(4) as axes:
        times, prices = [_when(row["ts"]) for row in timeline.quotes], list[float]()
        # The last quote stands until after the last trade, even if all came at one instant.
        times.append(_just_after([*times, _when(timeline.end)]))
        for side, name, shade in (("ask", "Best offer", "#1d2530"), ("bid", "Best bid", "#7d8794")):
            line = [float(row[side] or nan) for row in timeline.quotes]
            line.append(line[-1] if line else nan)
            axes.step(times, line, where="post", color=shade, linewidth=0.8, label=name)
            prices += [float(row[side]) for row in timeline.quotes if row[side]]
        _draw_trades(axes, timeline)
        for index, (_, start, end) in enumerate(timeline.exclusions[:200]):
            label = "_" if index else "A market left out"
            axes.axvspan(_when(start), _when(end), color="#d55e00", alpha=0.15, lw=0, label=label)
        if len(prices) >= 200:
            # A few wild quotes, as before the open, must not flatten the rest.
            prices.sort()
            low, high = prices[len(prices) // 200], prices[-1 - len(prices) // 200]
            margin = (high - low) / 10 or 0.05
            axes.set_ylim(low - margin, high + margin)
        _by_the_clock(axes, "Dollars")
        return svg_of(axes)


def _draw_trades(axes: Axes, timeline: Timeline) -> None:
    points = Counter((_when(trade["ts"]), float(trade["price"])) for trade in timeline.trades)
    is_sparse = len(points) <= _POINTS_COUNTED
    for method, (colour, marker, size) in _METHODS.items():
        if trades := [row for row in timeline.trades if row["method"] == method]:
            axes.scatter(
                [_when(trade["ts"]) for trade in trades],
                [float(trade["price"]) for trade in trades],
                size if is_sparse else size / 2,
                marker=marker,
                facecolors="none",
                edgecolors=colour,
                linewidths=1.2 if is_sparse else 0.7,
                label=method.replace("_", "-"),
                zorder=3,
            )
    for point, count in points.items():
        if is_sparse and timeline.every_trade and count > 1:
            axes.annotate(str(count), point, (-2, 8), textcoords="offset points", size=8)
    axes.margins(y=0.1)


def _by_the_clock(axes: Axes, what: str) -> None:
    dates = AutoDateLocator(NEW_YORK)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(dates)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(dates, NEW_YORK))  # type: ignore[no-untyped-call]
    axes.set(xlabel="New York time", ylabel=what)


def profit_over_time(
    times: Sequence[int], lines: Sequence[tuple[str, Sequence[float], bool]]
) -> Markup:
    """Each line has a name, dollars at each time, and whether it is to stand out."""
    with drawing(3.8) as axes:
        xs = [_when(format_time(ts)) for ts in times]
        xs.append(_just_after(xs))
        for index, (name, dollars, stands_out) in enumerate(lines):
            axes.step(
                xs,
                [*dollars, dollars[-1]],
                where="post",
                color=_LINE_COLOURS[index % len(_LINE_COLOURS)],
                # Members who share every trade have the same line, which dashes let through.
                linestyle="-" if stands_out else ("-", "--", "-.", ":")[index % 4],
                linewidth=2 if stands_out else 1.1,
                zorder=3 if stands_out else 2,
                label=f" {name[:24]}",  # A label that starts with _ would be left out.
            )
        axes.axhline(0, color="black", linewidth=0.6, zorder=1)
        axes.grid(axis="y", alpha=0.3)
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
        _by_the_clock(axes, "Profit, in dollars")
        return svg_of(axes)
