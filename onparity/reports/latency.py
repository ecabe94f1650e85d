"""Latency by percentile, with the tail stretched out, a line for each rate."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator


class Curve(NamedTuple):
    """The latency of the orders sent at one rate."""

    rate: int
    held: bool
    orders: int
    ms_by_percentile: Mapping[str, float]


def plot_latency(curves: Sequence[Curve], path: Path) -> None:
    figure = Figure(figsize=(8, 4.5), dpi=120, layout="constrained")
    axes = figure.subplots()
    for curve in sorted(curves, key=lambda curve: curve.rate):
        # A percentile says nothing unless some sample lies beyond it.
        points = [
            (one_in, ms)
            for percentile, ms in curve.ms_by_percentile.items()
            if 1 < (one_in := 100 / (100 - float(percentile))) <= curve.orders
        ]
        label = f"{curve.rate:,} a second" + ("" if curve.held else ", not held")
        style = "o-" if curve.held else "x--"
        axes.plot(
            [x for x, _ in points], [ms for _, ms in points], style, label=label, markersize=4
        )
    if not any(len(line.get_xydata()) for line in axes.lines):  # type: ignore[arg-type]
        axes.set(xlim=(2, 100), ylim=(1, 100))
    axes.set(xscale="log", yscale="log", xlabel="Percentile of orders", ylabel="Milliseconds")
    axes.set_title("From when an order was due to be sent until its trade was read", loc="left")
    axes.set_xticks([2, 10, 100, 1000, 10_000], ["50", "90", "99", "99.9", "99.99"])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_major_formatter(FuncFormatter(lambda ms, _: f"{ms:g}"))
    axes.grid(alpha=0.3)
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    figure.savefig(path)
