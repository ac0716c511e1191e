"""Which source each event is nearest to, and which events lie in the sources' buffers."""

from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import Geod

from ...core._arrays import BoolArray, FloatArray, IntArray
from ...core._messages import DataError, notify
from ...core._pattern import CORNERS, Buffer, Pattern, Spots, nearest_sources
from ...core._variogram import NO_DIRECTIONS
from .._live import Part, derived
from .._settings import Number, Switch
from .association import Reach
from .comparison import Comparison
from .events import Recording
from .sources import Siting

PLAIN, BUFFERED, CLAIMED, EMPTY = range(4)
"""An event is in no buffer, in one, nearest to the selected source, or weighs nothing."""


class InBuffers(NamedTuple):
    """The ``events`` in any buffer, their ``share`` of all, and the buffers' of the window."""

    events: float
    share: float
    area_share: float


class Exposure(Part):
    recording: Recording
    siting: Siting
    reach: Reach
    comparison: Comparison

    stretch = Number(
        1.0,
        least=1,
        most=20,
        help="A buffer's length along the wind over its width; its area stays.",
    )
    wind_from = Number(270.0, help="Where the prevailing wind comes from, clockwise from north.")
    downwind = Switch(True, help="Let a stretched buffer trail downwind of its source.")

    @derived
    def _buffer(self) -> Buffer:
        if self.stretch == 1:
            return Buffer(self.reach.used_radius)
        if self.frame.chords:
            raise DataError(NO_DIRECTIONS)
        return Buffer(self.reach.used_radius, self.stretch, self.wind_from, self.downwind)

    @derived
    def _measured(self) -> Pattern:
        """The events where distances are measured: in the plane, or in space for chords."""
        events = self.recording.events
        return Pattern(self.frame.positions(events.xy), events.weights)

    @derived
    def _nearest(self) -> tuple[IntArray, FloatArray]:
        sources = self.siting.some.xy
        if len(np.unique(sources, axis=0)) < len(sources):
            notify("Some sources share a location. The first of them gets the nearest events.")
        return nearest_sources(self.frame.positions(sources), self._measured.xy)

    @derived
    def _buffered(self) -> tuple[FloatArray, BoolArray]:
        return self._buffer.count(self.frame.positions(self.siting.some.xy), self._measured)

    @derived
    def _others(self) -> Pattern | None:
        """The controls or the population, with their shares."""
        if (at_risk := self.comparison.at_risk) is None:
            return None
        spots = self.comparison.spots or Spots(at_risk.xy, np.arange(len(at_risk.xy)))
        others = at_risk.others(at_risk.place[None])[:, 0]
        shares = others / others.sum() / np.bincount(spots.place)
        return Pattern(self.frame.positions(spots.xy), shares[spots.place])

    def _rings(self, buffer: Buffer, centres: FloatArray) -> FloatArray:
        """Give the (centres, corners, 2) outlines of a buffer in the plane."""
        if not self.frame.chords:
            return buffer.outlines(centres)
        earth = Geod(ellps="WGS84")
        arc = 2 * earth.a * np.arcsin(min(buffer.radius / (2 * earth.a), 0.99))
        lon, lat = np.repeat(self.frame.to_map(centres), CORNERS, axis=0).T
        bearings = np.tile(np.linspace(360, 0, CORNERS, endpoint=False), len(centres))
        ends = np.column_stack(earth.fwd(lon, lat, bearings, np.full(len(lon), arc))[:2])
        return self.frame.from_map(ends).reshape(-1, CORNERS, 2)

    @derived
    def _outlines(self) -> FloatArray:
        return self._rings(self._buffer, self.siting.placed.xy)

    @derived
    def in_buffers(self) -> InBuffers:
        """The events in any buffer, each counted once."""
        weights, window = self.recording.events.weights, self.recording.window_shape
        inside = float(weights[self._buffered[1]].sum())
        covered = shapely.union_all(shapely.make_valid(shapely.polygons(self._outlines)))
        return InBuffers(
            inside, inside / float(weights.sum()), (covered & window).area / window.area
        )

    @derived
    def source_table(self) -> gpd.GeoDataFrame:
        """Each source's ``rank``, the events ``nearest`` to it, and those ``in_buffer``."""
        sources, weights = self.siting.placed, self.recording.events.weights
        source, distance = self._nearest
        nearest = np.bincount(source, weights, len(sources))
        total_distance = np.bincount(source, weights * distance, len(sources))
        columns = {
            "source": sources.names,
            "number": sources.numbers,
            "rank": 1 + np.searchsorted(np.sort(-nearest), -nearest),
            "nearest": nearest,
            "share": nearest / weights.sum(),
            "mean_distance": total_distance / np.where(nearest > 0, nearest, np.nan),
            "in_buffer": self._buffered[0],
        }
        if (others := self._others) is not None:
            source = nearest_sources(self.frame.positions(sources.xy), others.xy)[0]
            columns["expected"] = weights.sum() * np.bincount(source, others.weights, len(sources))
        points = shapely.points(self.frame.to_crs(sources.xy, self.data.crs))
        return gpd.GeoDataFrame(columns, index=sources.index, geometry=points, crs=self.data.crs)

    @derived
    def ranking(self) -> gpd.GeoDataFrame:
        """`source_table` in order of rank."""
        return self.source_table.sort_values("rank", kind="stable")

    @derived
    def buffers(self) -> gpd.GeoDataFrame:
        """Each source's buffer as a polygon, with the events ``in_buffer``."""
        table, crs = self.source_table[["source", "in_buffer"]], self.data.crs
        rings = self.frame.to_crs(self._outlines.reshape(-1, 2), crs).reshape(-1, CORNERS, 2)
        if crs is not None and crs.is_geographic:
            rings[..., 0] = np.unwrap(rings[..., 0], period=360)
        return gpd.GeoDataFrame(table, geometry=shapely.polygons(rings), crs=crs)

    @derived
    def of_events(self) -> dict[str, Any]:
        source, distance = self._nearest
        return {
            "nearest_source": pd.array(self.siting.placed.names, dtype="string")[source],
            "source_distance": distance,
            "in_buffer": pd.array(self._buffered[1], dtype="boolean"),
        }

    @derived
    def event_table(self) -> gpd.GeoDataFrame:
        """The data, with each row's ``nearest_source``, ``source_distance`` and ``in_buffer``."""
        table, rows = self.data.copy(), self.recording.events.rows
        for name, values in self.of_events.items():
            if name in table:
                notify(f"In the table of events, the result {name} replaces the data's column.")
            table[name] = pd.Series(values, rows).reindex(range(len(table))).array
        return table

    # What the views draw. Unlike the results above, these do without sources.

    @derived
    def standings(self) -> gpd.GeoDataFrame | None:
        return self.source_table if self.siting.has_any else None

    @derived
    def exposed(self) -> InBuffers | None:
        return self.in_buffers if self.siting.has_any else None

    @derived
    def people_share(self) -> float | None:
        """The share of the people at risk who live in any buffer."""
        if not self.siting.has_any or self._others is None:
            return None
        inside = self._buffer.count(self.frame.positions(self.siting.some.xy), self._others)[1]
        return float(self._others.weights[inside].sum())

    @derived
    def event_classes(self) -> IntArray:
        events, siting = self.recording.events, self.siting
        classes = np.full(len(events), PLAIN)
        if siting.has_any:
            classes[self._buffered[1]] = BUFFERED
            classes[siting.placed.numbers[self._nearest[0]] == siting.selected_source] = CLAIMED
        classes[events.weights == 0] = EMPTY
        return classes

    @derived
    def drawn_rings(self) -> FloatArray:
        """The buffers; or with no sources, the radius about the event nearest to the middle."""
        if self.siting.has_any:
            return self._outlines
        xy = self.recording.events.counting.xy
        middle = np.hypot(*(xy - np.median(xy, axis=0)).T).argmin()
        return self._rings(Buffer(self.reach.used_radius), xy[[middle]])
