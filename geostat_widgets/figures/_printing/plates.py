"""The picture of a view in a saved notebook: its maps and charts side by side, or its words."""

from collections.abc import Callable, Sequence
from io import BytesIO
from itertools import groupby

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from ...core._messages import collecting_notices
from ...models._live import explain
from .._choosing import Composed, ComposedChart
from .._fitting import shortened
from .._lettering import LEADING, lettered, width, wrapped
from .files import drawn_file, render

_DPI = 100
_MAP_INCHES, _CHART_INCHES = 5.6, 4.6
_MOST_LINES = 30
_LETTERS, _LINE_POINTS = 9, 620


def picture_of(figures: Sequence[Callable[[], Composed]], words: Sequence[Sequence[str]]) -> bytes:
    """Give a PNG of the figures that can be composed; else of why not, or of the ``words``."""
    composed = []
    # The live view tells the notices. And a failure here must not keep that view from the page.
    with collecting_notices():
        for figure in figures:
            try:
                composed.append(figure())
            except Exception as error:
                words = [[explain(error)]]
        try:
            return _plate(composed) if composed else _written_out(words)
        except Exception as error:
            return _written_out([[explain(error)]])


def _plate(figures: Sequence[Composed]) -> bytes:
    """Give a PNG with the maps in a row, and a column of the charts to their right."""
    charts = [figure for figure in figures if isinstance(figure, ComposedChart)]
    maps = [figure for figure in figures if figure not in charts]
    if len(figures) == 1:
        return render(figures[0], dpi=_DPI)
    across = _MAP_INCHES if len(maps) < 2 else 0.8 * _MAP_INCHES
    size = (_CHART_INCHES, 2.4) if len(charts) > 1 else _CHART_INCHES
    columns = [[_picture(map, across)] for map in maps]
    columns += [[_picture(chart, size) for chart in charts]] if charts else []
    widths = [max(picture.width for picture in column) for column in columns]
    heights = [sum(picture.height for picture in column) for column in columns]
    whole = Image.new("RGB", (sum(widths), max(heights)), columns[0][0].getpixel((0, 0)))
    for k, column in enumerate(columns):
        top = (whole.height - heights[k]) // 2
        for picture in column:
            whole.paste(picture, (sum(widths[:k]), top))
            top += picture.height
    whole.save(buffer := BytesIO(), "png")
    return buffer.getvalue()


def _picture(figure: Composed, size: object) -> Image.Image:
    return Image.open(BytesIO(render(figure, size=size, dpi=_DPI))).convert("RGB")


def _written_out(lines: Sequence[Sequence[str]]) -> bytes:
    """Give a PNG of some lines. Those with the same number of cells make a table."""
    lines = [*lines[:_MOST_LINES], *[["…"]] * (len(lines) > _MOST_LINES)]
    texts: list[tuple[float, int, str]] = []
    row, right = 0, 0.0
    for count, block in groupby(lines, len):
        if count == 1:
            rows = [[part] for line in block for part in _wrapped(line[0])]
        else:
            rows = [[shortened(cell, 24) for cell in line] for line in block]
        widths = np.max([[width(cell, _LETTERS) + _LETTERS for cell in line] for line in rows], 0)
        for line in rows:
            starts = widths.cumsum() - widths
            texts += [(left, row, cell) for left, cell in zip(starts, line, strict=True)]
            row += 1
        right = max(right, 1.04 * widths.sum())

    def draw() -> Figure:
        inches = (right + _LETTERS) / 72, (row + 1) * 1.15 * LEADING * _LETTERS / 72
        figure = Figure(inches, _DPI)
        figure.set_layout_engine("none")
        ax = figure.add_axes((0, 0, 1, 1), xlim=(-_LETTERS, right), ylim=(row, -1))
        ax.set_axis_off()
        with lettered(ax):
            for left, place, cell in texts:
                ax.text(left, place, cell, size=_LETTERS, va="center_baseline")
        return figure

    return drawn_file(draw, "png")


def _wrapped(words: str) -> list[str]:
    return wrapped(words, _LINE_POINTS, _LETTERS).split("\n")
