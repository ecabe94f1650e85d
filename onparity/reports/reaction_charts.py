"""The charts of a comparison in which the market reacts."""

from math import nan

from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, PercentFormatter

from onparity.reports.drawing import BLUE, COLOURS, GREY, MARKERS, WINE, drawing, svg_of
from onparity.reports.reacted import HEADLINES, Point, Range, Study

_TITLES = (
    "Traders left at home",
    "Home's quoted spread, cents",
    "Customers' cost, dollars a contract",
    "Home's share of all contracts",
)
_NOTHING = Range(nan, nan, nan)
LINES_NAMED = 12


def outcomes(study: Study) -> Markup:
    with drawing(5.8) as whole:
        figure = whole.get_figure(root=True)
        assert figure
        whole.remove()
        panels = list(figure.subplots(2, 2).flat)
        for axes, name, title in zip(panels, HEADLINES, _TITLES):
            for index, line in enumerate(study.lines):
                is_named = axes is panels[0] and index < LINES_NAMED
                _draw_line(axes, line, name, index, study.label(line) if is_named else "")
            _label(axes, study.lines[0], title)
        panels[1].yaxis.set_major_formatter(FuncFormatter(lambda price, _: f"{100 * price:g}"))
        _draw_thresholds(panels[3], study)
        for axes in panels:
            low, high = axes.get_ylim()
            axes.set_ylim(min(0, axes.dataLim.ymin), high + (high - low) / 10)
        return svg_of(panels[0], legend=len(study.lines) > 1)


def _draw_line(axes: Axes, line: list[Point], figure: str, index: int, label: str) -> None:
    colour, marker = COLOURS[index % len(COLOURS)], MARKERS[index % len(MARKERS)]
    is_swept = line[0].case.is_swept
    places = [point.case.entitlement or 0 if is_swept else n for n, point in enumerate(line)]
    ranges = sorted(zip(places, (point.range(figure) or _NOTHING for point in line)))
    xs, (means, lows, highs) = sorted(places), zip(*(found for _, found in ranges))
    axes.plot(xs, means, "-" if is_swept else " ", marker=marker, ms=4, color=colour, label=label)
    axes.vlines(xs, lows, highs, color=colour, linewidth=1)
    if is_swept:
        axes.fill_between(xs, lows, highs, color=colour, alpha=0.15, linewidth=0)


def _label(axes: Axes, line: list[Point], title: str) -> None:
    axes.set_title(title, loc="left", fontsize=10, fontweight="bold")
    axes.grid(axis="y", alpha=0.3)
    if line[0].case.is_swept:
        axes.set(xlim=(-3, 103), xlabel="The specialist's entitlement")
        axes.xaxis.set_major_formatter(PercentFormatter(100))
    else:
        names = [point.case.rule for point in line]
        axes.set_xticks(range(len(line)), names, rotation=30 if len(line) > 3 else 0)
        axes.set_xlim(-0.5, len(line) - 0.5)


def _draw_thresholds(axes: Axes, study: Study) -> None:
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    for threshold in sorted({point.case.threshold for line in study.lines for point in line}):
        axes.axhline(threshold, color=WINE, linestyle="--", linewidth=1)
        where = (0.02, threshold), (0, -12), ("axes fraction", "data"), "offset points"
        axes.annotate(f"The {100 * threshold:g}% requirement", *where, color=WINE)


def sensitivity(study: Study) -> Markup:
    """The change in the spread with each assumption moved, over a band for that with none."""
    ranked, usual = study.ranked(), study.unmoved.change("spread")
    with drawing(0.8 + 0.22 * len(ranked)) as axes:
        axes.axvspan(100 * usual.low, 100 * usual.high, color=BLUE, alpha=0.12, linewidth=0)
        axes.axvline(100 * usual.mean, color=BLUE, linestyle="--", linewidth=1)
        axes.axvline(0, color="black", linewidth=0.8)
        for row, each in enumerate(ranked):
            mean, low, high = (100 * change for change in each.moved.change("spread"))
            colour = BLUE if study.stands_out(each) else GREY
            axes.plot([low, high], [row, row], color=colour, linewidth=1.5)
            axes.plot(mean, row, "o", color=colour, markersize=5)
        labels = [f"{each.name}: {each.values[0]} → {each.moved_to}" for each in ranked]
        axes.set_yticks(range(len(ranked)), labels)
        before, after = (point.case.rule for point in study.ends(study.lines[0]))
        axes.set_xlabel(f"Change in the spread from {before} to {after}, cents")
        axes.set_ylim(len(ranked) - 0.5, -0.5)
        axes.grid(axis="y", alpha=0.15)
        return svg_of(axes, legend=False)
