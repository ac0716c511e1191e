"""The kriged mesh under the samples, with whatever is selected."""

from typing import Any

import numpy as np
import shapely

from ...core._arrays import FloatArray
from ...core._messages import counted, number
from ...core._transforms import Transform
from ...core._variogram import Variogram, VariogramCloud, round_step
from ...figures._colors import BLUE, INK, ORANGE, SELECTED, ColorScale, key
from ...models._kriging import (
    Averaging,
    Cokriging,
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
from .._kit import facts, undimmed
from .._map import LineLayer, MapView, MeshLayer, PointLayer

_MOST_LINKS = 3000
_SIGNS = ColorScale.of_classes({"Positive weight": ORANGE + "d0", "Negative weight": BLUE + "d0"})


class KrigingMap(MapView[KrigingModel]):
    """Click a sample to see its pairs, or a cell to see the samples' weights in it."""

    _legend_room = 175, 215

    def __init__(self, model: KrigingModel) -> None:
        super().__init__(model)
        map, mapping, selection = self._map, Mapping.of(model), Selection.of(model)
        self._sampling = sampling = Sampling.of(model)
        self._cells, self._outline = MeshLayer(map), LineLayer(map, "#555555", 1)
        self._polygons = LineLayer(map, INK, 1)
        self._ellipse = LineLayer(map, INK, 2, dashed=True)
        self._links = LineLayer(map, SELECTED)
        self._bubbles, self._halo = PointLayer(map), PointLayer(map)
        self._left_out, self._points = PointLayer(map), PointLayer(map)
        self._cell = LineLayer(map, SELECTED, 3)
        self._rows = self._excluded = np.empty(0, dtype=int)
        self._ranges: Variogram | None = None
        self._weights: np.ndarray | None = None
        self._legends = {"mesh": "", "samples": ""}
        self._watch(lambda: (model.opacity,), self._cells.set_opacity)
        self._watch(lambda: (Meshing.of(model).boundary,), self._show_outline)
        self._watch(lambda: (Averaging.of(model).outlines,), self._show_polygons, undimmed)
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
        self._watch(lambda: (model.excluded, sampling.xy), self._show_excluded)
        self._watch(
            lambda: (model.selected_pairs, model.selected_sample),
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
        scale, name = self._sampling.scale, self.model.transform
        low, high = scale.back(np.array(limits))
        return ColorScale.between(low, high, palette, transform=scale if name == "normal" else name)

    def _show_polygons(self, shapes: np.ndarray | None) -> None:
        self._polygons.show([] if shapes is None else shapes)

    def _show_outline(self, outline: shapely.Geometry | None) -> None:
        self._outline.show([] if outline is None else outline)

    def _show_samples(
        self, way: Transform, samples: Samples, limits: tuple[float, float], palette: str
    ) -> None:
        scale, self._rows = self._value_scale(limits, palette), samples.rows
        self._points.show(samples.xy, way.back(samples.z), scale)
        self._show_legends(samples=scale.legend(self._sampling.title))

    def _show_mesh(
        self, ellipse: Variogram | None, limits: tuple[float, float], palette: str, layer: MapLayer
    ) -> None:
        if ellipse is not self._ranges:
            self._ranges = ellipse
            self._show_ellipse(ellipse)
        if layer.kind == "value":
            scale = self._value_scale(limits, palette)
        elif layer.kind == "percent":
            # A limit may be exceeded on few days, but a chance always runs to 100.
            most = max(layer.values.max(), 1) if self.model.layer == "frequency" else 100
            scale = ColorScale.between(0, round_step(most), "yellow-red")
        else:
            low, high = np.quantile(layer.values, [0, 0.999])
            scale = ColorScale.between(low, high, "error")
        alpha = None if layer.certainty is None else 0.08 + 0.92 * layer.certainty
        self._cells.show(layer.mesh, layer.values, scale, alpha)
        self._shares_scale = layer.kind == "value"
        faded = "" if alpha is None else "Faded: uncertain"
        self._show_legends(mesh=scale.legend(layer.title) + faded)

    def _show_legends(self, **changed: str) -> None:
        self._legends |= changed
        self._map.set_legend(self._legends["mesh"], "1")
        shared = self._legends["mesh"] and self._shares_scale
        self._map.set_legend("" if shared else self._legends["samples"], "2")

    def _show_excluded(self, rows: tuple[int, ...], xy: FloatArray) -> None:
        self._excluded = np.array(rows, dtype=int)
        if rows:
            self._left_out.show(xy[self._excluded], 0, ColorScale.of_classes({"": "#ffffff"}), 4.5)
        else:
            self._left_out.clear()
        self._map.set_legend(f"{key('#ffffff', 'dot')}Excluded" if rows else "", "3")

    def _show_ellipse(self, model: Variogram | None) -> None:
        self._map.set_legend("" if model is None else f"{key(INK, 'dashes')}Range", "4")
        if model is None:
            return self._ellipse.clear()
        turn, angle = np.linspace(0, 2 * np.pi, 73), np.radians(model.angle)
        along = np.outer(np.cos(turn), [np.sin(angle), np.cos(angle)])
        across = np.outer(np.sin(turn), [np.cos(angle), -np.sin(angle)]) * model.ratio
        reach = min(model.practical_range, 2 * self.model.max_distance)
        centre = self._sampling.located.mean(axis=0)
        return self._ellipse.show(shapely.linestrings(centre + reach * (along + across)))

    def _show_pairs(self, pairs: VariogramCloud | None, sample: int | None) -> None:
        xy, ringed = self._sampling.xy, [] if sample is None else [sample]
        if pairs is None:
            self._links.clear()
            self._map.set_caption("")
        else:
            drawn = slice(None, None, 1 + (len(pairs.first) - 1) // _MOST_LINKS or 1)
            self._links.join(xy[pairs.first[drawn]], xy[pairs.second[drawn]])
            self._map.set_caption(self._describe(pairs, len(pairs.first[drawn])))
            if len(pairs.first) == 1 and sample is None:
                ringed = [pairs.first[0], pairs.second[0]]
        if ringed:
            self._halo.show(xy[ringed], 0, ColorScale.of_classes({"": SELECTED}), 9)
        else:
            self._halo.clear()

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
        self._map.set_legend("" if weights is None else _SIGNS.legend(""), "5")
        if weights is None or place is None:
            self._bubbles.clear()
            return self._cell.clear()
        felt = np.abs(weights) > 0.003
        radii = 4.5 + 32 * np.sqrt(np.minimum(np.abs(weights[felt]), 1.5))
        self._bubbles.show(self._sampling.samples.xy[felt], weights[felt] < 0, _SIGNS, radii)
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
        title = f"Sample {model.data.index[row]}" + " (excluded)" * (row in model.excluded)
        return self._map.set_tip(facts(lines, title) + "<i>Click for details</i>")
