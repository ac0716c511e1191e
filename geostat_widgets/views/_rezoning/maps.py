"""The source and the result, side by side."""

import numpy as np
import shapely

from ...core._arrays import FloatArray
from ...figures._colors import BLUE, ColorScale, key
from ...geodata._mesh import Mesh
from ...models._rezoning import ArealModel, Picture, Pictures, Sources
from .._kit import View, facts, plain, row, undimmed
from .._map import LineLayer, MapView, MeshLayer, PointLayer, PolygonLayer
from .controls import METHOD_TITLES

_UNIFORM = ColorScale.of_classes({"": BLUE})
_MOST_OUTLINES = 1000


class _PictureMap(MapView[ArealModel]):
    """Draws a `Picture` of any kind of place, and tells its values under the pointer."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model)
        self.map = map = self._map
        self._cells, self._areas, self._points = MeshLayer(map), PolygonLayer(map), PointLayer(map)
        self._lines = LineLayer(map, BLUE)
        self._picture: Picture | None = None
        self._rows = np.empty(0, dtype=int)
        self._watch(lambda: (model.opacity,), self._cells.set_opacity)
        self._watch(lambda: (model.opacity,), self._areas.set_opacity)
        map.on_hover(self._guarded(self._hovered))

    def _dim(self, stale: bool) -> None:
        for layer in (self._cells, self._areas, self._points):
            layer.dim(stale)

    def _scale(self, picture: Picture, palette: str) -> ColorScale:
        if picture.values is None:
            return _UNIFORM
        gaps = not isinstance(picture.places, Mesh) and np.isnan(picture.values).any()
        palette = {"value": palette, "error": "error", "difference": "diverging"}[picture.kind]
        missing = "No value" if gaps else None
        return ColorScale.between(
            *picture.limits, palette, transform=picture.transform, missing=missing
        )

    def _draw(self, picture: Picture, palette: str) -> ColorScale:
        places, scale = picture.places, self._scale(picture, palette)
        values = np.zeros(len(self.model.data)) if picture.values is None else picture.values
        if self._picture is not None and type(self._picture.places) is not type(places):
            self._cells.clear()
            self._areas.clear()
        self._picture = picture
        if isinstance(places, Mesh):
            self._cells.show(places, values, scale)
        elif (dimensions := shapely.get_dimensions(places).max()) == 2:
            self._areas.set_shapes(places)
            self._areas.show(values, scale)
        elif dimensions == 1:
            self._lines.show(places)
        else:
            xy, self._rows = shapely.get_coordinates(places, return_index=True)
            self._points.show(xy, values[self._rows], scale)
        self._map.set_caption(plain(picture.caption))
        return scale

    def _row_at(self, places: np.ndarray | Mesh, place: FloatArray) -> int | None:
        if isinstance(places, Mesh):
            cell = int(places.locate_points(place[None])[0])
            return None if cell < 0 else cell
        if len(self._rows):
            point = self._points.at(place)
            return None if point is None else int(self._rows[point])
        return self._areas.at(place)

    def _hovered(self, place: FloatArray | None) -> None:
        picture = self._picture
        if picture is None or picture.values is None or place is None:
            return self._map.set_tip("")
        at = self._row_at(picture.places, place)
        if at is None or (isinstance(picture.places, Mesh) and np.isnan(picture.values[at])):
            return self._map.set_tip("")
        lines = {name: values[at] for name, values in picture.details.items()}
        if picture.values[at] not in lines.values() or picture.kind != "value":
            lines[picture.title] = picture.values[at]
        name = None if picture.names is None else picture.names[at]
        return self._map.set_tip(facts(lines.items(), name))


class SourceMap(_PictureMap):
    """The source zones, in the colours of the result. A count is shown as a rate."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model)
        pictures = Pictures.of(model)
        self._watch(lambda: (model.palette, pictures.source), self._show_early, self._dim)
        self._watch(
            lambda: (model.palette, pictures.scaled_source), self._show, undimmed, priority=2
        )

    def _show_early(self, palette: str, picture: Picture) -> None:
        """Show the data while the result, which widens the scale, is still under way."""
        shown = self._picture
        self._show(palette, shown if shown and shown.values is picture.values else picture)

    def _show(self, palette: str, picture: Picture) -> None:
        legend = self._draw(picture, palette).legend(picture.title)
        self._map.set_legend("" if picture.values is None else legend)


class ResultMap(_PictureMap):
    """The targets under the sources' borders: prediction, standard error, truth or errors."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model)
        self._sources = LineLayer(self._map, "#111111", 1)
        self._watch(lambda: (model.statistic,), self._show_sources)
        self._watch(lambda: (model.palette, Pictures.of(model).result), self._show, self._dim)

    def _show_sources(self, statistic: str | None) -> None:
        shapes = Sources.of(self.model).shapes
        drawn = statistic is None and len(shapes) <= _MOST_OUTLINES
        self._sources.show(shapes if drawn else [], 0.4)

    def _show(self, palette: str, picture: Picture) -> None:
        scale = self._draw(picture, palette)
        legend = scale.legend(picture.title)
        if picture.kind == "difference":
            winners = self.model.method, self.model.compared
            for method, color in zip(winners, scale.css(picture.limits[::-1]), strict=True):
                legend += f"<div>{key(color)}{METHOD_TITLES[method]} wins</div>"
        self._map.set_legend(legend)


class ArealMaps(View[ArealModel]):
    """The source and the result maps, which pan and zoom together."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model, classes="gw-column gw-grow")
        self._source, self._result = SourceMap(model), ResultMap(model)
        self._source.map.link(self._result.map)
        self._lay_out(row(self._source, self._result, classes="gw-maps gw-areal-maps"))
