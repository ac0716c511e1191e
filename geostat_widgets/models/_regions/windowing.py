"""Which groups of regions a scan tries, and which of them count as a finding."""

from typing import Any

import numpy as np
from scipy import sparse

from ...core._messages import DataError, notify
from ...core._scan import Windows, build_windows
from ...geodata._places import first_of_place
from ...geodata._region_geometry import by_vertex_if_sound, triangulated
from ...geodata._weights import contiguity, given_weights
from .._common import Exclusion
from .._live import Among, Part, Setting, derived
from .._settings import Choice, Number, Whole
from .grouping import Grouping
from .regions import Regions

USUAL_REGIONS = 15


class Adjacency(Setting[sparse.csr_array | None]):
    def validate(self, model: Any, value: Any) -> sparse.csr_array:
        is_dense = isinstance(value, np.ndarray) and value.ndim == 2 and value.dtype.kind in "biuf"
        source, data = sparse.csr_array(value) if is_dense else value, model.data
        try:
            return given_weights(source, data, links_only=True)
        except DataError:
            firsts = np.unique(first_of_place(np.asarray(data.geometry.values)))
            if len(firsts) == len(data):
                raise
        # The neighbours of a long table may be those of its places.
        links = given_weights(source, data.iloc[firsts], links_only=True).tocoo()
        ends = firsts[links.row], firsts[links.col]
        return sparse.csr_array((links.data, ends), shape=(len(data), len(data)))


class Windowing(Part):
    regions: Regions

    contiguity = Choice(
        ("vertex", "touch"),
        None,
        help="Whether neighbours must share a corner point, as in R's spdep, or need only touch.",
    )
    adjacency = Adjacency(
        help="Your own neighbours: a matrix, a libpysal Graph or a GAL or GWT file."
    )
    max_regions = Whole(None, least=1, help="K, the most regions that a cluster may have.")
    max_share = Number(
        None,
        positive=True,
        most=1,
        help="The largest share of the population that a cluster may hold.",
    )

    def set_defaults(self, given: Among) -> None:
        if self.max_share is None:
            self.max_regions = USUAL_REGIONS

    @derived
    def limits(self) -> tuple[int | None, float | None]:
        if self.max_regions is None and self.max_share is None:
            return USUAL_REGIONS, None
        return self.max_regions, self.max_share

    @derived
    def links(self) -> sparse.csr_array:
        """Who borders whom, among the regions."""
        regions = self.regions
        if self.adjacency is not None:
            return regions.grouping.links(self.adjacency)
        if not regions.has_polygons:
            notify("Points have no borders, so those of a Delaunay triangle count as neighbours.")
            return triangulated(regions.centroids)
        (rows, region), names = regions.pieces, regions.labels
        shapes, labels = np.asarray(self.data.geometry.values)[rows], [names[at] for at in region]
        if self.contiguity is None:
            links = by_vertex_if_sound(shapes, labels)
        else:
            links = contiguity(shapes, by_vertex=self.contiguity == "vertex", labels=labels)
        is_whole = len(rows) == len(names)
        return links if is_whole else Grouping.by(region, range(len(rows))).links(links)

    def windows(self, kind: str, people: float = np.inf) -> Windows:
        regions = self.regions.included
        links = None if kind == "circular" else self.links
        layout = regions.positions, regions.expected, links
        return build_windows(
            *layout, kind, *self.limits, regions.population, people, regions.labels
        )


WINDOW_SETTINGS = Exclusion.excluded, Regions.population, Regions.expected, *Windowing.settings()
"""All that shapes the windows."""


class Significance(Part):
    alpha = Number(
        0.05, positive=True, most=0.5, help="A cluster is significant if its p is at most this."
    )
