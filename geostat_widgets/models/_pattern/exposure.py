"""Which source each event is nearest to, and which events lie in the sources' buffers."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import Geod

from ...core._arrays import BoolArray, FloatArray, IntArray
from ...core._messages import DataError, notify
from ...core._pattern.buffers import CORNERS, Buffer
from ...core._pattern.nearest import nearest_sources
from ...core._pattern.points import Pattern
from ...core._variogram.model import NO_DIRECTIONS
from .._live.derived import derived
from .._settings import Number, Switch
from .association import AssociationState
from .density import rounded


class InBuffers(NamedTuple):
    """The ``events`` in any buffer, their ``share`` of all, and the buffers' of the window."""

    events: float
    share: float
    area_share: float


class ExposureState(AssociationState):
    radius = Number(positive=True, help="The radius of the buffer around each source.")
    stretch = Number(
        1.0,
        least=1,
        most=20,
        help="A buffer's length along the wind over its width; its area stays.",
    )
    wind_from = Number(270.0, help="Where the prevailing wind comes from, clockwise from north.")
    downwind = Switch(True, help="Let a stretched buffer trail downwind of its source.")

    @derived("radius", "_max_radius")
    def _radius(self) -> float:
        return self.radius or rounded(self._max_radius / 2, 1)

    @derived("_radius", "stretch", "wind_from", "downwind")
    def _buffer(self) -> Buffer:
        if self.stretch == 1:
            return Buffer(self._radius)
        if self._frame.chords:
            raise DataError(NO_DIRECTIONS)
        return Buffer(self._radius, self.stretch, self.wind_from, self.downwind)

    @derived("_events")
    def _measured(self) -> Pattern:
        """The events where distances are measured: in the plane, or in space for chords."""
        return Pattern(self._frame.positions(self._events.xy), self._events.weights)

    @derived("_measured", "_sources")
    def _nearest(self) -> tuple[IntArray, FloatArray]:
        sources = self._some_sources.xy
        if len(np.unique(sources, axis=0)) < len(sources):
            notify("Some sources share a location. The first of them gets the nearest events.")
        return nearest_sources(self._frame.positions(sources), self._measured.xy)

    @derived("_measured", "_sources", "_buffer")
    def _buffered(self) -> tuple[FloatArray, BoolArray]:
        return self._buffer.count(self._frame.positions(self._some_sources.xy), self._measured)

    def _rings(self, buffer: Buffer, centres: FloatArray) -> FloatArray:
        """Give the (centres, corners, 2) outlines of a buffer in the plane."""
        if not self._frame.chords or not len(centres):
            return buffer.outlines(centres)
        earth = Geod(ellps="WGS84")
        arc = 2 * earth.a * np.arcsin(min(buffer.radius / (2 * earth.a), 0.99))
        lon, lat = np.repeat(self._frame.to_map(centres), CORNERS, axis=0).T
        bearings = np.tile(np.linspace(360, 0, CORNERS, endpoint=False), len(centres))
        ends = np.column_stack(earth.fwd(lon, lat, bearings, np.full(len(lon), arc))[:2])
        return self._frame.from_map(ends).reshape(-1, CORNERS, 2)

    @derived("_sources", "_buffer")
    def _outlines(self) -> FloatArray:
        return self._rings(self._buffer, self._sources.xy)

    @derived("_buffered", "_outlines")
    def in_buffers(self) -> InBuffers:
        """The events in any buffer, each counted once."""
        weights, window = self._events.weights, self._window_shape
        inside = float(weights[self._buffered[1]].sum())
        covered = shapely.union_all(shapely.make_valid(shapely.polygons(self._outlines)))
        return InBuffers(
            inside, inside / float(weights.sum()), (covered & window).area / window.area
        )

    @derived("_nearest", "_buffered")
    def source_table(self) -> gpd.GeoDataFrame:
        """Each source's ``rank``, the events ``nearest`` to it, and those ``in_buffer``."""
        sources, weights, (source, distance) = self._sources, self._events.weights, self._nearest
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
        points = shapely.points(self._in_data_crs(sources.xy))
        return gpd.GeoDataFrame(columns, index=sources.index, geometry=points, crs=self.data.crs)

    @derived("source_table")
    def ranking(self) -> gpd.GeoDataFrame:
        """`source_table` in order of rank."""
        return self.source_table.sort_values("rank", kind="stable")

    @derived("source_table", "_outlines")
    def buffers(self) -> gpd.GeoDataFrame:
        """Each source's buffer as a polygon, with the events ``in_buffer``."""
        table = self.source_table[["source", "in_buffer"]]
        rings = self._in_data_crs(self._outlines).reshape(self._outlines.shape)
        if self.data.crs is not None and self.data.crs.is_geographic:
            rings[..., 0] = np.unwrap(rings[..., 0], period=360)
        return gpd.GeoDataFrame(table, geometry=shapely.polygons(rings), crs=self.data.crs)

    @derived("_nearest", "_buffered")
    def event_table(self) -> gpd.GeoDataFrame:
        """The data, with each row's ``nearest_source``, ``source_distance`` and ``in_buffer``."""
        table, (source, distance) = self.data.copy(), self._nearest
        columns = {
            "nearest_source": pd.array(self._sources.names, dtype="string")[source],
            "source_distance": distance,
            "in_buffer": pd.array(self._buffered[1], dtype="boolean"),
        }
        for name, values in columns.items():
            if name in table:
                notify(f"In the table of events, the result {name} replaces the data's column.")
            table[name] = pd.Series(values, self._events.rows).reindex(range(len(table))).array
        return table
