"""What every chart shares: its colours and style, and becoming SVG to stand inside a page."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from markupsafe import Markup
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Told apart with any common colour blindness.
BLUE, ORANGE, GREEN, PINK, GREY = COLOURS = "#0b62a4", "#e69f00", "#00916a", "#cc79a7", "#aab2bd"
SKY, WINE = "#56b4e9", "#882255"
MARKERS = "osD^v<>"
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "onparity",
    "text.parse_math": False,
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "legend.frameon": False,
}
_WIDTH_INCHES = 8.6


@contextmanager
def drawing(height_inches: float) -> Iterator[Axes]:
    with rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph")  # The browser draws the text, with its fonts.
        yield Figure((_WIDTH_INCHES, height_inches), layout="constrained").subplots()


def svg_of(axes: Axes, legend: bool = True) -> Markup:
    figure, text = axes.get_figure(root=True), io.StringIO()
    assert figure
    if legend:
        entries = len(axes.get_legend_handles_labels()[1])
        figure.legend(loc="outside upper center", ncols=6 if entries <= 5 else 4)
    figure.savefig(
        text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
    )
    return Markup(
        re.sub(r'\sxmlns(:\w+)?="[^"]*"', "", "<svg" + text.getvalue().partition("<svg")[2])
    )
