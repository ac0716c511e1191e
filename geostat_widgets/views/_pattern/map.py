"""The density under the events, with the window, the sources and their buffers."""

import geopandas as gpd
import numpy as np
import shapely

from ...core._arrays import FloatArray, IntArray
from ...core._pattern import Pattern, Window
from ...figures._colors import ORANGE, SELECTED, ColorScale, key
from ...models._pattern import (
    BUFFERED,
    CLAIMED,
    EMPTY,
    EMPTY_SOURCES,
    PLAIN,
    Comparison,
    Events,
    Exposure,
    PointPatternModel,
    Reach,
    Recording,
    Risk,
    Siting,
    Smoothing,
    Sources,
)
from .._kit import facts, plain
from .._map import LineLayer, MapView, MarkerLayer, PointLayer
from .surface import SurfaceLayers

_MOST_PINS = 30
_MOST_RINGS = 500
_CROWD = 3000
_ADDING = "Click where the source is."
_PIN = "#8a4200"
_CONTROL = "#009e73"
_COLORS = {PLAIN: "#707070", BUFFERED: "#ffb000", CLAIMED: SELECTED, EMPTY: "#ffffff"}
_EVENTS = ColorScale.of_classes({str(kind): _COLORS[kind] for kind in sorted(_COLORS)})


def _some(count: int) -> IntArray:
    """A crowd of discs would hide the density, which tells the same better."""
    if count <= _CROWD:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).choice(count, _CROWD, replace=False))


class PatternMap(MapView[PointPatternModel]):
    """Drag a source to move it, or click it to see the events that are nearest to it."""

    _legend_room = 175, 335

    def __init__(self, model: PointPatternModel) -> None:
        super().__init__(model)
        map, exposure, reach = self._map, Exposure.of(model), Reach.of(model)
        self._siting, self._recording = siting, recording = Siting.of(model), Recording.of(model)
        risk, comparison = Risk.of(model), Comparison.of(model)
        surface, self._outline = SurfaceLayers(map, recording), LineLayer(map, "#777777", 1)
        self._controls = PointLayer(map)
        self._points, self._rings = PointLayer(map), LineLayer(map, ORANGE, 2)
        self._unpinned = PointLayer(map)
        self._pins = MarkerLayer(map, self._guarded(self._dragged), self._guarded(self._picked))
        self._events: Events | None = None
        self._sources = EMPTY_SOURCES
        self._table: gpd.GeoDataFrame | None = None
        self._pinned = self._others = self._drawn = np.empty(0, dtype=int)
        self._watch(lambda: (model.opacity,), surface.cells.set_opacity)
        self._watch(lambda: (recording.used_window, siting.given), self._show_window)
        self._watch(
            lambda: (model.palette, risk.shown), surface.show, surface.cells.dim, priority=0
        )
        self._watch(lambda: (risk.outlined,), surface.outline, surface.dim_outlines, priority=2)
        self._watch(lambda: (comparison.shown_controls,), self._show_controls, self._controls.dim)
        self._watch(
            lambda: (recording.events, exposure.event_classes), self._show_events, self._points.dim
        )
        self._watch(lambda: (reach.used_radius, exposure.drawn_rings), self._show_rings, priority=0)
        self._watch(
            lambda: (siting.placed, exposure.standings, model.selected_source), self._show_sources
        )
        self._watch(lambda: (siting.adding,), lambda on: map.set_caption(_ADDING * on))
        map.on_click(self._guarded(self._clicked))
        map.on_hover(self._guarded(self._hovered))

    def _show_window(self, window: Window, sources: Sources) -> None:
        self._outline.show(window.shape)
        corners = window.boundary.starts
        near = (np.abs(sources.xy - corners.mean(axis=0)) < window.sides.max()).all(axis=1)
        edge = shapely.get_coordinates(shapely.segmentize(window.shape, window.sides.max() / 50))
        self._map.fit(np.vstack([edge, sources.xy[near]]))

    def _show_controls(self, controls: Pattern | None) -> None:
        if controls is None:
            self._controls.clear()
        else:
            xy = controls.xy[_some(len(controls))]
            radius = np.interp(len(xy), [200, _CROWD], [2, 1])
            self._controls.show(xy, 0, ColorScale.of_classes({"": _CONTROL}), radius)
        self._map.set_legend("" if controls is None else f"{key(_CONTROL, 'dot')}Controls", "2b")

    def _show_events(self, events: Events, classes: IntArray) -> None:
        weighted, crowded = bool(np.ptp(events.weights)), len(events) > _CROWD
        drawn = _some(len(events))
        radii = np.full(len(drawn), np.interp(len(drawn), [200, _CROWD], [3.5, 1.2]))
        if weighted:
            shares = events.weights[drawn] / events.weights.max()
            radii = np.maximum(2.6 * radii * np.sqrt(shares), 1.6)
        self._events, self._drawn = events, drawn
        self._points.show(events.xy[drawn], classes[drawn], _EVENTS, radii)
        names = {
            PLAIN: self._recording.heading + ", by size" * weighted,
            BUFFERED: "In a buffer",
            CLAIMED: "Nearest to selected",
            EMPTY: f"No {self._recording.noun}",
        }
        shown = [kind for kind in names if kind == PLAIN or (classes == kind).any()]
        legend = "".join(f"<div>{key(_COLORS[k], 'dot')}{plain(names[k])}</div>" for k in shown)
        self._map.set_legend(legend + f"{_CROWD:,} of {len(events):,} drawn" * crowded, "2")

    def _show_rings(self, radius: float, rings: FloatArray) -> None:
        self._rings.show(shapely.polygons(rings[:_MOST_RINGS, :: 2 if len(rings) < 100 else 6]))
        label = f"Radius {self._frame.length(radius)}"
        label += f", first {_MOST_RINGS} sources" * (len(rings) > _MOST_RINGS)
        self._map.set_legend(f"{key(ORANGE, 'line')}{plain(label)}", "4")

    def _show_sources(
        self, sources: Sources, table: gpd.GeoDataFrame | None, selected: int | None
    ) -> None:
        ranks = np.empty(0, dtype=int) if table is None else table["rank"].to_numpy()
        chosen = sources.numbers == selected
        order = np.argsort(np.where(chosen, 0, ranks), kind="stable")
        self._sources, self._table = sources, table
        self._pinned, self._others = np.sort(order[:_MOST_PINS]), order[_MOST_PINS:]
        colors = [SELECTED if chosen[row] else _PIN for row in self._pinned]
        self._pins.show(sources.xy[self._pinned], ranks[self._pinned].tolist(), colors)
        if len(self._others):
            self._unpinned.show(sources.xy[self._others], 0, ColorScale.of_classes({"": _PIN}), 4)
        else:
            self._unpinned.clear()
        self._map.set_legend(f"{key(_PIN, 'dot')}Sources, by rank" if len(sources) else "", "3")

    def _in_data_crs(self, place: FloatArray) -> FloatArray:
        return self._frame.to_crs(np.array([place]), self.model.data.crs)[0]

    def _dragged(self, pin: int, place: FloatArray) -> None:
        number = int(self._sources.numbers[self._pinned[pin]])
        self.model.move_source(number, *self._in_data_crs(place))

    def _picked(self, pin: int) -> None:
        self._siting.toggle(self._sources.numbers[self._pinned[pin]])

    def _source_at(self, place: FloatArray) -> int | None:
        if len(self._pinned):
            apart = self._map.to_world(self._sources.xy[self._pinned]) - self._map.to_world(place)
            pixels = np.hypot(*apart.T) * self._map.canvas.scale
            if pixels.min() <= 12:
                return int(self._pinned[pixels.argmin()])
        found = self._unpinned.at(place, 5)
        return None if found is None else int(self._others[found])

    def _clicked(self, place: FloatArray) -> None:
        siting = self._siting
        if siting.adding:
            with siting.at_once():
                siting.selected_source = siting.add_source(*self._in_data_crs(place))
                siting.adding = False
        elif (row := self._source_at(place)) is None:
            siting.selected_source = None
        elif row not in self._pinned:
            siting.toggle(self._sources.numbers[row])

    def _hovered(self, place: FloatArray | None) -> None:
        Smoothing.of(self.model).cursor = place
        self._map.set_tip("" if place is None else self._describe(place))

    def _describe(self, place: FloatArray) -> str:
        noun, events = self._recording.noun, self._events
        if self._table is not None and (row := self._source_at(place)) is not None:
            source = self._table.iloc[row]
            lines = [(f"{noun} nearest", source["nearest"]), ("in buffer", source["in_buffer"])]
            return facts(lines, source["source"])
        if events is None or (found := self._points.at(place, 4)) is None:
            return ""
        event = self._drawn[found]
        title = f"Row {self.model.data.index[events.rows[event]]}"
        return facts([(noun, events.weights[event])], title)
