"""The kriged mesh under the samples, with whatever is selected."""

from typing import Any

import numpy as np

from ...core._arrays import FloatArray
from ...core._messages import counted, number
from ...core._transforms import Transform
from ...core._variogram import Variogram, VariogramCloud
from ...figures._colors import BLUE, ORANGE, SELECTED, ColorScale
from ...figures._maps import Dots, Legend, excluded_points, kriging_map
from ...models._kriging import (
    Averaging,
    Cokriging,
    Contour,
    Contouring,
    KrigingModel,
    MapLayer,
    Mapping,
    Meshing,
    Plausibility,
    Samples,
    Sampling,
    Screening,
    Selection,
)
from ...models._naming import Naming
from .._kit import facts, undimmed
from .._map import Highlight, LineLayer, MapView, MarkerLayer, MeshLayer, PointLayer

_MOST_LINKS = 3000
_SIGNS = ColorScale.of_classes({"Positive weight": ORANGE + "d0", "Negative weight": BLUE + "d0"})


class KrigingMap(MapView[KrigingModel]):
    """Click a sample for its details, or a cell to see the samples' weights in it."""

    _legend_room = 175, 215

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model)
        map, mapping, selection = self._map, Mapping.of(model), Selection.of(model)
        self._sampling = sampling = Sampling.of(model)
        self._cells = MeshLayer(map)
        self._contours = LineLayer(map), LineLayer(map), LineLayer(map)
        outline, polygons, self._ellipse = LineLayer(map), LineLayer(map), LineLayer(map)
        self._links = LineLayer(map, SELECTED)
        self._bubbles, self._halo = PointLayer(map), Highlight(map)
        self._left_out, self._points = PointLayer(map), PointLayer(map)
        self._cell, self._levels = LineLayer(map, SELECTED, 3), MarkerLayer(map)
        self._rows = self._excluded = np.empty(0, dtype=int)
        self._ranges: Variogram | None = None
        self._weights: np.ndarray | None = None
        self._sampled: tuple[Samples, ColorScale] | None = None
        self._beneath: tuple[str | None, str] = None, ""
        """The kind of mesh, and its title if that says how the samples are coloured."""
        self._traced: tuple[Contour, ...] = ()
        self._on_dark = True
        self._watch(lambda: (model.opacity,), self._cells.set_opacity)
        self._watch(
            lambda: (Meshing.of(model).boundary,),
            lambda shape: outline.draw(kriging_map.outline(shape)),
        )
        self._watch(
            lambda: (Averaging.of(model).outlines,),
            lambda shapes: polygons.draw(kriging_map.averaged(shapes)),
            undimmed,
        )
        self._watch(
            lambda: (sampling.scale, sampling.samples, sampling.value_range, model.palette),
            self._show_samples,
            self._points.dim,
        )
        # The ellipse goes with the mesh and the rest after it, so that the page repaints once.
        joint = Cokriging.of(model)
        self._watch(
            lambda: (joint.ellipse, sampling.value_range, model.palette, mapping.picture),
            self._show_mesh,
            self._cells.dim,
            priority=2,
        )
        self._watch(
            lambda: (Contouring.of(model).drawn,),
            self._show_contours,
            self._dim_contours,
            priority=3,
        )
        self._watch(lambda: (model.excluded, sampling.xy), self._show_excluded)
        self._watch(
            lambda: (model.selected_pairs, model.selected_sample, model.selected),
            self._show_pairs,
            undimmed,
            priority=3,
        )
        self._watch(
            lambda: (selection.sample_weights, selection.selected_place),
            self._show_weights,
            self._bubbles.dim,
            priority=3,
        )
        # The status bar shows the warnings of whatever is watched.
        self._watch(lambda: (Screening.of(model).findings,), lambda _: None, undimmed, priority=3)
        self._watch(
            lambda: (Plausibility.of(model).findings,), lambda _: None, undimmed, priority=4
        )
        map.on_click(self._guarded(self._clicked))
        map.on_hover(self._guarded(self._hovered))

    def _value_scale(self, limits: tuple[float, float], palette: str) -> ColorScale:
        return kriging_map.value_scale(self._sampling.scale, self.model.transform, limits, palette)

    def _show_samples(
        self, _way: Transform, samples: Samples, limits: tuple[float, float], palette: str
    ) -> None:
        self._sampled, self._rows = (samples, self._value_scale(limits, palette)), samples.rows
        self._paint_samples()

    def _paint_samples(self) -> None:
        if self._sampled is not None:
            self._points.draw(kriging_map.samples(self.model, *self._sampled, self._beneath[0]))

    def _show_mesh(
        self, ellipse: Variogram | None, limits: tuple[float, float], palette: str, layer: MapLayer
    ) -> None:
        if ellipse is not self._ranges:
            self._ranges = ellipse
            self._ellipse.draw(kriging_map.ellipse(self.model, ellipse))
        shared = self._value_scale(limits, palette)
        self._cells.draw(cells := kriging_map.cells(layer, shared, palette, self.model.layer))
        if (beneath := (layer.kind, layer.title * (layer.kind == "percent"))) != self._beneath:
            self._beneath = beneath
            self._paint_samples()
        if (on_dark := cells.scale.is_dark) != self._on_dark:
            self._on_dark = on_dark
            self._show_contours(self._traced)

    def _show_contours(self, traced: tuple[Contour, ...]) -> None:
        self._traced, xy = traced, self._sampled[0].xy if self._sampled else np.empty((0, 2))
        drawn = kriging_map.contours(self._sampling, traced, xy, self._on_dark)
        for layer, lines in zip(self._contours, drawn[:3], strict=True):
            layer.draw(lines)
        self._levels.draw(drawn.labels)

    def _dim_contours(self, stale: bool) -> None:
        for layer in self._contours:
            layer.dim(stale)

    def _show_excluded(self, rows: tuple[int, ...], xy: FloatArray) -> None:
        self._excluded = np.array(rows, dtype=int)
        self._left_out.draw(excluded_points(rows, xy))

    def _show_pairs(
        self, pairs: VariogramCloud | None, sample: int | None, selected: tuple[int, ...]
    ) -> None:
        xy, ringed = self._sampling.xy, list(selected if sample is None else [sample])
        # A sample pairs with nearly every other, and a star of lines would only hide the map.
        if pairs is None or sample is not None:
            self._links.clear()
            self._map.set_caption("")
        else:
            drawn = slice(None, None, 1 + (len(pairs.first) - 1) // _MOST_LINKS or 1)
            self._links.join(xy[pairs.first[drawn]], xy[pairs.second[drawn]])
            self._map.set_caption(self._describe(pairs, len(pairs.first[drawn])))
            ringed += [pairs.first[0], pairs.second[0]] if len(pairs.first) == 1 else []
        self._halo.ring(xy[ringed])

    def _describe(self, pairs: VariogramCloud, drawn: int) -> str:
        count, length = len(pairs.first), self._frame.length
        if count == 1:
            return f"One pair, {length(pairs.distance[0])} apart, γ = {number(pairs.gamma[0])}"
        if not count:
            return "No pairs here"
        some = "" if drawn == count and pairs.share == 1 else "A sample of "
        apart = f"{length(pairs.distance.min())} to {length(pairs.distance.max())} apart"
        return f"{some}{counted(drawn, 'pair')}, {apart}"

    def _show_weights(self, weights: np.ndarray | None, place: FloatArray | None) -> None:
        self._weights = weights
        if weights is None or place is None:
            self._bubbles.clear()
            return self._cell.clear()
        felt = np.abs(weights) > 0.003
        radii = 4.5 + 32 * np.sqrt(np.minimum(np.abs(weights[felt]), 1.5))
        xy, legend = self._sampling.samples.xy[felt], Legend(scale=_SIGNS)
        self._bubbles.draw(Dots(xy, weights[felt] < 0, _SIGNS, radii, legend=legend))
        return self._cell.show(Meshing.of(self.model).mesh.outline_at(place))

    def _row_at(self, place: FloatArray) -> int | None:
        # Among thousands of samples, the cells between them must stay within reach.
        reach = 8 if len(self._rows) < 1000 else 3
        for layer, rows in ((self._points, self._rows), (self._left_out, self._excluded)):
            if (found := layer.at(place, reach)) is not None:
                return int(rows[found])
        return None

    def _clicked(self, place: FloatArray) -> None:
        model, row = self.model, self._row_at(place)
        if row is not None:
            model.selected_sample = None if row == model.selected_sample else row
        elif self._cells.covers(place):
            model.selected_point = self._frame.to_crs(place[None], model.data.crs)[0]
        else:
            model.clear_selection()

    def _hovered(self, place: FloatArray | None) -> None:
        model, row = self.model, None if place is None else self._row_at(place)
        Mapping.of(model).cursor = place
        if row is None:
            return self._map.set_tip("")
        value = self._sampling.with_unit(self._sampling.values[row])
        lines: list[tuple[Any, Any]] = [(self._sampling.variable, value)]
        if self._weights is not None and len(self._weights) == len(self._rows):
            lines += [("weight", number(weight)) for weight in self._weights[self._rows == row]]
        title = Naming.of(model).names[row] + " (excluded)" * (row in model.excluded)
        return self._map.set_tip(facts(lines, title) + "<i>Click for details</i>")
