"""The map as a view of a model: it follows the basemap, and offers the switch."""

from collections.abc import Callable

import shapely
from ipywidgets import Widget
from numpy.typing import ArrayLike

from ...models._model import PALETTES, Model
from .._controls import Dropdown, Slider
from .._kit import M, View, row
from .framing import MOST_ZOOM
from .map import Map

_BASEMAPS = {"Street": "street", "Satellite": "satellite", "Hybrid": "hybrid", "No basemap": "none"}


class MapView(View[M]):
    """Opens on ``extent``, (n, 2) points of the model's plane; by default on its data."""

    depicts = "map"
    """What `plot` calls it."""
    _legend_room = 175, 265
    """Pixels for the largest usual legend, so that the map need seldom move for one."""

    def __init__(self, model: M, extent: ArrayLike | None = None) -> None:
        super().__init__(model, classes="gw-column gw-map-view")
        if extent is None:
            corners = shapely.get_coordinates(model.data.geometry.values)
            extent = self._frame.from_crs(corners[:: 1 + len(corners) // 20_000], model.data.crs)
        self._map = Map(self._frame, extent, self._legend_room)
        if self._frame.drawn.crs is not None:
            self._map.float_over(Dropdown(lambda: model.basemap, "", _BASEMAPS))
        self._lay_out(self._map)
        self._watch(lambda: (model.basemap,), self._map.set_basemap)
        model.observe(self._let_view_go)

    def _let_view_go(self, _change: object) -> None:
        self._map.holds_view = False

    def _release(self) -> None:
        super()._release()
        self.model.unobserve(self._let_view_go)

    def _any_stale(self) -> bool:
        """Leave the basemap and the controls as they are: a map dims its layers one by one."""
        return False


def with_card(view: MapView[M], card: Widget) -> MapView[M]:
    """Float a box of details over a view's map."""
    next(child for child in view.children if isinstance(child, Map)).float_over(card, "card")
    return view


def _maps_in(widget: Widget) -> list[Map]:
    if isinstance(widget, Map):
        return [widget]
    return [map for child in getattr(widget, "children", ()) for map in _maps_in(child)]


def viewpoints(widget: Widget) -> list[list[float] | None]:
    """Give the `Map.viewpoint` of each map within a widget."""
    return [map.viewpoint for map in _maps_in(widget)]


def set_viewpoints(widget: Widget, saved: object) -> None:
    """Bring back what `viewpoints` gave. It may come from a file, so anything else is ignored."""
    for map, point in zip(
        _maps_in(widget), saved if isinstance(saved, list | tuple) else (), strict=False
    ):
        match point:
            case [int() | float() as north, int() | float() as east, int() | float() as zoom]:
                if abs(north) <= 90 and abs(east) <= 1080 and 0 <= zoom <= MOST_ZOOM:
                    map.look_at(north, east, zoom)


def on_move(widget: Widget, handler: Callable[[], object]) -> None:
    """Call ``handler`` whenever the user has panned or zoomed a map within a widget."""
    for map in _maps_in(widget):
        map.moves.append(handler)


class ColorControls(View[Model]):
    """The palette, and the opacity of a map's colours."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        opacity = Slider(lambda: model.opacity, "Opacity", (0, 1, 0.05))
        self._lay_out(row(Dropdown(lambda: model.palette, "Colours", PALETTES), opacity))
