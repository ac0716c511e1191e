"""Atoms grouped into zones, and the volume that each zone must keep."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from .._arrays import FloatArray, IntArray
from .._messages import DataError, counted
from .._variogram import Variogram


@dataclass(frozen=True, eq=False)
class Problem:
    """``n`` atoms, sorted by zone, in ``m`` zones that all have some population.

    ``share`` holds the entries of the matrix A, one an atom. ``trend`` is (n, p), ``z`` is (m,).
    """

    xy: FloatArray
    zone: IntArray
    share: FloatArray
    trend: FloatArray
    z: FloatArray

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


@dataclass(frozen=True, eq=False)
class Solution:
    """What a method finds: the atoms' values, and whatever it fitted on the way."""

    y: FloatArray
    variogram: Variogram | None = None
    trace: tuple[float, ...] = ()
    converged: bool = True
