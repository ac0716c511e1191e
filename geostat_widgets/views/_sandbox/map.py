"""The field: click to sample it."""

from ...core._arrays import FloatArray
from ...core._variogram import VariogramCloud
from ...figures._colors import SELECTED
from ...figures._maps import sandbox_map
from ...models._kriging import MapLayer, Samples, Sampling
from ...models._sandbox import SIDE, SandboxModel, Scoring, Survey
from .._kit import facts, undimmed
from .._map import LineLayer, MapView, MeshLayer, PointLayer

_MOST_LINKS = 1500


class SandboxMap(MapView[SandboxModel]):
    """A click takes a sample, and a click on a sample takes it back."""

    _legend_room = 105, 215

    def __init__(self, model: SandboxModel) -> None:
        super().__init__(model, [(0, SIDE), (SIDE, 0)])
        map, survey, scoring = self._map, Survey.of(model), Scoring.of(model)
        self._cells = MeshLayer(map)
        LineLayer(map).draw(sandbox_map.SQUARE)
        self._links, self._points = LineLayer(map, SELECTED), PointLayer(map)
        self._picture: MapLayer | None = None
        self._samples: Samples | None = None
        self._watch(lambda: (model.opacity,), self._cells.set_opacity)
        self._watch(
            lambda: (survey.usable, survey.value_range, model.palette),
            self._show_samples,
            self._points.dim,
        )
        self._watch(
            lambda: (model.layer, survey.value_range, model.palette, scoring.picture),
            self._show_mesh,
            self._cells.dim,
        )
        self._watch(lambda: (model.selected_pairs,), self._show_pairs, undimmed)
        map.on_click(self._guarded(self._clicked))
        map.on_hover(self._guarded(self._hovered))

    def _show_samples(self, samples: Samples, limits: tuple[float, float], palette: str) -> None:
        self._samples = samples
        self._points.draw(sandbox_map.samples(samples, limits, palette))
        invitation = "Click in the square to measure the field there."
        self._map.set_caption("" if len(samples) else invitation)

    def _show_mesh(
        self, layer: str, limits: tuple[float, float], palette: str, picture: MapLayer | None
    ) -> None:
        self._picture = picture
        cells = None if picture is None else sandbox_map.cells(layer, limits, palette, picture)
        self._cells.draw(cells)
        self._map.explain("", None if picture else sandbox_map.unkriged(limits, palette))

    def _show_pairs(self, pairs: VariogramCloud | None) -> None:
        if pairs is None:
            return self._links.clear()
        xy, step = Sampling.of(self.model).xy, 1 + len(pairs.first) // _MOST_LINKS
        return self._links.join(xy[pairs.first[::step]], xy[pairs.second[::step]])

    def _clicked(self, place: FloatArray) -> None:
        # A narrow reach leaves room for close pairs, which the nugget is learnt from.
        hit = self._points.at(place, 2)
        if hit is not None and self._samples is not None:
            Survey.of(self.model).discard(self._samples.rows[hit])
        elif ((place >= 0) & (place <= SIDE)).all():
            self.model.sample_at([place])

    def _hovered(self, place: FloatArray | None) -> None:
        tip, picture = "", self._picture
        hit = None if place is None else self._points.at(place, 2)
        if hit is not None and self._samples is not None:
            tip = facts([("Sample", self._samples.z[hit])]) + "<i>Click to take it back</i>"
        elif place is not None and picture is not None and self._cells.covers(place):
            cell = picture.mesh.locate_points(place[None])[0]
            tip = facts([(picture.title, picture.values[cell])]) + "<i>Click to sample</i>"
        self._map.set_tip(tip)
