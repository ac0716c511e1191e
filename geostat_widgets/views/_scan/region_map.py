"""What the maps of a scan and of a power study share: the regions, and their tooltip."""

from typing import Any

import numpy as np

from ...core._arrays import FloatArray, IntArray
from ...figures._colors import ColorScale
from ...figures._maps import PLAIN as PLAIN
from ...figures._maps import Ground
from ...models._common import Exclusion, Selecting
from ...models._regions import Regions
from .._kit import M, facts
from .._map import Highlight, MapView, PolygonLayer


class RegionMap(MapView[M]):
    """Subclasses keep what they watch, and `_paint` draws it."""

    def __init__(self, model: M) -> None:
        super().__init__(model)
        self._regions = regions = Regions.of(model)
        everywhere = np.ones(len(model.data), dtype=bool)
        self._ground = Ground(regions.shapes, regions.same_shape, regions.places, everywhere)
        self._areas = PolygonLayer(self._map, self._ground.drawn_shapes)
        self._areas.show(0, ColorScale.of_classes({"": PLAIN}))
        self._watch(lambda: (model.opacity,), self._areas.set_opacity)
        self._watch(lambda: (Exclusion.of(model).excluded,), self._fit)
        self._map.on_click(self._guarded(lambda place: self._clicked(self._row_at(place))))
        self._map.on_hover(self._guarded(self._hovered))

    def _follow_regions(self) -> None:
        """Subclasses call this once they have made their layers, and can paint."""
        regions, self._chosen = self._regions, Highlight(self._map)
        self._watch(lambda: (regions.shapes, regions.rows, regions.standing), self._show_rows)
        self._watch(lambda: (Selecting.of(self.model).selected,), self._show_chosen)

    def _paint(self) -> None:
        raise NotImplementedError

    def _clicked(self, row: int | None) -> None:
        raise NotImplementedError

    def _facts(self, row: int) -> list[tuple[str, Any]]:
        raise NotImplementedError

    def _fit(self, excluded: tuple[int, ...]) -> None:
        self._map.fit_shapes(self._ground.shapes_of(np.delete(self._ground.standing, excluded)))

    def _row_at(self, place: FloatArray) -> int | None:
        found = self._areas.at(place)
        return None if found is None else int(self._ground.standing[self._ground.drawn[found]])

    def _show_rows(self, shapes: np.ndarray, rows: tuple[int, ...], standing: IntArray) -> None:
        self._ground = Ground.of(shapes, self._regions.same_shape, rows, standing)
        self._paint()

    def _show_chosen(self, rows: tuple[int, ...]) -> None:
        self._chosen.outline(self._ground.shapes_of(rows))

    def _hovered(self, place: FloatArray | None) -> None:
        row = None if place is None else self._row_at(place)
        if row is None:
            return self._map.set_tip("")
        lines = self._facts(row) if self._ground.taking_part[row] else [("Left out", "")]
        return self._map.set_tip(facts(lines, self._regions.names[row]))
