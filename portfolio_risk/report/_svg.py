"""Figures for the page: small SVG files, laid out by arithmetic since there are many of them."""

import base64
import contextlib
import io
import re
import warnings
from collections.abc import Callable, Iterator
from typing import NamedTuple

import matplotlib as mpl
import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.textpath import text_to_path

from portfolio_risk.report.plots import look

# In points, which are 4/3 of a CSS pixel.
RIGHT, TOP, AXIS_LABEL, TICK_LABELS, ROW = 10, 7, 16, 18, 15
# The page's typeface, which is no wider than the one that matplotlib measures with.
TYPEFACE = (
    "<style>text{font-family:system-ui,'Segoe UI',Helvetica,Arial,sans-serif!important}</style>"
)
NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
COORDINATES = re.compile(r'(?<= d=")[^"]*|(?<= [xy]=")[^"]*')
SPARE_DIGITS = re.compile(r"(?<=\.\d)\d+")


class Image(NamedTuple):
    """The size is in CSS pixels."""

    title: str
    source: str
    width: int
    height: int


@contextlib.contextmanager
def own_settings() -> Iterator[None]:
    """For the length of a drawing, so that a file does not depend on its maker's matplotlibrc."""
    with mpl.style.context("default"), mpl.rc_context({"svg.hashsalt": "portfolio-risk"}):
        yield


def _widest(labels: list[mpl.text.Text]) -> float:
    measure = text_to_path.get_text_width_height_descent
    sizes = (measure(text.get_text(), text.get_fontproperties(), False)[0] for text in labels)
    return max(sizes, default=0)


def _overhang(ax: Axes, room: float) -> float:
    """How far the last label of the x axis passes its end, if the axis is this long."""
    low, high = ax.get_xlim()
    inside = [text for text in ax.get_xticklabels() if text.get_position()[0] <= high]
    if not inside or inside[-1].get_rotation():
        return 0
    return (
        _widest(inside[-1:]) / 2 + 1 - room * (high - inside[-1].get_position()[0]) / (high - low)
    )


def _lay_out(ax: Axes, width: float, height: float) -> float:
    """Make room for the labels and the legend; gives the height that this leads to."""
    left = _widest(ax.get_yticklabels()) + 6 + AXIS_LABEL * bool(ax.get_ylabel())
    across = ax.get_xticklabels() if ax.yaxis_inverted() else []
    below = _widest(across) + 8 if across and across[0].get_rotation() else TICK_LABELS
    bottom = below + AXIS_LABEL * bool(ax.get_xlabel())
    top = TOP + look.LINE * look.legend_rows(ax)
    inner = width - left - max(RIGHT, _overhang(ax, width - left))
    if ax.get_box_aspect():
        height = inner + top + bottom
    elif ax.yaxis_inverted():
        height = max(height, top + bottom + ROW * len(ax.get_yticks()))
    ax.figure.set_size_inches(width / 72, height / 72)  # type: ignore[union-attr]
    ax.set_position((left / width, bottom / height, inner / width, 1 - (top + bottom) / height))
    # Given places spare matplotlib from measuring every tick.
    ax.xaxis.set_label_coords(0.5, (below + 2) / (bottom + top - height))
    ax.yaxis.set_label_coords((AXIS_LABEL - 5 - left) / inner, 0.5)
    if legend := ax.get_legend():
        legend.set_bbox_to_anchor((0, 1 - top / height + 3 / height), ax.figure.transFigure)
    return height


def image(draw: Callable[[Axes], object], width: int, height: int) -> Image:
    """The figure without its title, which the page sets as text."""
    figure = Figure((width / 96, height / 96), dpi=72)
    canvas, ax = FigureCanvasSVG(figure), figure.add_axes((0.04, 0.15, 0.94, 0.8))
    with mpl.rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        # The browser sets the text, and has the glyphs that matplotlib's font lacks.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        draw(ax)
        title = ax.get_title("left").replace(r"\$", "$")
        ax.set_title("", loc="left", y=1)
        points = _lay_out(ax, 0.75 * width, 0.75 * height)
        out = io.StringIO()
        canvas.print_svg(out, metadata=NO_METADATA)  # type: ignore[no-untyped-call]
    svg = out.getvalue()
    svg = svg[svg.index("<svg") :].replace("<defs>", f"<defs>{TYPEFACE}", 1)
    svg = re.sub(r"\s*\n\s*", " ", COORDINATES.sub(lambda m: SPARE_DIGITS.sub("", m[0]), svg))
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
    return Image(title, source, width, round(points / 0.75))
