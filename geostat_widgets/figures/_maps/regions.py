"""What the maps of a scan and of a power study share: regions, and outlines around them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ...core._arrays import BoolArray, FloatArray, IntArray
from ...models._regions import Regions
from .._colors import BLUE, GREEN, GREY, ORANGE, ColorScale
from .drawings import Dots, Fills, Key, Legend, size_keys

PLAIN = "#fffffff0"
WINDOW_COLORS = {"circular": BLUE, "flexible": ORANGE, "annealing": GREEN}
_CASES = ColorScale.of_classes({"": "#303030b0"})


def case_dots(xy: FloatArray, counts: FloatArray, most: float) -> Dots | None:
    """Give each region that has cases a disc, whose area is in proportion to them."""
    if not counts.any():
        return None
    largest = np.interp(len(counts), [100, 3000], [9, 4])

    def radius_of(cases: Any) -> Any:
        return np.maximum(largest * np.sqrt(cases / most), 1.5)

    some = counts > 0
    sizes = size_keys(counts[some], radius_of)
    legend = Legend(keys=[Key("Cases, by size", GREY, "dot")], sizes=sizes)
    return Dots(xy[some], 0, _CASES, radius_of(counts[some]), legend=legend)


@dataclass(frozen=True, eq=False)
class Ground:
    """Each row's shape, the first row that has it, and the row that stands for its region."""

    shapes: np.ndarray
    same_shape: IntArray
    standing: IntArray
    taking_part: BoolArray

    @classmethod
    def of(
        cls, shapes: np.ndarray, same_shape: IntArray, rows: tuple[int, ...], standing: IntArray
    ) -> Self:
        return cls(shapes, same_shape, standing, np.isin(standing, rows))

    @classmethod
    def under(cls, model: object) -> Self:
        regions = Regions.of(model)
        return cls.of(regions.shapes, regions.same_shape, regions.rows, regions.standing)

    @cached_property
    def drawn(self) -> IntArray:
        return np.unique(self.same_shape)

    @cached_property
    def drawn_shapes(self) -> np.ndarray:
        return self.shapes if len(self.drawn) == len(self.shapes) else self.shapes[self.drawn]

    @property
    def missing(self) -> str | None:
        return None if self.taking_part.all() else "Left out"

    def fill(self, values: ArrayLike, scale: ColorScale, title: str = "") -> Fills:
        shown = np.where(self.taking_part, values, np.nan)[self.standing[self.drawn]]
        return Fills(self.drawn_shapes, shown, scale, legend=Legend(title, scale))

    def classed(self, codes: ArrayLike, colors: Mapping[str, str], title: str = "") -> Fills:
        return self.fill(codes, ColorScale.of_classes(colors, missing=self.missing), title)

    def shapes_of(self, rows: ArrayLike) -> np.ndarray:
        """Give each shape of the rows' regions once."""
        inside = np.isin(self.standing, self.standing[np.asarray(rows, dtype=int)])
        return self.shapes[np.unique(self.same_shape[inside])]

    def outlines(self, groups: Iterable[ArrayLike]) -> list[shapely.Geometry]:
        """Give the border around each group of rows, with no slivers between its regions."""
        borders = []
        for rows in groups:
            shapes = self.shapes_of(rows)
            shapes = shapely.make_valid(shapes[~shapely.is_missing(shapes)])
            if len(shapes):
                gap = 0.02 * float(np.sqrt(np.median(shapely.area(shapes))))
                grown = shapely.union_all(shapely.buffer(shapes, gap, quad_segs=2))
                borders.append(shapely.buffer(grown, -gap, quad_segs=2))
        return borders

    def inside(self, groups: Iterable[ArrayLike]) -> FloatArray:
        """Give a point for a pin within each group's largest region."""
        shapes = [self.shapes_of(rows) for rows in groups]
        largest = [group[np.nan_to_num(shapely.area(group)).argmax()] for group in shapes]
        return shapely.get_coordinates(shapely.point_on_surface(np.array(largest, dtype=object)))
