"""The events, their weights, and the window in which they could have been seen."""

from copy import copy
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely

from ...core._arrays import FloatArray, IntArray
from ...core._messages import DataError, counted, first_few, notify, number, pass_on, warn
from ...core._pattern import Pattern, StandIn, Window
from ...geodata._polygons import repair_polygons
from ...geodata._roles import guess_weights
from ...geodata._tables import drop_gaps, numbers_in
from .._common import Exclusion
from .._live import Among, Part, derived
from .._naming import NameColumns
from .._settings import Choice, Column, Layer
from .people import People
from .sources import Siting, points_of


@dataclass(frozen=True, eq=False)
class Events(Pattern):
    """The ``rows`` of the data that take part, in the frame's plane."""

    rows: IntArray


class Recording(Part):
    siting: Siting
    people: People
    naming: NameColumns
    exclusion: Exclusion

    weights = Column(help="The column that says how many events each row stands for.")
    window = Layer(help="The polygons of the area in which events could have been recorded.")
    cover = Choice(
        ("hull", "box"), "hull", help="The shape around all points that stands in for a window."
    )

    def set_defaults(self, given: Among) -> None:
        self.weights = guess_weights(self.dataset.roles).column
        if self.weights == self.people.case_column:
            self.weights = None

    def follow(self, changed: Among) -> None:
        if changed(People.case_column) and self.weights == self.people.case_column:
            self.weights = None

    @property
    def noun(self) -> str:
        """What is counted."""
        if self.weights is not None:
            return str(self.weights)
        return "events" if self.people.case_column is None else "cases"

    @property
    def heading(self) -> str:
        return self.noun[:1].upper() + self.noun[1:]

    @derived
    def xy(self) -> FloatArray:
        if self.frame.chords:
            notify(
                "Over so wide an area, buffers and distances to sources are chords, but the "
                "density, K and the tests are measured on an equal-area plane, whose lengths are "
                "off by over 1 %. For exact figures, analyse a smaller region."
            )
        return points_of(self.data, self.frame, "event", self.naming.names)

    @derived
    def used_window(self) -> Window:
        """Moving a source leaves it alone, or a drag would change the density too."""
        if not self.exclusion.kept().any():
            raise DataError("Every row is excluded. Restore some.")
        if self.window is not None:
            pass_on("Window", self.window.attrs.get("notices", ()))
            return Window(self._joined(self.window))
        own = np.vstack([self.xy[self.exclusion.kept()], self.people.extent])
        own, sources = (xy[np.isfinite(xy).all(axis=1)] for xy in (own, self.siting.given.xy))
        xy = np.vstack([own, sources])
        window = StandIn(xy, self.cover)
        if 0 < np.ptp(own, axis=0).max() < np.ptp(xy, axis=0).max() / 5:
            warn(
                "Some sources lie far from all events, and stretch the window. Check their CRS, "
                "or give a window."
            )
        kind = "convex hull of" if self.cover == "hull" else "box around"
        notify(
            f"No window is given, so a slightly widened {kind} all points stands in "
            f"({self.area_text(window.area)})."
            + " K and the tests depend on it."
            * (self.people.kind is None)
        )
        return window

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
        window = self.used_window
        names, usable = self.naming.names, np.isfinite(self.xy.sum(axis=1)) & self.people.marked[0]
        inside = usable.copy()
        inside[usable] = window.holds(self.xy[usable])
        if not inside.any():
            raise DataError("No event lies in the window. Check its CRS, or choose another window.")
        drop_gaps(usable, inside, names, "lying outside the window")
        weights = np.ones(len(names))
        if self.weights is not None:
            weights = numbers_in(self.data, self.weights)
            drop_gaps(usable, np.isfinite(weights), names, f"a missing or infinite {self.weights}")
            self._check_weights(np.where(usable, weights, np.nan))
        rows = np.flatnonzero(usable)
        return Events(self.xy[rows], weights[rows], rows)

    def _check_weights(self, weights: FloatArray) -> None:
        if len(negative := np.flatnonzero(weights < 0)):
            raise DataError(
                f"{self.weights} is negative in {counted(len(negative), 'row')} "
                f"({first_few(self.naming.names[negative])}), so it cannot count events. "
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
