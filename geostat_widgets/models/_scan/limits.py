"""What counts as a cluster, beyond the size limits that a power study has too."""

from collections.abc import Callable
from functools import partial

import geopandas as gpd
import numpy as np
import shapely

from ...core._arrays import FloatArray
from ...core._messages import DataError, notify
from ...core._scan import SIGNS, Durations, Rules, Windows, build_windows, on_sphere
from ...geodata._frame import WGS84, point_coordinates
from .._live import Among, Part, derived
from .._regions import Windowing
from .._settings import Choice, Layer, Number, Switch, Whole
from .incidence import Incidence
from .tabling import Tabling
from .timing import Timing


class Limits(Part):
    incidence: Incidence
    tabling: Tabling
    timing: Timing
    windowing: Windowing

    direction = Choice(SIGNS, "high", help="Look for high rates, for low ones or for both.")
    max_radius = Number(
        None, positive=True, help="The largest radius of a cluster, in metres or the data's units."
    )
    min_cases = Whole(None, help="The fewest cases in a cluster of high rates.")
    centres = Layer(help="Points to centre the circles on, in the place of the regions' own.")
    prospective = Switch(False, help="Look only for clusters that last until the end of the study.")
    max_duration = Whole(None, least=1, help="The most periods that a cluster may last.")
    min_duration = Whole(1, least=1, help="The fewest periods that a cluster may last.")
    max_duration_share = Number(
        0.5, positive=True, most=0.9, help="With no max_duration: the longest share of the study."
    )

    def follow(self, changed: Among) -> None:
        if changed(Limits.max_duration_share):
            self.max_duration = None

    @derived
    def durations(self) -> Durations:
        calendar = self.timing.calendar
        limits = self.max_duration, self.min_duration, self.max_duration_share
        return Durations(self.prospective, *limits, 1.0 if calendar is None else calendar.first)

    @property
    def like_satscan(self) -> bool:
        conventions = self.tabling.conventions
        return self.timing.is_over_time if conventions is None else conventions == "satscan"

    @property
    def _is_spherical(self) -> bool:
        return self.like_satscan and self.data.crs is not None and self.data.crs.is_geographic

    def _positions(self, xy: FloatArray, own: gpd.GeoSeries) -> FloatArray:
        """Place points of the plane. If they are just the ``own`` ones, those are more exact."""
        if not self._is_spherical:
            return self.frame.positions(xy)
        lonlat = self.frame.to_crs(xy, WGS84)
        if (own.geom_type == "Point").all():
            exact = point_coordinates(np.asarray(own.values))
            lonlat = exact if np.allclose(exact, lonlat, rtol=0, atol=1e-6) else lonlat
        return on_sphere(lonlat)

    @derived
    def positions(self) -> FloatArray:
        """Where each region lies, for its distance from others."""
        regions = self.incidence
        return self._positions(regions.centroids, self.data.geometry.iloc[regions.grouping.leads])

    @derived
    def centres_xy(self) -> FloatArray:
        """The centres of the circles in the plane."""
        if self.centres is None:
            return self.incidence.centroids
        xy = point_coordinates(shapely.centroid(self.frame.project(self.centres)))
        if not len(xy) or not np.isfinite(xy).all():
            raise DataError("Some of the centres have no location. Leave those rows out.")
        return xy

    def rules(self, window: str) -> Rules:
        if self.prospective and not self.timing.is_over_time:
            notify("A scan in space alone has no last period, so prospective changes nothing.")
        layer = self.centres
        centres = None if layer is None else self._positions(self.centres_xy, layer.geometry)
        usual = 2 if self.like_satscan and window == "circular" else 0
        cases = usual if self.min_cases is None else self.min_cases
        manner = self.like_satscan, self.tabling.conventions == "satscan", self._is_spherical
        return Rules(self.direction, cases, self.max_radius, centres, *manner)

    def lay_out(self, window: str) -> Callable[..., Windows]:
        """Give what makes the windows from the regions' ``expected`` cases and the ``people``."""
        regions, (max_regions, max_share) = self.incidence.included, self.windowing.limits
        return partial(
            build_windows,
            self.positions,
            adjacency=None if window == "circular" else self.windowing.links,
            window=window,
            max_regions=max_regions,
            max_share=max_share,
            population=regions.population,
            labels=regions.labels,
            rules=self.rules(window),
        )
