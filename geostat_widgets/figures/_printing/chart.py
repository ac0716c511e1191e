"""A chart as a file. The kernel draws it, so that this needs no browser."""

import warnings
from collections.abc import Sequence
from io import BytesIO
from typing import Any

import numpy as np
from matplotlib import font_manager, rc_context
from matplotlib.figure import Figure

from ...core._arrays import as_choice
from .._marks import Axis, Band, Bars, Mark, Picture, Points, flat, outlines

_FONTS = ("DejaVu Sans", "Noto Sans CJK JP", "Hiragino Sans", "Yu Gothic", "Meiryo")


def print_chart(title: str, marks: Sequence[Mark], x: Axis, y: Axis, format: str) -> bytes:
    installed = set(font_manager.get_font_names())
    fonts = [font for font in _FONTS if font in installed]
    style: Any = {"text.parse_math": False, "svg.fonttype": "none", "font.family": fonts}
    with rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure = Figure((6.4, 4.2), layout="constrained")
        axes = figure.add_subplot(title=title)
        for mark in marks:
            _print_mark(axes, mark, x, y)
        for axis, name in ((x, "x"), (y, "y")):
            label, factor = axis.written()
            axes.set(**{f"{name}label": label, f"{name}lim": np.divide(axis.limits, factor)})
            if axis.ticks is not None:
                getattr(axes, f"set_{name}ticks")(list(axis.ticks), list(axis.ticks.values()))
        axes.grid(alpha=0.3)
        axes.set_axisbelow(True)
        if axes.get_legend_handles_labels()[0]:
            axes.legend()
        buffer = BytesIO()
        figure.savefig(buffer, format=as_choice(format, "format", ("png", "svg")), dpi=200)
    return buffer.getvalue()


def _print_mark(axes: Any, mark: Mark, x: Axis, y: Axis) -> None:
    per_x, per_y = x.written()[1], y.written()[1]
    if isinstance(mark, Picture):
        extent = (*flat(mark.x) / per_x, *flat(mark.y) / per_y)
        axes.imshow(mark.pixels, extent=extent, aspect="auto", zorder=1)
    elif isinstance(mark, Points):
        style = {"c": mark.color, "alpha": mark.opacity, "label": mark.label, "linewidths": 0}
        areas = (1.5 * np.asarray(mark.radius)) ** 2
        if np.size(mark.x):
            axes.scatter(flat(mark.x) / per_x, flat(mark.y) / per_y, areas, zorder=1, **style)
    else:
        xs, ys = outlines(mark, x, y)
        for k, color in enumerate(np.broadcast_to(mark.color, len(xs))):
            path = xs[k] / per_x, ys[k] / per_y
            style = {"color": str(color), "label": "" if k else mark.label, "zorder": 1}
            if isinstance(mark, Band | Bars):
                axes.fill(*path, alpha=mark.opacity, linewidth=0, **style)
            else:
                axes.plot(*path, "--" if mark.dashed else "-", linewidth=0.75 * mark.width, **style)
