"""Latency by percentile, with the tail stretched out, a line for each rate."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from onparity.loadtest.trial import Trial


def plot_latency(trials: Sequence[Trial], path: Path) -> None:
    figure = Figure(figsize=(8, 4.5), dpi=120, layout="constrained")
    axes = figure.subplots()
    for trial in sorted(trials, key=lambda trial: trial.target_rate):
        latency = trial.order_to_trade_ms
        # A percentile says nothing unless some sample lies beyond it.
        points = [
            (one_in, ms)
            for percentile, ms in latency.percentiles.items()
            if 1 < (one_in := 100 / (100 - float(percentile))) <= latency.count
        ]
        label = f"{trial.target_rate:,} a second" + ("" if trial.held else ", not held")
        style = "o-" if trial.held else "x--"
        axes.plot(
            [x for x, _ in points], [ms for _, ms in points], style, label=label, markersize=4
        )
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
