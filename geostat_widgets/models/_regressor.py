"""Kriging as an estimator of scikit-learn."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from ..core._arrays import FloatArray, as_choice
from ..core._kriging import Problem, Scales, fit_likelihood, prepare
from ..core._messages import DataError, notify
from ..core._variogram import Variogram, empirical_variogram, fit_variogram
from ..core._vocabulary import knows_peers
from ._kriging import MOST_AT_ONCE

_MOST_AXES = 3
_NEXT_TO_NOTHING = 1e-30
"""The variance of a constant, as kriging refuses 0."""


class KrigingRegressor(RegressorMixin, BaseEstimator):
    """Ordinary kriging of ``y`` on the coordinates ``X``, which must be planar: project degrees.

    The parameters are those of `KrigingModel`. The variogram is fitted, unless ``nugget``,
    ``partial_sill`` and ``range`` are all given; ``variogram_`` is the one in use.

    >>> kriging = KrigingRegressor("Exp", nugget=0, partial_sill=1, range=5)
    >>> mean, std = kriging.fit([[0, 0], [2, 0]], [1, 3]).predict([[1, 0]], return_std=True)
    >>> mean.round(6).tolist(), std.round(2).tolist()
    ([2.0], [0.44])
    """

    @knows_peers
    def __init__(
        self,
        family: str = "Sph",
        *,
        nugget: float | None = None,
        partial_sill: float | None = None,
        range: float | None = None,
        smoothness: float = 1.5,
        fit_method: str = "bins",
        cutoff: float | None = None,
        width: float | None = None,
        neighbors: int | None = None,
    ) -> None:
        self.family = family
        self.nugget = nugget
        self.partial_sill = partial_sill
        self.range = range
        self.smoothness = smoothness
        self.fit_method = fit_method
        self.cutoff = cutoff
        self.width = width
        self.neighbors = neighbors

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Fit the variogram, and solve what can be solved before the targets are known."""
        given, values = validate_data(self, X, y, y_numeric=True, ensure_min_samples=2, dtype=float)
        self._axes = _main_axes(given)
        points = given @ self._axes
        self.variogram_ = self._variogram(points, np.asarray(values, float))
        self._problem = problem = Problem.of_one(points, values, self.variogram_)
        is_large = self.neighbors is None and len(problem.values) > MOST_AT_ONCE
        self._kriger = prepare(problem, Scales.of(problem) if is_large else self.neighbors)
        return self

    def _variogram(self, points: FloatArray, values: FloatArray) -> Variogram:
        by_bins = as_choice(self.fit_method, "fit_method", ("bins", "likelihood")) == "bins"
        fixed: list[Any] = [self.nugget, self.partial_sill, self.range]
        if None not in fixed:
            return Variogram(self.family, *fixed[:3], smoothness=self.smoothness)
        if any(value is not None for value in fixed):
            raise DataError("Give nugget, partial_sill and range together, or none of them.")
        if not np.ptp(values):
            return Variogram(self.family, _NEXT_TO_NOTHING, 0, 1, smoothness=self.smoothness)
        if by_bins:
            bins = empirical_variogram(points, values, cutoff=self.cutoff, width=self.width)
            if len(bins.lag) >= 3 and bins.gamma.any():
                return fit_variogram(bins, self.family, smoothness=self.smoothness)
            notify("The bins do not suffice for a curve, so it was fitted by likelihood.")
        return fit_likelihood(points, values, self.family, smoothness=self.smoothness)

    def predict(
        self, X: ArrayLike, return_std: bool = False
    ) -> FloatArray | tuple[FloatArray, FloatArray]:
        """Give the kriged values and, with ``return_std``, their standard errors."""
        check_is_fitted(self)
        points = validate_data(self, X, reset=False, dtype=float) @ self._axes
        mean, variance = self._kriger.predict(self._problem.targets(points))
        return (mean, np.sqrt(variance)) if return_std else mean


def _main_axes(points: FloatArray) -> FloatArray:
    """Give the matrix that brings points into the two or three dimensions of kriging."""
    columns = points.shape[1]
    if columns <= _MOST_AXES:
        return np.eye(columns, max(columns, 2))
    notify(
        f"X has {columns} columns, but kriging takes at most {_MOST_AXES} coordinates. Distances "
        "are measured along its main axes; pass the coordinates alone."
    )
    centred = points - points.mean(axis=0)
    return np.linalg.eigh(centred.T @ centred).eigenvectors[:, -_MOST_AXES:]
