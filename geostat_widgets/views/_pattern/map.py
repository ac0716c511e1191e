"""The density under the events, with the window, the sources and their buffers."""

import geopandas as gpd
import numpy as np

from ...core._arrays import FloatArray, IntArray
from ...core._pattern import RiskTest, Window
from ...figures._maps import excluded_points, pattern_map
from ...models._naming import Naming
from ...models._pattern import (
    EMPTY_SOURCES,
    Area,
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
from .._kit import facts
from .._map import Highlight, LineLayer, MapView, MarkerLayer, MeshLayer, PointLayer

_ADDING = "Click where the source is."


class PatternMap(MapView[PointPatternModel]):
    """Drag a source to move it, or click it to see the events that are nearest to it."""

    _legend_room = 175, 335

    def __init__(self, model: PointPatternModel) -> None:
        super().__init__(model)
        map, exposure, reach = self._map, Exposure.of(model), Reach.of(model)
        self._siting, self._recording = siting, recording = Siting.of(model), Recording.of(model)
        risk, comparison = Risk.of(model), Comparison.of(model)
        cells, self._risks = MeshLayer(map), (LineLayer(map), LineLayer(map))
        self._outline, controls = LineLayer(map), PointLayer(map)
        halo, left_out = Highlight(map), PointLayer(map)
        self._points, self._rings = PointLayer(map), LineLayer(map)
        self._unpinned = PointLayer(map)
        self._pins = MarkerLayer(map, self._guarded(self._dragged), self._guarded(self._picked))
        self._events: Events | None = None
        self._sources = EMPTY_SOURCES
        self._table: gpd.GeoDataFrame | None = None
        self._pinned = self._others = self._drawn = np.empty(0, dtype=int)
        self._framed: tuple[Window, Sources] | None = None
        self._buffers: FloatArray | None = None
        self._watch(lambda: (model.opacity,), cells.set_opacity)
        self._watch(lambda: (recording.used_window, siting.given), self._show_window)
        self._watch(
            lambda: (model.palette, risk.shown),
            lambda palette, surface: cells.draw(pattern_map.cells(recording, palette, surface)),
            cells.dim,
            priority=0,
        )
        self._watch(lambda: (risk.outlined,), self._show_risks, self._dim_risks, priority=2)
        self._watch(
            lambda: (comparison.shown_controls,),
            lambda found: controls.draw(pattern_map.controls(found)),
            controls.dim,
        )
        self._watch(
            lambda: (model.selected, recording.xy), lambda rows, xy: halo.ring(xy[list(rows)])
        )
        self._watch(
            lambda: (model.excluded, recording.xy),
            lambda rows, xy: left_out.draw(excluded_points(rows, xy)),
        )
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
        self._outline.draw(pattern_map.border(window))
        self._framed = window, sources
        self._fit()

    def _fit(self) -> None:
        if self._framed is not None:
            rings = np.empty((0, 1, 2)) if self._buffers is None else self._buffers
            self._map.fit(pattern_map.extent(*self._framed, rings))

    def _show_risks(self, outlined: tuple[RiskTest, list[Area]] | None) -> None:
        for layer, lines in zip(self._risks, pattern_map.risk_areas(outlined), strict=True):
            layer.draw(lines)

    def _dim_risks(self, stale: bool) -> None:
        for layer in self._risks:
            layer.dim(stale)

    def _show_events(self, events: Events, classes: IntArray) -> None:
        self._events, self._drawn = events, pattern_map.some(len(events))
        self._points.draw(pattern_map.events(self._recording, events, classes))

    def _show_rings(self, radius: float, rings: FloatArray) -> None:
        self._rings.draw(pattern_map.buffers(self._frame, radius, rings))
        # The map frames the first rings. To follow a slider, it would redraw every layer.
        are_first, self._buffers = self._buffers is None, rings
        if are_first:
            self._fit()

    def _show_sources(
        self, sources: Sources, table: gpd.GeoDataFrame | None, selected: int | None
    ) -> None:
        self._sources, self._table = sources, table
        self._pinned, self._others = pattern_map.ranked(sources, table, selected)
        lesser, pins = pattern_map.pins(sources, table, selected)
        self._pins.draw(pins)
        self._unpinned.draw(lesser)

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
            event, events = self._points.at(place, 4), self._events
            rows = () if event is None or events is None else (events.rows[self._drawn[event]],)
            self.model.update(selected_source=None, selected=rows)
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
        title = Naming.of(self.model).names[int(events.rows[event])]
        return facts([(noun, events.weights[event])], title)
