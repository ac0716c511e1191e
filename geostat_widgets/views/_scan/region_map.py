"""What the maps of a scan and of a power study share: the regions, outlines and a tooltip."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ...core._arrays import FloatArray, IntArray
from ...figures._colors import ColorScale
from ...models._common import Exclusion
from ...models._regions import Regions
from .._kit import M, facts
from .._map import MapView, PolygonLayer

PLAIN = "#fffffff0"


class RegionMap(MapView[M]):
    """Subclasses keep what they watch, and `_paint` draws it."""

    def __init__(self, model: M) -> None:
        super().__init__(model)
        self._regions = Regions.of(model)
        self._shapes = self._regions.shapes
        self._areas = PolygonLayer(self._map, self._shapes)
        self._areas.show(0, ColorScale.of_classes({"": PLAIN}))
        self._taking_part = np.ones(len(self._shapes), dtype=bool)
        self._standing = self._regions.places
        self._watch(lambda: (model.opacity,), self._areas.set_opacity)
        self._watch(lambda: (Exclusion.of(model).excluded,), self._fit)
        self._map.on_click(self._guarded(lambda place: self._clicked(self._row_at(place))))
        self._map.on_hover(self._guarded(self._hovered))

    def _paint(self) -> None:
        raise NotImplementedError

    def _clicked(self, row: int | None) -> None:
        raise NotImplementedError

    def _facts(self, row: int) -> list[tuple[str, Any]]:
        raise NotImplementedError

    def _fit(self, excluded: tuple[int, ...]) -> None:
        self._map.fit_shapes(np.delete(self._shapes, excluded))

    def _row_at(self, place: FloatArray) -> int | None:
        row = self._areas.at(place)
        return None if row is None else int(self._standing[row])

    def _show_rows(self, rows: tuple[int, ...], standing: IntArray) -> None:
        """The rows of a region lie on top of each other, so all are drawn like one of them."""
        self._standing, self._taking_part = standing, np.isin(standing, rows)
        self._paint()

    @property
    def _missing(self) -> str | None:
        return None if self._taking_part.all() else "Left out"

    def _fill(self, values: ArrayLike, scale: ColorScale, title: str = "") -> None:
        shown = np.asarray(values)[self._standing]
        self._areas.show(np.where(self._taking_part, shown, np.nan), scale)
        self._map.set_legend(scale.legend(title), "1")

    def _outlines(self, groups: Iterable[ArrayLike]) -> list[shapely.Geometry]:
        """Give the border around each group of rows, with no slivers between its regions."""
        borders = []
        for rows in groups:
            shapes = self._shapes[np.unique(self._standing[np.asarray(rows, dtype=int)])]
            shapes = shapely.make_valid(shapes[~shapely.is_missing(shapes)])
            if len(shapes):
                gap = 0.02 * float(np.sqrt(np.median(shapely.area(shapes))))
                grown = shapely.union_all(shapely.buffer(shapes, gap, quad_segs=2))
                borders.append(shapely.buffer(grown, -gap, quad_segs=2))
        return borders

    def _inside(self, groups: Iterable[ArrayLike]) -> FloatArray:
        """Give a point for a pin within each group's largest region."""
        shapes = [self._shapes[np.asarray(rows, dtype=int)] for rows in groups]
        largest = [group[np.nan_to_num(shapely.area(group)).argmax()] for group in shapes]
        return shapely.get_coordinates(shapely.point_on_surface(np.array(largest, dtype=object)))

    def _hovered(self, place: FloatArray | None) -> None:
        row = None if place is None else self._row_at(place)
        if row is None:
            return self._map.set_tip("")
        lines = self._facts(row) if self._taking_part[row] else [("Left out", "")]
        return self._map.set_tip(facts(lines, self._regions.names[row]))
