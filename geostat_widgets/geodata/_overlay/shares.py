"""How the rows of a layer of population or covariates spread over the atoms."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely
from scipy import sparse

from ...core._arrays import FloatArray
from .atoms import Atoms
from .pieces import only, pieces


@dataclass(frozen=True, eq=False)
class Shares:
    """``matrix`` is (atoms, rows): the share of each row that lies in each atom.

    ``sizes`` holds each row's area, or 1 for a point.
    """

    matrix: sparse.csr_array
    sizes: FloatArray

    @classmethod
    def of_sources(cls, atoms: Atoms, count: int) -> Self:
        sizes = np.bincount(atoms.source, atoms.areas, count).astype(np.float64)
        entries = atoms.areas / sizes[atoms.source], (np.arange(len(atoms)), atoms.source)
        return cls(sparse.csr_array(entries, (len(atoms), count)), sizes)

    @classmethod
    def of_targets(cls, atoms: Atoms, shapes: np.ndarray) -> Self:
        target, atom = atoms.membership.nonzero()
        sizes = np.nan_to_num(shapely.area(shapes))
        return cls._once(atoms, atom, target, atoms.areas[atom] / sizes[target], sizes)

    @classmethod
    def of_polygons(cls, atoms: Atoms, shapes: np.ndarray) -> Self:
        cut, sizes = pieces(atoms.shapes, shapes), np.nan_to_num(shapely.area(shapes))
        # Where borders coincide, rounding must not put people into the empty zone next door.
        real = cut.areas > 1e-9 * np.minimum(atoms.areas[cut.first], sizes[cut.second])
        atom, row = cut.first[real], cut.second[real]
        return cls._once(atoms, atom, row, cut.areas[real] / sizes[row], sizes)

    @classmethod
    def of_points(cls, atoms: Atoms, xy: FloatArray) -> Self:
        points = only(shapely.points(np.nan_to_num(xy)), np.isfinite(xy.sum(axis=1)))
        atom, row = shapely.STRtree(points).query(atoms.shapes, "intersects")
        return cls._once(atoms, atom, row, np.ones(len(row)), np.ones(len(xy)))

    @classmethod
    def _once(
        cls, atoms: Atoms, atom: np.ndarray, row: np.ndarray, share: FloatArray, sizes: FloatArray
    ) -> Self:
        """Count each row once, though it lie on a border or where sources overlap."""
        share = share / np.maximum(np.bincount(row, share, len(sizes)), 1.0)[row]
        return cls(sparse.csr_array((share, (atom, row)), (len(atoms), len(sizes))), sizes)

    def total(self, amounts: FloatArray) -> FloatArray:
        """Sum a count over each atom. Gaps count as 0."""
        return self.matrix @ np.where(np.isfinite(amounts), amounts, 0.0)

    def mean(self, values: FloatArray, population: FloatArray | None = None) -> FloatArray:
        """Average over each atom: by population where it has any, else by size; NaN if neither."""
        known = np.isfinite(values)
        means = np.full(self.matrix.shape[0], np.nan)
        for weights in (self.sizes,) if population is None else (self.sizes, population):
            weight = np.where(known, weights, 0.0)
            totals = self.total(weight)
            sums = self.total(weight * np.where(known, values, 0.0))
            np.divide(sums, totals, out=means, where=totals > 0)
        return means
