"""Atoms: the parts into which source zones are cut by targets."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy import sparse

from ...core._arrays import BoolArray, FloatArray, IntArray
from ...core._messages import DataError, counted, notify, number
from ...core._work import checkpoint
from .pieces import Pieces, overlap_shares, pieces, sure_areas

NOTABLE_SHARE = 0.01
"""An overlap or gap below this share of a zone is taken for imprecise drawing."""
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class _Rests:
    """What some sources have beyond all their pieces. A ``lost`` one has slivers alone."""

    cut: Pieces
    lost: BoolArray

    def shapes(self, rows: IntArray) -> np.ndarray:
        sources, faces = self.cut.sets
        shapes = sources[rows]
        for k in np.flatnonzero(~self.lost[rows]):
            checkpoint()
            start, stop = np.searchsorted(self.cut.first, [rows[k], rows[k] + 1])
            covered = shapely.union_all(faces[self.cut.second[start:stop]])
            shapes[k] = shapely.difference(shapes[k], covered)
        return shapes


@dataclass(frozen=True, eq=False)
class Atoms:
    """Polygons that make up the sources, each within one source.

    ``membership`` is (targets, atoms), with 1 where a target holds an atom. An atom is in several
    targets where those overlap, and in none if it is the rest of a source beyond all targets.
    """

    areas: FloatArray
    source: IntArray
    membership: sparse.csr_array
    _pieces: Pieces
    _rests: _Rests

    def __len__(self) -> int:
        return len(self.areas)

    @cached_property
    def shapes(self) -> np.ndarray:
        """Areal weighting needs the areas alone, so the shapes are cut when first read."""
        rests = self._rests.shapes(self.source[len(self._pieces.areas) :])
        return np.concatenate([self._pieces.shapes, rests])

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
    faces, holding, smudged = _faces(targets, disjoint)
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
    rests = _Rests(cut, lost)
    left = np.where(lost, 1.0, uncovered) * source_areas
    # Faces that overlap a little would be taken off twice.
    blurred = np.bincount(cut.first, smudged[cut.second], len(sources))[partial] > 1
    doubtful = partial[blurred | (left[partial] < sure_areas(sources[partial]))]
    left[doubtful] = shapely.area(rests.shapes(doubtful))
    partial = partial[left[partial] > 0]
    _report_slivers(cut.areas[thin & (cut.areas > _ROUNDING * smaller)], np.nansum(source_areas))
    kept, nowhere = cut.take(~thin), sparse.csr_array((len(targets), len(partial)))
    membership = sparse.hstack([holding[:, kept.second], nowhere], format="csr")
    areas, source = np.append(kept.areas, left[partial]), np.append(kept.first, partial)
    return Atoms(areas, source, membership, kept, rests)


def _report_slivers(areas: FloatArray, total: float) -> None:
    if len(areas):
        notify(
            f"{counted(len(areas), 'sliver was', 'slivers were')} left out of the overlay "
            f"({number(100 * areas.sum() / total, 2)} % of the area). Each zone's other pieces "
            "share its whole value."
        )


def _faces(targets: np.ndarray, disjoint: bool) -> tuple[np.ndarray, sparse.csr_array, BoolArray]:
    """Split overlapping targets into faces, and say which holds which.

    Slight overlaps stay. The last result tells which faces may have one.
    """
    whole = sparse.eye_array(len(targets), format="csr")
    smudged = np.zeros(len(targets), dtype=bool)
    if disjoint:
        return targets, whole, smudged
    i, j, shares = overlap_shares(targets)
    slight = shares <= NOTABLE_SHARE
    smudged[i[slight]] = smudged[j[slight]] = True
    tangled = np.union1d(i[~slight], j[~slight])
    if not len(tangled):
        return targets, whole, smudged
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
    holding = sparse.csr_array((np.ones(len(rows)), (rows, columns)), (len(targets), len(faces)))
    return faces, holding, smudged @ holding > 0
