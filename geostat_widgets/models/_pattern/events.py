"""The events, their weights, and the window in which they could have been seen."""

from copy import copy
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely

from ...core._arrays import FloatArray, IntArray
from ...core._messages import DataError, counted, first_few, notify, number, pass_on, warn
from ...core._pattern import Pattern, Window
from ...geodata._polygons import repair_polygons
from ...geodata._roles import guess_weights
from ...geodata._tables import drop_gaps, numbers_in
from .._live import Among, Part, derived
from .._settings import Choice, Column, Layer
from .sources import Siting, points_of

_MOST_WIDENING = 1.2


@dataclass(frozen=True, eq=False)
class Events(Pattern):
    """The ``rows`` of the data that take part, in the frame's plane."""

    rows: IntArray


class Recording(Part):
    siting: Siting

    weights = Column(help="The column that says how many events each row stands for.")
    window = Layer(help="The polygons of the area in which events could have been recorded.")
    cover = Choice(
        ("hull", "box"), "hull", help="The shape around all points that stands in for a window."
    )

    def set_defaults(self, given: Among) -> None:
        self.weights = guess_weights(self.dataset.roles).column

    @property
    def noun(self) -> str:
        """What is counted."""
        return "events" if self.weights is None else str(self.weights)

    @property
    def heading(self) -> str:
        return self.noun[:1].upper() + self.noun[1:]

    @derived
    def _xy(self) -> FloatArray:
        if self.frame.chords:
            notify(
                "Over so wide an area, buffers and distances to sources are chords, but the "
                "density, K and the tests are measured on an equal-area plane, whose lengths are "
                "off by over 1 %. For exact figures, analyse a smaller region."
            )
        return points_of(self.data, self.frame, "event")

    @derived
    def used_window(self) -> Window:
        """Moving a source leaves it alone, or a drag would change the density too."""
        if self.window is not None:
            pass_on("Window", self.window.attrs.get("notices", ()))
            return Window(self._joined(self.window))
        xy = np.vstack([self._xy, self.siting.given.xy])
        xy = xy[np.isfinite(xy).all(axis=1)]
        shape = _around(xy, self.cover)
        own = np.ptp(self._xy[np.isfinite(self._xy).all(axis=1)], axis=0).max()
        if 0 < own < np.ptp(xy, axis=0).max() / 5:
            warn(
                "Some sources lie far from all events, and stretch the window. Check their CRS, "
                "or give a window."
            )
        kind = "convex hull of" if self.cover == "hull" else "box around"
        notify(
            f"No window is given, so a slightly widened {kind} all points stands in "
            f"({self.area_text(shape.area)}). K and the tests depend on it."
        )
        return Window(shape)

    def _joined(self, layer: gpd.GeoDataFrame) -> shapely.Geometry:
        try:
            polygons = repair_polygons(layer)
        except DataError as error:
            raise DataError(f"The window cannot be used. {error}") from None
        shapes = self.frame.project(polygons)
        if not np.isfinite(shapely.get_coordinates(shapes)).all():
            raise DataError("The window lies far from the events. Check its CRS.")
        # Projecting can fold a hairline sliver over.
        valid = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
        return shapely.union_all(valid)

    @property
    def window_shape(self) -> shapely.Geometry:
        """A copy, since preparing a geometry that threads share is not safe."""
        return copy(self.used_window.shape)

    @derived
    def study_area(self) -> gpd.GeoDataFrame:
        """The window in use, in the data's CRS, with its true ``area``."""
        window, crs = self.used_window, self.data.crs
        shape = shapely.transform(window.shape, lambda xy: self.frame.to_crs(xy, crs))
        return gpd.GeoDataFrame({"area": [window.area]}, geometry=[shape], crs=crs)

    @derived
    def events(self) -> Events:
        index, usable = self.data.index, np.isfinite(self._xy.sum(axis=1))
        inside = usable.copy()
        inside[usable] = self.used_window.holds(self._xy[usable])
        if not inside.any():
            raise DataError("No event lies in the window. Check its CRS, or choose another window.")
        drop_gaps(usable, inside, index, "lying outside the window")
        weights = np.ones(len(index))
        if self.weights is not None:
            weights = numbers_in(self.data, self.weights)
            drop_gaps(usable, np.isfinite(weights), index, f"a missing or infinite {self.weights}")
            self._check_weights(np.where(usable, weights, np.nan))
        rows = np.flatnonzero(usable)
        return Events(self._xy[rows], weights[rows], rows)

    def _check_weights(self, weights: FloatArray) -> None:
        if len(negative := np.flatnonzero(weights < 0)):
            raise DataError(
                f"{self.weights} is negative in {counted(len(negative), 'row')} "
                f"({first_few(self.data.index[negative])}), so it cannot count events. "
                "Choose other weights."
            )
        if not (weights > 0).any():
            raise DataError(f"{self.weights} is 0 or missing everywhere. Choose other weights.")
        zeros = int((weights == 0).sum())
        rest = f" {counted(zeros, 'row has', 'rows have')} none." if zeros else ""
        notify(f"Rows are weighted by {self.weights}.{rest}")

    def area_text(self, area: float) -> str:
        return f"{number(area / self.area_unit[0])} {self.area_unit[1]}"

    @property
    def area_unit(self) -> tuple[float, str]:
        """The size and name of the area that densities are given for."""
        return (1.0, "unit²") if self.frame.crs is None else (1e6, "km²")


def _around(xy: FloatArray, cover: str) -> shapely.Geometry:
    """Estimate the window from the points in it, which fall short of its edge."""
    hull = shapely.convex_hull(shapely.linestrings(np.vstack([xy, xy[:1]])))
    if not hull.length:
        raise DataError("All points lie at one location, so they span no area. Give a window.")
    shape = hull if cover == "hull" else hull.envelope
    if shape.area < 1e-4 * hull.length**2:
        notify("The points lie along one line, so the window is a strip around it.")
        strip = hull.buffer(hull.length / 50, 4)
        return strip if cover == "hull" else strip.envelope
    # Ripley and Rasson's factor, from the share of the points that the outline rests on.
    on_outline = len(shape.exterior.coords) - 1
    factor = max(1 - on_outline / len(xy), _MOST_WIDENING**-2) ** -0.5
    centre = shapely.get_coordinates(shape.centroid)
    return shapely.transform(shape, lambda corners: centre + factor * (corners - centre))
