"""The legend: one column, laid out in points from its top left corner."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Polygon, Rectangle
from matplotlib.text import Text

from .._colors import GREY, INK, LUMINANCE, ColorScale
from .._lettering import LEADING, LITERAL, height, width, wrapped
from .._maps import Key, Legend

_KEY_STRETCH, _TITLE_STRETCH = 1.3, 1.15


class Column:
    """``artists`` lie within ``width`` to the right of the origin, and ``height`` below it.

    ``pixel`` is the points that a pixel of the screen stands for on the map.
    """

    def __init__(
        self, legends: Sequence[Legend], size: float, room: float, ramp: float, pixel: float
    ) -> None:
        self.artists: list[Artist] = []
        self.width = self.height = 0.0
        self._size, self._room, self._pixel = size, room, pixel
        for legend in legends:
            self._add(legend, ramp)

    @classmethod
    def within(
        cls, legends: Sequence[Legend], size: float, room: float, tallest: float, pixel: float
    ) -> "Column":
        """Shorten the ramp, and then the letters, until it is no taller than allowed."""
        for shrink, ramp in [(1, 13), (1, 10), (1, 7), (0.85, 7), (0.7, 7), (0.55, 7)]:
            column = cls(legends, shrink * size, room, ramp * shrink * size, pixel)
            if column.height <= tallest:
                break
        return column

    def _add(self, legend: Legend, ramp: float) -> None:
        if legend.title:
            self.height += 0.8 * self._size * bool(self.height)
            self._write(legend.title, 0, weight="bold")
            self.height += 0.2 * self._size
        classes = [] if legend.scale is None else [Key(*named) for named in legend.scale.classes]
        if legend.scale is not None and legend.scale.limits is not None:
            self._ramp(legend.scale, ramp, *legend.beyond)
        for place, key in enumerate([*classes, *legend.keys]):
            self.artists += self._swatch(key, -self.height - 0.55 * self._size)
            self._write(key.label, 1.9 * self._size)
            if legend.sizes and not place:
                self._discs(legend.sizes, key.color)
        if legend.note:
            self._write(legend.note, 0)

    def _write(self, text: str, indent: float, weight: str = "normal") -> None:
        # Words may take a little more room, if that keeps them to one line.
        stretch = _KEY_STRETCH if indent else _TITLE_STRETCH
        if indent + width(text, self._size, weight) > stretch * self._room:
            text = wrapped(text, self._room - indent, self._size, weight)
        self._text(text, indent, -self.height - 0.1 * self._size, "top", weight)
        self.height += height(text, self._size) + 0.2 * self._size

    def _text(self, text: str, x: float, y: float, va: str, weight: str = "normal") -> None:
        look: dict[str, Any] = {"size": self._size, "weight": weight, "linespacing": LEADING}
        self.artists.append(Text(x, y, text, va=va, **look, **LITERAL))
        self.width = max(self.width, x + width(text, self._size, weight))

    def _discs(self, sizes: Sequence[tuple[str, float]], color: str) -> None:
        """Set discs of the map's own sizes in a row, each before its value."""
        tall = max(self._size, 2 * self._pixel * max(radius for _, radius in sizes))
        x, y = 1.9 * self._size, -self.height - tall / 2
        for label, pixels in sizes:
            radius = pixels * self._pixel
            self.artists.append(Circle((x + radius, y), radius, fc=color, ec=INK, lw=0.4))
            x += 2 * radius + 0.25 * self._size
            self._text(label, x, y, "center_baseline")
            x += width(label, self._size) + 0.6 * self._size
        self.height += tall + 0.4 * self._size

    def _ramp(self, scale: ColorScale, length: float, below: bool, above: bool) -> None:
        wide, point = 1.3 * self._size, 0.9 * self._size
        top = -self.height - 0.5 * self._size - point * above
        bottom, step = top - length, length / len(scale.colors)
        # Each band runs on beneath the next ones, so that no viewer shows seams between them.
        ends = [
            (bottom + k * step, min(bottom + (k + 9) * step, top)) for k in range(len(scale.colors))
        ]
        bands = [[(0, low), (wide, low), (wide, high), (0, high)] for low, high in ends]
        foot = [(0, bottom), (wide / 2, bottom - point * below), (wide, bottom)]
        head = [(wide, top), (wide / 2, top + point * above), (0, top)]
        bands[0][:2], bands[-1][2:] = foot, head
        self.artists.append(PolyCollection(bands, facecolors=scale.colors, linewidths=0))
        self.artists.append(Polygon([*foot, *head], fill=False, ec=GREY, lw=0.4))
        for share, label in scale.ticks:
            y = bottom + share * length
            self.artists.append(Line2D([wide, wide + 2], [y, y], color=GREY, linewidth=0.5))
            self._text(label, 1.9 * self._size, y, "center_baseline")
        self.height += length + 1.3 * self._size + point * (below + above)

    def _swatch(self, key: Key, y: float) -> list[Artist]:
        wide, size = 1.3 * self._size, self._size
        if key.shape == "dot":
            return [Circle((wide / 2, y), 0.33 * size, fc=key.color, ec=INK, lw=0.4)]
        if not key.shape:
            return [Rectangle((0, y - size / 2), wide, size, fc=key.color, ec=GREY, lw=0.4)]
        dashes: Any = (0, (3, 1.5)) if key.shape == "dashes" else "solid"
        look: dict[str, Any] = {"solid_capstyle": "butt", "linestyle": dashes}
        contrast = np.subtract(to_rgb(key.color), to_rgb(rcParams["axes.facecolor"])) @ LUMINANCE
        casing = [Line2D([0, wide], [y, y], color=GREY, lw=3, **look)] * int(abs(contrast) < 0.15)
        return [*casing, Line2D([0, wide], [y, y], color=key.color, lw=1.5, **look)]
