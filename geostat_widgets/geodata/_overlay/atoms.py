"""Atoms: the parts into which source zones are cut by targets."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy import sparse

from ...core._arrays import BoolArray, FloatArray, IntArray
from ...core._messages import DataError, counted, notify, number
from .pieces import overlaps, pieces

NOTABLE_SHARE = 0.01
"""An overlap or gap below this share of a zone is taken for imprecise drawing."""
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Atoms:
    """Polygons that make up the sources, each within one source.

    ``membership`` is (targets, atoms), with 1 where a target holds an atom. An atom is in several
    targets where those overlap, and in none if it is the rest of a source beyond all targets.
    """

    shapes: np.ndarray
    areas: FloatArray
    source: IntArray
    membership: sparse.csr_array

    def __len__(self) -> int:
        return len(self.shapes)

    @cached_property
    def xy(self) -> FloatArray:
        return shapely.get_coordinates(shapely.centroid(self.shapes))

    @cached_property
    def outside(self) -> BoolArray:
        return self.membership.sum(axis=0) == 0


def overlay(
    sources: np.ndarray, targets: np.ndarray, sliver: float = 1e-6, *, disjoint: bool = False
) -> Atoms:
    """Cut sources by targets, both valid polygons or None, in one plane.

    A piece below the share ``sliver`` of both its source and its target is left out.
    ``disjoint`` promises that no targets overlap.

    >>> atoms = overlay(shapely.box([0], 0, 3, 1), shapely.box([0, 1], 0, [1, 1.5], 1))
    >>> atoms.areas.tolist(), atoms.outside.tolist()
    ([1.0, 0.5, 1.5], [False, False, True])
    """
    faces, holding = _faces(targets, disjoint)
    cut = pieces(sources, faces)
    source_areas = shapely.area(sources)
    smaller = np.minimum(source_areas[cut.first], shapely.area(faces)[cut.second])
    thin = cut.areas < max(sliver, _ROUNDING) * smaller
    if thin.all():
        raise DataError(
            "The targets do not overlap any source zone. Check that both layers cover the same "
            "region, and that each has the right CRS."
        )
    uncovered = 1 - np.bincount(cut.first, cut.areas, len(sources)) / source_areas
    lost = np.bincount(cut.first, ~thin, len(sources)) == 0
    partial = np.flatnonzero((uncovered > max(sliver, _ROUNDING)) | (lost & (source_areas > 0)))
    bounds = np.searchsorted(cut.first, [partial, partial + 1]).T
    rests = np.array(
        [
            sources[row]
            if lost[row]
            else shapely.difference(sources[row], shapely.union_all(faces[cut.second[start:stop]]))
            for row, (start, stop) in zip(partial, bounds, strict=True)
        ],
        dtype=object,
    )
    partial, rests = partial[shapely.area(rests) > 0], rests[shapely.area(rests) > 0]
    _report_slivers(cut.areas[thin & (cut.areas > _ROUNDING * smaller)], np.nansum(source_areas))
    shapes = np.concatenate([cut.shapes[~thin], rests])
    nowhere = sparse.csr_array((len(targets), len(rests)))
    membership = sparse.hstack([holding[:, cut.second[~thin]], nowhere], format="csr")
    source = np.concatenate([cut.first[~thin], partial])
    return Atoms(shapes, shapely.area(shapes), source, membership)


def _report_slivers(areas: FloatArray, total: float) -> None:
    if len(areas):
        notify(
            f"{counted(len(areas), 'sliver was', 'slivers were')} left out of the overlay "
            f"({number(100 * areas.sum() / total, 2)} % of the area). Each zone's other pieces "
            "share its whole value."
        )


def _faces(targets: np.ndarray, disjoint: bool) -> tuple[np.ndarray, sparse.csr_array]:
    """Split overlapping targets into faces that do not overlap, and say which holds which."""
    tangled = np.empty(0, dtype=np.int64)
    if not disjoint:
        tangled = np.union1d(*overlaps(targets, NOTABLE_SHARE))
    if not len(tangled):
        return targets, sparse.eye_array(len(targets), format="csr")
    notify(
        f"{len(tangled):,} targets overlap one another. Each gets all that lies in it, so their "
        "counts add up to more than the sources'."
    )
    borders = shapely.get_parts(shapely.union_all(shapely.boundary(targets[tangled])))
    split = shapely.get_parts(shapely.polygonize(borders))
    tree = shapely.STRtree(shapely.point_on_surface(split))
    owner, face = tree.query(targets[tangled], "contains")
    used, face = np.unique(face, return_inverse=True)
    plain = np.setdiff1d(np.arange(len(targets)), tangled)
    rows = np.concatenate([plain, tangled[owner]])
    columns = np.concatenate([np.arange(len(plain)), len(plain) + face])
    faces = np.concatenate([targets[plain], split[used]])
    return faces, sparse.csr_array(
        (np.ones(len(rows)), (rows, columns)), (len(targets), len(faces))
    )
