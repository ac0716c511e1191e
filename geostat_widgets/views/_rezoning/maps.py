"""The source and the result, side by side."""

import numpy as np
import shapely

from ...core._arrays import FloatArray
from ...figures._maps import Cells, Dots, Drawing, Fills, Lines, rezoning_map
from ...geodata._mesh import Mesh
from ...models._rezoning import ArealModel, Picture, Pictures, Sources
from .._kit import View, facts, plain, row, undimmed
from .._map import Highlight, LineLayer, MapView, MeshLayer, PointLayer, PolygonLayer


class _PictureMap(MapView[ArealModel]):
    """Draws a `Picture` of any kind of place, and tells its values under the pointer."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model)
        self.map = map = self._map
        self._cells, self._areas, self._selection = (
            MeshLayer(map),
            PolygonLayer(map),
            Highlight(map),
        )
        self._points, self._lines = PointLayer(map), LineLayer(map)
        self._picture: Picture | None = None
        self._rows = np.empty(0, dtype=int)
        self._watch(lambda: (model.opacity,), self._cells.set_opacity)
        self._watch(lambda: (model.opacity,), self._areas.set_opacity)
        map.on_hover(self._guarded(self._hovered))

    def _dim(self, stale: bool) -> None:
        for layer in (self._cells, self._areas, self._points):
            layer.dim(stale)

    def _draw(self, picture: Picture, drawing: Drawing) -> None:
        self._picture = picture
        self._cells.draw(drawing if isinstance(drawing, Cells) else None)
        self._areas.draw(drawing if isinstance(drawing, Fills) else None)
        self._points.draw(drawing if isinstance(drawing, Dots) else None)
        self._lines.draw(drawing if isinstance(drawing, Lines) else None)
        dotted = picture.places if isinstance(drawing, Dots) else np.empty(0, dtype=object)
        self._rows = shapely.get_coordinates(dotted, return_index=True)[1]
        self._map.set_caption(plain(picture.caption))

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

    depicts = "source"

    figure_name = "source"

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model)
        pictures = Pictures.of(model)
        self._watch(lambda: (model.palette, pictures.source), self._show_early, self._dim)
        self._watch(
            lambda: (model.palette, pictures.scaled_source), self._show, undimmed, priority=2
        )
        self._watch(lambda: (model.selected,), self._show_selected)
        self._map.on_click(self._guarded(self._clicked))

    def _clicked(self, place: FloatArray) -> None:
        places = self._picture and self._picture.places
        at = self._row_at(places, place) if isinstance(places, np.ndarray) else None
        self.model.selected = () if at is None or (at,) == self.model.selected else (at,)

    def _show_selected(self, rows: tuple[int, ...]) -> None:
        self._selection.outline(
            Sources.of(self.model).shapes[list(rows)] if rows else np.empty(0, object)
        )

    def _show_early(self, palette: str, picture: Picture) -> None:
        """Show the data while the result, which widens the scale, is still under way."""
        shown = self._picture
        self._show(palette, shown if shown and shown.values is picture.values else picture)

    def _show(self, palette: str, picture: Picture) -> None:
        self._draw(picture, rezoning_map.drawn(picture, palette, self.model.excluded))


class ResultMap(_PictureMap):
    """The targets with the sources' borders: prediction, standard error, truth or errors."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model)
        self._sources = LineLayer(self._map)
        self._watch(lambda: (model.palette, Pictures.of(model).result), self._show, self._dim)

    def _show(self, palette: str, picture: Picture) -> None:
        targets, sources = rezoning_map.result(Pictures.of(self.model), picture, palette)
        self._draw(picture, targets)
        self._sources.draw(sources)


class ArealMaps(View[ArealModel]):
    """The source and the result maps, which pan and zoom together."""

    def __init__(self, model: ArealModel) -> None:
        super().__init__(model, classes="gw-column gw-grow")
        self._source, self._result = SourceMap(model), ResultMap(model)
        self._source.map.link(self._result.map)
        self._lay_out(row(self._source, self._result, classes="gw-maps gw-areal-maps"))
