"""What a map is made of. The screen and the printed figure both draw these, and nothing else.

Places are in the frame's plane, and sizes in the pixels of a screen.
"""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, NamedTuple, Self

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ...core._arrays import FloatArray
from ...core._messages import number
from ...core._variogram import round_step
from ...geodata._frame import Frame
from ...geodata._mesh import Mesh
from .._colors import INK, NO_DATA, ColorScale, key
from .._writing import plain

BORDER = "#3c3c3c90"


class Key(NamedTuple):
    label: str
    color: str
    shape: Literal["", "dot", "line", "dashes"] = ""


@dataclass(frozen=True)
class Legend:
    """A title over a colour scale, further keys, and a note."""

    title: str = ""
    scale: ColorScale | None = None
    keys: Sequence[Key] = ()
    note: str = ""
    sizes: Sequence[tuple[str, float]] = ()
    """Labels and radii of some discs. Only paper shows them: the screen has tooltips."""
    beyond: tuple[bool, bool] = False, False
    """Whether any value lies below the scale's ramp, and above it. Paper points those ends."""

    @classmethod
    def of(cls, *keys: Key) -> Self:
        return cls(keys=keys)

    def html(self) -> str:
        heading = (self.scale or ColorScale(())).legend(self.title)
        keys = "".join(f"<div>{key(k.color, k.shape)}{plain(k.label)}</div>" for k in self.keys)
        return heading + keys + (f"<p>{plain(self.note)}</p>" if self.note else "")


@dataclass(frozen=True, eq=False)
class Drawing:
    _: KW_ONLY
    legend: Legend | None = None
    framed: bool = True
    """Whether a figure must be wide enough to hold it."""


@dataclass(frozen=True, eq=False)
class Cells(Drawing):
    """The cells in use of a mesh; ``alpha`` fades each, from 0 to 1."""

    mesh: Mesh
    values: FloatArray
    scale: ColorScale
    alpha: FloatArray | None = None


@dataclass(frozen=True, eq=False)
class Fills(Drawing):
    """Polygons under their borders, which are ``strong`` where other lines compete with them."""

    shapes: np.ndarray
    values: ArrayLike
    scale: ColorScale
    alpha: FloatArray | None = None
    strong: bool = False
    beneath: "Lines | None" = None
    """Lines between the colours and the borders."""


@dataclass(frozen=True, eq=False)
class Dots(Drawing):
    """Discs. With no ``radii``, they shrink as more of them come into view."""

    xy: FloatArray
    values: ArrayLike
    scale: ColorScale
    radii: Any = None

    @classmethod
    def named(cls, label: str, xy: FloatArray, color: str, radii: Any = None, **how: Any) -> Self:
        """Give discs of one colour, with their key unless the label is empty."""
        legend = Legend.of(Key(label, color, "dot")) if label else None
        return cls(xy, 0, ColorScale.of_classes({"": color}), radii, legend=legend, **how)


@dataclass(frozen=True, eq=False)
class Lines(Drawing):
    """One shapely geometry or several; of polygons, their outlines."""

    shapes: Any
    color: str = INK
    width: float = 2
    dashed: bool = False
    opacity: float = 1.0

    @classmethod
    def named(
        cls, label: str, shapes: Any, color: str, width: float = 2, dashed: bool = False, **how: Any
    ) -> Self:
        legend = Legend.of(Key(label, color, "dashes" if dashed else "line"))
        return cls(shapes, color, width, dashed, legend=legend, **how)


@dataclass(frozen=True, eq=False)
class Pins(Drawing):
    """A few numbered discs."""

    xy: FloatArray
    labels: Sequence[object]
    colors: Sequence[str]


@dataclass(frozen=True, eq=False)
class Labels(Drawing):
    """A few short texts, each centred on its place."""

    xy: FloatArray
    texts: Sequence[str]


class Composed(NamedTuple):
    """A whole map: what it is called, its drawings from the bottom up, and a remark on it."""

    title: str
    drawings: Sequence[Drawing | None]
    caption: str = ""
    extent: FloatArray | None = None
    """Points to keep in view, beside the drawings that are framed."""


def excluded_points(rows: Sequence[int], xy: FloatArray) -> Dots | None:
    return Dots.named("Excluded", xy[list(rows)], NO_DATA, 4.5, framed=False) if rows else None


def size_keys(values: FloatArray, radius_of: Callable[[float], float]) -> list[tuple[str, float]]:
    """Give a `Legend`'s sizes: the least and the greatest of the positive values, and one between.

    >>> size_keys(np.array([0, 1, 2, 16]), np.sqrt)[-1]
    ('16', 4.0)
    """
    low, high = values[values > 0].min(), values.max()
    middle = round_step(np.sqrt(low * high))
    shown = sorted({low, high, *[middle] * int(1.5 * low < middle < high / 1.5)})
    return [(number(value), float(radius_of(value))) for value in shown]


def bar_label(frame: Frame, length: float) -> str:
    """Write a scale bar's length, which is round enough for kilometres from the first one."""
    is_long = frame.crs is not None and length >= 1000
    return f"{number(length / 1000)} km" if is_long else frame.length(length)


def strokes(shapes: Any) -> np.ndarray:
    """Break geometries into single lines and rings."""
    parts = shapely.get_parts(shapely.get_parts(shapes))
    areas = shapely.get_dimensions(parts) == 2
    return np.concatenate([parts[~areas], shapely.get_rings(parts[areas])])


def usual_radius(count: int) -> float:
    return float(np.interp(np.log10(count + 1), [2, 3, 4, 5.5], [4.5, 3.2, 1.7, 0.5]))


def has_rim(count: int) -> bool:
    """Tell whether so many discs get a dark rim each. That of a crowd would hide its colours."""
    return count < 3000


def border_look(rings: int, strong: bool) -> tuple[float, float]:
    """Give the width and opacity of borders. Among thousands, full ones would drown the colours."""
    width = 0.5 if rings >= 600 else 1.5 if strong and rings < 150 else 1.0
    faint = np.interp(rings, [150, 400], [1, 0.6]) if strong else 1
    return width, float(faint * np.interp(rings, [600, 5000], [1, 0.45]))


def border_color(strong: bool) -> str:
    return INK if strong else BORDER
