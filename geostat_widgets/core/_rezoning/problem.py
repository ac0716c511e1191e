"""Atoms grouped into zones, and the volume that each zone must keep."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from .._arrays import FloatArray, IntArray
from .._messages import DataError, counted
from .._variogram import Variogram

_SLIGHTEST = 0.04
"""An atom counts as at least this part of its zone's usual one, or an empty one had no limit."""


@dataclass(frozen=True, eq=False)
class Problem:
    """``n`` atoms, sorted by zone, in ``m`` zones that all have some population.

    ``share`` holds the entries of the matrix A, one an atom. ``trend`` is (n, p), ``z`` is (m,).
    ``people`` holds the atoms' populations, and ``noise`` any unequal multiples of the nugget.
    """

    xy: FloatArray
    zone: IntArray
    share: FloatArray
    trend: FloatArray
    z: FloatArray
    people: FloatArray
    noise: FloatArray | None = None

    @classmethod
    def of(
        cls, xy: FloatArray, zone: IntArray, z: FloatArray, people: FloatArray
    ) -> tuple[IntArray, Self]:
        """Pose the problem for the zones that have people, and give the atoms that it holds."""
        totals, order = np.bincount(zone, people, len(z)), np.argsort(zone, kind="stable")
        atoms = order[totals[zone[order]] > 0]
        return atoms, cls(
            xy[atoms] - xy[atoms].mean(axis=0),
            (np.cumsum(totals > 0) - 1)[zone[atoms]],
            people[atoms] / totals[zone[atoms]],
            np.ones((len(atoms), 1)),
            z[totals > 0],
            people[atoms],
        )

    @cached_property
    def starts(self) -> IntArray:
        """The first atom of each zone."""
        return np.searchsorted(self.zone, np.arange(len(self.z)))

    def pooled(self, values: FloatArray) -> FloatArray:
        """Average the last axis, of atoms, by zone: A y."""
        return np.add.reduceat(values * self.share, self.starts, axis=-1)

    @cached_property
    def concentration(self) -> FloatArray:
        """The diagonal of A Aᵀ, which has no other entries."""
        return self.pooled(self.share)

    @cached_property
    def atom_noise(self) -> FloatArray:
        return np.ones(len(self.share)) if self.noise is None else self.noise

    @cached_property
    def zone_noise(self) -> FloatArray:
        """What a nugget of 1 adds to the variance of each zone's mean."""
        return self.pooled(self.share * self.atom_noise)

    def with_falling_nugget(self) -> Self:
        """Divide the nugget by each atom's population, in units of the mean population."""
        least = _SLIGHTEST * self.pooled(self.people)[self.zone]
        return replace(self, noise=self.people.mean() / np.maximum(self.people, least))

    @cached_property
    def zone_trend(self) -> FloatArray:
        return self.pooled(self.trend.T).T

    @cached_property
    def extent(self) -> float:
        """The diagonal of the atoms' bounding box, or 1 if they all coincide."""
        return float(np.linalg.norm(np.ptp(self.xy, axis=0))) or 1.0

    def projected(self, y: FloatArray) -> FloatArray:
        """Give the nearest values that keep the volume: y + Aᵀ (A Aᵀ)⁻¹ (z - A y)."""
        return y + self.share * ((self.z - self.pooled(y)) / self.concentration)[self.zone]

    def rescaled(self, y: FloatArray) -> FloatArray:
        """Stretch values of 0 or more within each zone, so that they keep the volume."""
        means = self.pooled(y)
        stretched = y * (self.z / np.where(means > 0, means, 1.0))[self.zone]
        return np.where(means[self.zone] > 0, stretched, self.z[self.zone])

    def with_covariates(self, covariates: FloatArray) -> Self:
        """Take an intercept and the standardised covariates as the trend."""
        columns = covariates.shape[1]
        if len(self.z) <= columns:
            raise DataError(
                f"{counted(len(self.z), 'zone is', 'zones are')} too few to estimate the effect "
                f"of {counted(columns, 'covariate')}. Use fewer covariates."
            )
        spread = covariates.std(axis=0)
        varies = spread > 1e-12 * np.abs(covariates).max(axis=0)
        standard = (covariates - covariates.mean(axis=0)) / np.where(varies, spread, np.inf)
        problem = replace(self, trend=np.column_stack([np.ones(len(standard)), standard]))
        sizes = np.linalg.svd(problem.zone_trend, compute_uv=False)
        if sizes[-1] <= 1e-7 * sizes[0]:
            raise DataError(
                "Averaged over the source zones, a covariate is constant or follows from the "
                "others, so its effect cannot be estimated. Leave one out."
            )
        return problem

    def regression(self, weights: FloatArray | None = None) -> FloatArray:
        """Fit the trend to the zones by least squares, and give it at the atoms."""
        root = np.ones(len(self.z)) if weights is None else np.sqrt(weights)
        fit = np.linalg.lstsq(self.zone_trend * root[:, None], self.z * root, rcond=None)
        return self.trend @ fit[0]

    @property
    def trend_is_exact(self) -> bool:
        """Whether the trend leaves nothing for a covariance to explain."""
        residuals = self.z - self.pooled(self.regression())
        return bool(np.abs(residuals).max() <= 1e-12 * np.abs(self.z).max())


class Options(NamedTuple):
    """What only some methods heed."""

    max_rounds: int | None = None
    nugget_by_population: bool = False


@dataclass(frozen=True, eq=False)
class Solution:
    """What a method finds: the atoms' values, and whatever it fitted on the way."""

    y: FloatArray
    variogram: Variogram | None = None
    trace: tuple[float, ...] = ()
    converged: bool = True
    noise: FloatArray | None = None
    """The atoms' multiples of the nugget, if it falls with their population."""
    evidence: float = 0.0
    """By how much a nugget that falls with the population lowers REML's deviance."""
