"""From the rows of the data to regions with a centre, neighbours and expected cases."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import KDTree

from ...core._arrays import FloatArray, IntArray
from ...core._messages import DataError, collecting_notices, counted, first_few, notify
from ...core._scan.windows import as_amounts, as_shares
from ...geodata._frame import point_coordinates
from ...geodata._polygons import repair_polygons
from ...geodata._weights import contiguity, given_weights
from .._atlas.columns import naming_columns
from .._kriging.samples import drop_gaps
from .._labels import row_names
from .._live.derived import derived
from .._model import Model, numbers_in
from .._settings import Choice, Column, Number, Rows, Setting
from .columns import guess_baseline, guess_label

USUAL_REGIONS = 15


@dataclass(frozen=True, eq=False)
class Regions:
    """The rows that take part. `core` numbers them from 0, in this order."""

    rows: IntArray
    labels: list[Any]
    positions: FloatArray
    expected: FloatArray
    population: FloatArray | None

    def spread(self, values: Any, length: int, fill: Any = np.nan) -> np.ndarray:
        """Lay values out over all ``length`` rows of the data."""
        everywhere = np.full(length, fill)
        everywhere[self.rows] = values
        return everywhere


class Adjacency(Setting):
    def validate(self, model: Any, value: Any) -> sparse.csr_array:
        is_dense = isinstance(value, np.ndarray) and value.ndim == 2 and value.dtype.kind in "biuf"
        return given_weights(sparse.csr_array(value) if is_dense else value, model.data)


class RegionState(Model):
    population = Column(help="The people at risk in each region.")
    expected = Column(help="The cases that each region should have, if you know them already.")
    label = Column(help="The column that names the regions.")
    excluded = Rows((), help="The rows that are left out of everything.")
    contiguity = Choice(
        ("vertex", "touch"),
        None,
        help="Whether neighbours must share a corner point, as in R's spdep, or need only touch.",
    )
    adjacency = Adjacency(help="Your own neighbours: a matrix, a libpysal Graph or a GAL file.")
    max_regions = Number(least=1, whole=True, help="K, the most regions that a cluster may have.")
    max_share = Number(
        positive=True, most=1, help="The largest share of the population that a cluster may hold."
    )
    alpha = Number(
        0.05, positive=True, most=0.5, help="A cluster is significant if its p is at most this."
    )
    seed = Number(0, least=0, whole=True, help="The same seed gives the same random results.")

    def _accept(self, data: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        self._has_polygons = not data.geom_type.dropna().isin(["Point", "MultiPoint"]).all()
        return repair_polygons(data) if self._has_polygons else data

    def _region_defaults(self, given: Mapping[str, Any], cases: Any) -> dict[str, Any]:
        defaults: dict[str, Any] = {"label": guess_label(self.data)}
        is_open = not given.keys() & {"population", "expected"}
        self._guesses = guess_baseline(self.data, cases) if is_open else {}
        defaults |= self._guesses
        if given.get("max_share") is None:
            defaults["max_regions"] = USUAL_REGIONS
        return defaults

    def _follow(self, changed: set[str]) -> dict[str, Any]:
        follow: dict[str, Any] = {}
        for name, other in (("population", "expected"), ("expected", "population")):
            if name in changed and getattr(self, name) is not None:
                follow[other] = None
        return follow

    @derived("max_regions", "max_share")
    def _limits(self) -> tuple[int | None, float | None]:
        if self.max_regions is None and self.max_share is None:
            return USUAL_REGIONS, None
        return self.max_regions, self.max_share

    @derived()
    def _xy(self) -> FloatArray:
        """Each row's centroid in the frame's plane, NaN if it has none."""
        return point_coordinates(shapely.centroid(self._frame.project(self.data)))

    @derived("_xy")
    def _shapes(self) -> np.ndarray:
        """What stands for each row on the map: its polygon, or the ground nearest to its point."""
        return self._frame.project(self.data) if self._has_polygons else _nearest_ground(self._xy)

    @derived("label")
    def _names(self) -> list[str]:
        """What each row is called on the screen. A name that repeats gets its index."""
        return row_names(self.data, self.label)

    def _usable_rows(self, *columns: Any) -> tuple[int, ...]:
        index, usable = self.data.index, np.ones(len(self.data), dtype=bool)
        usable[list(self.excluded)] = False
        drop_gaps(usable, np.isfinite(self._xy[:, 0]), index, "having no location")
        for name in (name for name in columns if name is not None):
            known = np.isfinite(numbers_in(self.data, name))
            drop_gaps(usable, known, index, f"a missing or infinite {name}")
        if usable.sum() < 2:
            raise DataError(
                f"A scan compares regions, so it needs at least 2, not {usable.sum()}. "
                "Choose columns with fewer gaps, or exclude fewer rows."
            )
        return tuple(np.flatnonzero(usable).tolist())

    @derived("_xy", "excluded", "population", "expected")
    def _rows(self) -> tuple[int, ...]:
        """A tuple, so that the neighbours are kept while the rows stay the same."""
        return self._usable_rows(self.population, self.expected)

    @derived("_rows")
    def _regions(self) -> Regions:
        rows = np.array(self._rows)
        labels = list(self.data.index[rows])
        guesses = [f"{k} = {v}" for k, v in self._guesses.items() if getattr(self, k) == v]
        if guesses:
            notify(f"The columns were guessed: {', '.join(guesses)}.")

        def amounts(name: Any) -> FloatArray:
            column = as_amounts(numbers_in(self.data, name)[rows], str(name), labels=labels)
            as_shares(column, str(name))
            return column

        population = None if self.population is None else amounts(self.population)
        expected = population if self.expected is None else amounts(self.expected)
        if expected is None:
            notify("With no population and no expected counts, every region expects the same.")
            expected = np.ones(len(rows))
        return Regions(rows, labels, self._frame.positions(self._xy[rows]), expected, population)

    @derived("_rows", "contiguity", "adjacency")
    def _links(self) -> sparse.csr_array:
        """Who borders whom, among the regions."""
        rows = np.array(self._rows)
        if self.adjacency is not None:
            return self.adjacency[rows][:, rows]
        if not self._has_polygons:
            notify("Points have no borders, so those of a Delaunay triangle count as neighbours.")
            return _triangulated(self._xy[rows])
        shapes, labels = np.asarray(self.data.geometry.values)[rows], list(self.data.index[rows])
        if self.contiguity is not None:
            return contiguity(shapes, by_vertex=self.contiguity == "vertex", labels=labels)
        return _by_vertex_if_sound(shapes, labels)

    def _per_region(self, columns: Mapping[str, Any]) -> gpd.GeoDataFrame:
        """Put results beside the names, codes and shapes, with the data's index."""
        table, code = {"name": self._names, **columns}, naming_columns(self.data)["code_column"]
        if code is not None and code not in table:
            table[code] = self.data[code].array
        return gpd.GeoDataFrame(table, self.data.index, geometry=self.data.geometry.values)


def _by_vertex_if_sound(shapes: np.ndarray, labels: list[Any]) -> sparse.csr_array:
    """Follow spdep, unless the file's borders are so untidy that it would lose most neighbours."""
    by_vertex = contiguity(shapes, by_vertex=True, labels=labels)
    with collecting_notices() as notices:
        touching = contiguity(shapes, labels=labels)
    first, second = sparse.triu(touching - by_vertex).nonzero()
    if not len(first):
        return by_vertex
    pairs = first_few((f"{labels[i]}–{labels[j]}" for i, j in zip(first, second, strict=True)), 3)
    fact = f"{counted(len(first), 'pair')} of regions touch but share no corner point ({pairs})."
    if 2 * by_vertex.nnz >= touching.nnz:
        notify(
            f"{fact} As in spdep, they are not neighbours. "
            'To link them, let neighbours touch anywhere: contiguity="touch".'
        )
        return by_vertex
    for text in (*notices, f"{fact} As that is most of them, they count as neighbours."):
        notify(text)
    return touching


def _nearest_ground(xy: FloatArray) -> np.ndarray:
    located = np.isfinite(xy[:, 0])
    places = shapely.multipoints(np.unique(xy[located], axis=0))
    rim = 0.04 * float(np.ptp(xy[located], axis=0).max()) or 1.0
    ground = shapely.buffer(shapely.convex_hull(places), rim)
    cells = shapely.get_parts(shapely.voronoi_polygons(places, extend_to=ground))
    cells = shapely.intersection(shapely.make_valid(cells), ground) if len(cells) else [ground]
    tree, shapes = shapely.STRtree(cells), np.full(len(xy), None)
    shapes[located] = tree.geometries[tree.nearest(shapely.points(xy[located]))]
    return shapes


def _triangulated(xy: FloatArray) -> sparse.csr_array:
    """Link points along Delaunay edges, and those at one place to each other."""
    places, place = np.unique(xy, axis=0, return_inverse=True)
    edges = shapely.delaunay_triangles(shapely.multipoints(places), only_edges=True)
    ends = KDTree(places).query(shapely.get_coordinates(edges))[1].reshape(-1, 2)
    graph = sparse.csr_array((np.ones(len(ends)), ends.T), shape=(len(places), len(places)))
    graph = graph + graph.T + sparse.eye_array(len(places), format="csr")
    return graph[place.ravel()][:, place.ravel()]
