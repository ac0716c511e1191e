"""A chart on Matplotlib's axes."""

from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap, Normalize, to_rgba_array
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from .._colors import ColorScale
from .._fitting import shortened
from .._lettering import width as width_of
from .._lettering import wrapped
from .._marks import Axis, Band, Bars, Mark, Picture, Plot, Points, flat, outlines

_POINTS_A_PIXEL = 0.75
_MOST_VECTOR_DISCS = 5000
_KEY_EMS = 3.4
"""The width of a legend's swatch, with the gaps on both sides."""


def chart_size(plot: Plot, width: float | None = None) -> tuple[float, float]:
    """Give the inches that suit a chart. A narrow one is taller, as its letters do not shrink."""
    width = width or (5.4 if plot.square else 6.4)
    shape = 0.8 if plot.square else plot.shape
    return width, round(shape * width + max(0.0, 0.25 * (5.4 - width)), 2)


def draw_chart(plot: Plot, ax: Axes, title: str, caption: str, legend: bool) -> None:
    """Draw with the legend above the data, so that it covers none, and the caption beneath."""
    x, y = plot.axes()
    width, height = np.multiply(ax.bbox.size, 72 / ax.figure.dpi)
    if plot.square:
        width = height = min(width, height)
    letters = float(np.clip(width / 280, 0.75, 1))
    for mark in plot.marks:
        _draw_mark(ax, mark, x, y, min(1.0, np.sqrt(width * height) / 220))
    _draw_axis(ax.xaxis, x, 0.92 * width, letters)
    _draw_axis(ax.yaxis, y, 0.85 * height, letters)
    ax.set_xlim(*np.divide(x.limits, x.written()[1]))
    ax.set_ylim(*np.divide(y.limits, y.written()[1]))
    ax.grid(True, alpha=0.25)
    ax.set_axisbelow(True)
    ax.set_aspect("equal" if plot.square else "auto")
    small = letters * _points("small")
    if legend and plot.key is not None:
        _draw_key(ax, *plot.key, small)
    above = _draw_legend(ax, plot, width, small) if legend else 0
    if title:
        size = letters * _points(rcParams["axes.titlesize"])
        ax.set_title(wrapped(title, width, size, most=3), size=size, pad=6 + above)
    if caption:
        place: Any = {"xycoords": ("axes fraction", ax.xaxis.label), "textcoords": "offset points"}
        lines = wrapped(caption, 0.95 * width, small, most=6)
        ax.annotate(lines, (0, 0), (0, -6), va="top", size=small, alpha=0.8, **place)


def _points(size: Any) -> float:
    return FontProperties(size=size).get_size_in_points()


def _draw_axis(drawn: Any, axis: Axis, length: float, letters: float) -> None:
    name, size = drawn.axis_name, letters * _points(rcParams["axes.labelsize"])
    drawn.set_label_text(wrapped(axis.title(2.6 * length / size), length, size), size=size)
    size = letters * _points(rcParams["xtick.labelsize" if name == "x" else "ytick.labelsize"])
    drawn.set_tick_params(labelsize=size)
    if axis.ticks is None:
        most = int(np.clip(length / size / (4.8 if name == "x" else 2.4), 3, 8))
        rule: Any = {"integer": axis.whole, "min_n_ticks": 1 if axis.whole else 3}
        drawn.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10], **rule))
        drawn.set_major_formatter(FuncFormatter(_tick_label))
    else:
        ticks = axis.named_ticks(length / size) if name == "x" else axis.ticks
        named = {place: words for place, words in ticks.items() if words.strip()}
        drawn.set_ticks(list(named), list(named.values()))


def _tick_label(value: float, _position: object) -> str:
    return f"{round(value, 12) + 0.0:,.10g}".replace("-", "−")


def _draw_mark(ax: Axes, mark: Mark, x: Axis, y: Axis, shrink: float) -> None:
    """All marks share one zorder, so that later ones lie on top, as on the screen."""
    per_x, per_y = x.written()[1], y.written()[1]
    if isinstance(mark, Picture):
        extent = (*flat(mark.x) / per_x, *flat(mark.y) / per_y)
        ax.imshow(mark.pixels, extent=extent, aspect="auto", origin="upper", zorder=1)
        ax.images[-1].set_interpolation("nearest" if mark.crisp else "bilinear")
    elif isinstance(mark, Points):
        if count := np.size(mark.x):
            areas = (2 * _POINTS_A_PIXEL * shrink * np.asarray(mark.radius)) ** 2
            style: Any = {"c": _faded(mark), "linewidths": 0, "zorder": 1, "label": mark.label}
            discs = ax.scatter(flat(mark.x) / per_x, flat(mark.y) / per_y, areas, **style)
            discs.set_rasterized(count > _MOST_VECTOR_DISCS)
    elif isinstance(mark, Band | Bars):
        xs, ys = outlines(mark, x, y)
        corners = list(np.stack([xs / per_x, ys / per_y], axis=-1))
        style = {"facecolors": _faded(mark), "linewidths": 0, "zorder": 1, "label": mark.label}
        ax.add_collection(PolyCollection(corners, **style), autolim=False)
    else:
        xs, ys = outlines(mark, x, y)
        style = {"color": mark.color, "linewidth": _POINTS_A_PIXEL * mark.width, "zorder": 1}
        drawn = ax.plot(xs.T / per_x, ys.T / per_y, "--" if mark.dashed else "-", **style)
        for line in drawn[:1]:
            line.set_label(mark.label)


def _faded(mark: Points | Band | Bars) -> np.ndarray:
    """Give RGBA colours. Matplotlib's ``alpha`` would replace a colour's own."""
    names, which = np.unique(np.ravel(mark.color), return_inverse=True)
    return (to_rgba_array(names.tolist()) * [1, 1, 1, mark.opacity])[which]


def _swatch(mark: Mark) -> Line2D | Patch | None:
    if isinstance(mark, Picture) or not mark.label or not len(mark.color):
        return None
    if isinstance(mark, Points):
        return Line2D([], [], color=_faded(mark)[0], marker="o", linestyle="", markeredgewidth=0)
    if isinstance(mark, Band | Bars):
        return Patch(facecolor=_faded(mark)[0], linewidth=0)
    style: Any = {"linestyle": "--" if mark.dashed else "-", "color": mark.color}
    return Line2D([], [], linewidth=_POINTS_A_PIXEL * mark.width, **style)


def _draw_legend(ax: Axes, plot: Plot, width: float, size: float) -> float:
    """Give the height that it takes, in points."""
    room = width / size
    keyed = [(key, mark.label) for mark in plot.marks if (key := _swatch(mark)) is not None]
    if not keyed:
        return 0.0
    labels = [shortened(" ".join(label.split()), room - _KEY_EMS) for _, label in keyed]
    widths = np.array([width_of(label, 1) + _KEY_EMS for label in labels])
    columns = max(
        count
        for count in range(1, len(labels) + 1)
        if count == 1 or sum(part.max() for part in np.array_split(widths, count)) <= room
    )
    legend = ax.legend(
        [key for key, _ in keyed],
        # Matplotlib would pass over a label that starts with an underscore.
        ["-"] * len(labels),
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns,
        fontsize=size,
        frameon=False,
        borderaxespad=0.3,
        borderpad=0,
        handlelength=1.6,
        handletextpad=0.5,
        columnspacing=1.3,
        labelspacing=0.35,
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)
    return 1.4 * size * np.ceil(len(labels) / columns)


def _draw_key(ax: Axes, scale: ColorScale, title: str, size: float) -> None:
    assert scale.limits is not None
    colors = ScalarMappable(Normalize(*scale.limits), ListedColormap(scale.colors))
    beside = ax.inset_axes((1.04, 0, 0.045, 1))
    ax.figure.colorbar(colors, cax=beside, format=FuncFormatter(_tick_label))
    beside.set_ylabel(title, size=size)
    beside.tick_params(labelsize=size)
