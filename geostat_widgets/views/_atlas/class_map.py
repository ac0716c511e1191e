"""Polygons or points in classes, with what is hovered, clicked and selected."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np
import shapely

from ...core._arrays import BoolArray, FloatArray
from ...core._messages import number
from ...figures._colors import INK, SELECTED, ColorScale
from ...figures._maps import Dots, Fills, class_map
from ...models._atlas import AreaModel
from ...models._autocorrelation import AutocorrelationModel
from ...models._variable import Areas, Selection, Shading, holds_polygons
from .._kit import facts, plain, set_class
from .._map import Highlight, LineLayer, MapView, PointLayer, PolygonLayer

Either = AreaModel | AutocorrelationModel
E = TypeVar("E", bound=Either)
_FADED = 0.25
_BLANK = ColorScale.of_classes({"": "#ffffff"})
_HALO = ColorScale.of_classes({"": SELECTED})


def _draw(layer: PolygonLayer | PointLayer, drawing: Fills | Dots | None) -> None:
    if isinstance(layer, PolygonLayer):
        layer.draw(drawing if isinstance(drawing, Fills) else None)
    else:
        layer.draw(drawing if isinstance(drawing, Dots) else None)


class ClassMap(MapView[E]):
    """Click an area for its details; drag with Shift down to select several."""

    def __init__(self, model: E, shading: Callable[[], Shading]) -> None:
        super().__init__(model)
        map, areas, selection = self._map, Areas.of(model), Selection.of(model)
        self._areas, self._polygons = areas, holds_polygons(model.data)
        self._selection = Highlight(map)
        self._layer = PolygonLayer(map) if self._polygons else PointLayer(map)
        self._add_layers()
        self._selection.lift_outlines()
        self._hover = LineLayer(map, INK, 3)
        self._click, self._click_halo = LineLayer(map, SELECTED, 4), PointLayer(map)
        self._shown: BoolArray | None = None
        self._rows = np.empty(0, dtype=int)
        self._places = np.empty(0, dtype=object)
        self._shading: Shading | None = None
        self._hovered_row: int | None = None
        self._focused = selection.focus
        self._watch(lambda: (model.opacity,), self._layer.set_opacity)
        self._watch(lambda: (areas.shown, areas.shapes, areas.xy), self._place, priority=0)
        self._watch(
            lambda: (shading(), model.palette, selection.is_selected, model.excluded),
            self._paint,
            self._layer.dim,
            priority=0,
        )
        self._watch(lambda: (selection.is_selected,), self._outline_selected)
        self._watch(lambda: (model.clicked,), self._outline_clicked)
        self._watch(lambda: (selection.focus,), self._zoom)
        map.on_click(self._guarded(lambda place: selection.click(self._row_at(place))))
        map.on_hover(self._guarded(self._hovered))
        map.on_brush(self._guarded(self._brushed))

    def _add_layers(self) -> None:
        """Make the layers that lie between the areas and the outlines."""

    def _place(self, shown: BoolArray, *_: object) -> None:
        """Draw the shown rows blank, so that there is a map even while no result can be had."""
        if self._shown is not None and np.array_equal(shown, self._shown):
            return
        self._shown, self._shading = shown, None
        self._rows = np.flatnonzero(shown & self._areas.placed)
        self._places = class_map.places_of(self._areas)[self._rows]
        self._layer.clear()
        self._map.fit_shapes(self._areas.shapes[self._rows])
        _draw(self._layer, class_map.colored(self._places, 0, _BLANK))
        self._map.set_caption("")

    def _paint(
        self, shading: Shading, palette: str, selected: BoolArray, excluded: tuple[int, ...]
    ) -> None:
        self._place(shading.shown)
        drawing = class_map.shaded(self._places, self._rows, shading, palette, excluded)
        if isinstance(drawing, Fills) and selected.any():
            drawing = replace(drawing, alpha=np.where(selected[self._rows], 1.0, _FADED))
        _draw(self._layer, drawing)
        self._map.set_caption(plain(shading.caption))
        self._shading, self._hovered_row = shading, None

    def _outline_selected(self, selected: BoolArray) -> None:
        if self._polygons:
            self._selection.outline(self._areas.shapes[selected])
        else:
            self._selection.ring(self._areas.xy[selected])

    def _outlines(self, rows: np.ndarray | list[int]) -> np.ndarray:
        shapes = self._areas.shapes[rows]
        return shapes[~shapely.is_missing(shapes)]

    def _outline_clicked(self, row: int | None) -> None:
        rows = [] if row is None else [row]
        self._keep_in_sight(row)
        if self._polygons:
            self._click.show(self._outlines(rows))
        elif rows:
            self._click_halo.show(self._areas.xy[rows], 0, _HALO, 6.5)
        else:
            self._click_halo.clear()

    def _zoom(self, focus: tuple[int, int] | None) -> None:
        if focus is not None and focus != self._focused:
            self._focused = focus
            self._map.fit_shapes(self._outlines([focus[0]]), margin=0.38)
            self._keep_in_sight(focus[0])

    def _keep_in_sight(self, row: int | None) -> None:
        """Move the card to the right if it would cover the clicked row or its neighbours."""
        if row is not None:
            across = self._map.view().pixels(self._map.to_world(self._areas.xy[row]))[0, 0]
            set_class(self._map, "gw-card-right", bool(across < 0.45 * self._map.size[0]))

    def _row_at(self, place: FloatArray | None) -> int | None:
        found = self._layer.at(place) if place is not None and len(self._rows) else None
        return None if found is None else int(self._rows[found])

    def _hovered(self, place: FloatArray | None) -> None:
        row, shading = self._row_at(place), self._shading
        if row == self._hovered_row and row is not None:
            return
        self._hovered_row = row
        if self._polygons:
            self._hover.show(self._outlines([] if row is None else [row]))
        lines: list[tuple[str, object]] = []
        if row is not None and row in self.model.excluded:
            lines = [("Excluded", "")]
        elif row is not None and shading is not None:
            named = shading.kind == "named"
            lines = [("value" if named else shading.title, shading.values[row])]
            if shading.interval is not None and shading.index[row] >= 0:
                lines.append(
                    ("95 % interval", " to ".join(number(a[row]) for a in shading.interval))
                )
            lines += [("class", shading.label_of(row))] * int(named or shading.index[row] < 0)
        self._map.set_tip("" if row is None else facts(lines, self._areas.names[row]))

    def _brushed(self, corners: FloatArray) -> None:
        inside = shapely.contains_xy(shapely.polygons(corners), self._areas.xy[self._rows])
        self.model.selected = self._rows[inside].tolist()
