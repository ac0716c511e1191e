"""What kriging is given: observations, their trend and their covariance, checked once."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist

from .._arrays import FloatArray, IntArray, as_columns, as_finite, as_points, as_values
from .._locations import Locations
from .._messages import DataError
from .._variogram import Coregionalization, Variogram, correlation_at, in_ranges, rise_of
from .system import KrigingSystem


class Targets(NamedTuple):
    """Places to predict the first variable at, centred like the observations."""

    points: FloatArray
    trend: FloatArray

    def part(self, rows: slice | IntArray) -> "Targets":
        return Targets(self.points[rows], self.trend[rows])


@dataclass(frozen=True, eq=False)
class Problem:
    """Observations at distinct places: ``primary`` of the first variable, then any of a second.

    ``nugget`` and ``partial_sill`` have a row and a column for each variable.
    """

    points: FloatArray
    values: FloatArray
    trend: FloatArray
    error: FloatArray
    primary: int
    shape: Variogram
    nugget: FloatArray
    partial_sill: FloatArray
    origin: FloatArray
    location_of_row: IntArray
    known_mean: float = 0.0
    drift_scaling: tuple[FloatArray, FloatArray] | None = None

    @classmethod
    def of_one(
        cls,
        xy: ArrayLike,
        z: ArrayLike,
        variogram: Variogram,
        mean: float | None = None,
        drift: ArrayLike | None = None,
        error_variance: ArrayLike | None = None,
    ) -> Self:
        """Set up ordinary, simple or universal kriging."""
        if not isinstance(variogram, Variogram):
            raise DataError(f"variogram must be a core.Variogram, not {type(variogram).__name__}.")
        if mean is not None and drift is not None:
            raise DataError("A known mean and a drift exclude each other. Give one of them.")
        points = _samples(xy, "xy")
        rows = len(points)
        values, errors = as_values(z, "z", rows), _errors(error_variance, rows)
        places = Locations.of(points)
        places.announce()
        values, errors = places.pool(values, errors)
        trend, scaling = np.ones((len(values), int(mean is None))), None
        if drift is not None:
            columns = places.mean(as_columns(drift, "drift", rows))
            scaling = _scaling(columns)
            trend = np.column_stack([trend, (columns - scaling[0]) / scaling[1]])
        known_mean = 0.0 if mean is None else float(as_finite(mean, "mean"))
        origin = places.points.mean(axis=0)
        return cls(
            places.points - origin,
            values - known_mean,
            trend,
            errors,
            len(values),
            variogram,
            np.array([[variogram.nugget]]),
            np.array([[rise_of(variogram)]]),
            origin,
            places.of_row,
            known_mean,
            scaling,
        )

    @classmethod
    def of_two(
        cls,
        xy: ArrayLike,
        z: ArrayLike,
        second_xy: ArrayLike,
        second: ArrayLike,
        model: Coregionalization,
        error_variance: ArrayLike | None = None,
    ) -> Self:
        """Set up cokriging, with an unknown mean for each variable."""
        if not isinstance(model, Coregionalization):
            raise DataError(f"Cokriging needs a Coregionalization, not {type(model).__name__}.")
        one = cls.of_one(xy, z, model.direct(0), error_variance=error_variance)
        points = _samples(second_xy, "second_xy", one.points.shape[1])
        places = Locations.of(points)
        places.announce("samples of the second variable")
        others = places.mean(as_values(second, "second", len(points)))
        variable = np.repeat([0, 1], [one.primary, len(others)])
        # In the first variable's units, so that the units do not decide the conditioning.
        units = np.array([1.0, np.sqrt(one.sill / (model.direct(1).sill or 1.0))])
        return replace(
            one,
            points=np.vstack([one.points, places.points - one.origin]),
            values=np.concatenate([one.values, others * units[1]]),
            trend=np.eye(2)[variable],
            error=np.pad(one.error, (0, len(others))),
            nugget=model.nugget * np.outer(units, units),
            partial_sill=model.partial_sill * np.outer(units, units),
        )

    def __post_init__(self) -> None:
        if (self.nugget + self.partial_sill).diagonal().min() <= 0:
            raise DataError(
                "The variogram is 0 at every distance, as for a constant variable, so there is "
                "nothing to krige. Give it a nugget or a partial sill above 0."
            )

    @property
    def sill(self) -> float:
        return float(self.nugget[0, 0] + self.partial_sill[0, 0])

    @cached_property
    def scaled(self) -> FloatArray:
        return in_ranges(self.shape, self.points)

    @property
    def variables(self) -> list[slice]:
        """The rows of each variable."""
        return [slice(0, self.primary), slice(self.primary, len(self.points))][: len(self.nugget)]

    def targets(self, xy: ArrayLike, drift: ArrayLike | None = None) -> Targets:
        points = np.array(as_points(xy, "targets", [self.points.shape[1]]))
        # By column, as NumPy is slow to broadcast over rows of two.
        for column, centre in zip(points.T, self.origin, strict=True):
            column -= centre
        trend = np.zeros((len(points), self.trend.shape[1]))
        trend[:, :1] = 1.0
        if self.drift_scaling is None:
            if drift is not None:
                raise DataError("target_drift was given without drift. Give both, or neither.")
            return Targets(points, trend)
        if drift is None:
            raise DataError("The drift must be known at the targets too. Give target_drift.")
        centre, spread = self.drift_scaling
        columns = as_columns(drift, "target_drift", len(points))
        if columns.shape[1] != len(centre):
            raise DataError(
                f"drift has {len(centre)} columns and target_drift {columns.shape[1]}. "
                "Give the same columns for both."
            )
        trend[:, 1:] = (columns - centre) / spread
        return Targets(points, trend)

    def at_samples(self, rows: IntArray) -> Targets:
        return Targets(self.points[rows], self.trend[rows])

    def subset(self, rows: IntArray) -> Self:
        """Keep some observations; ``rows`` lists those of the first variable first."""
        return replace(
            self,
            points=self.points[rows],
            values=self.values[rows],
            trend=self.trend[rows],
            error=self.error[rows],
            primary=int(np.count_nonzero(rows < self.primary)),
        )

    def with_model(self, model: Variogram) -> Self:
        """Give the observations of one variable another variogram."""
        nugget, rise = np.array([[model.nugget]]), np.array([[rise_of(model)]])
        return replace(self, shape=model, nugget=nugget, partial_sill=rise)

    def with_nugget(self, share: float) -> Self:
        """Add a share of each variable's sill to its nugget."""
        sills = np.diag((self.nugget + self.partial_sill).diagonal())
        return replace(self, nugget=self.nugget + share * sills)

    def cross(self, points: FloatArray) -> FloatArray:
        """Give the (m, n) covariances of the first variable at ``points`` with the observations."""
        return self._covariances(in_ranges(self.shape, points), 0)

    def _covariances(self, scaled: FloatArray, variable: int) -> FloatArray:
        distance = cdist(scaled, self.scaled)
        touching = distance == 0 if distance.min(initial=1.0) == 0 else None
        covariance = correlation_at(self.shape, distance)
        for other, columns in enumerate(self.variables):
            block = covariance[:, columns]
            block *= self.partial_sill[variable, other]
            if touching is not None:
                block[touching[:, columns]] += self.nugget[variable, other]
        return covariance

    def system(self) -> KrigingSystem:
        """Factorise the covariance of all observations."""
        blocks = [self._covariances(self.scaled[rows], k) for k, rows in enumerate(self.variables)]
        covariance = blocks[0] if len(blocks) == 1 else np.vstack(blocks)
        covariance[np.diag_indices_from(covariance)] += self.error
        return KrigingSystem(covariance, self.trend, self.values)


def _samples(xy: ArrayLike, name: str, dimensions: int | None = None) -> FloatArray:
    points = as_points(xy, name, (2, 3) if dimensions is None else [dimensions])
    if not len(points):
        raise DataError(f"{name} holds no samples.")
    return points


def _errors(error_variance: ArrayLike | None, rows: int) -> FloatArray:
    errors = as_finite(0.0 if error_variance is None else error_variance, "error_variance")
    errors = (
        np.full(rows, errors) if errors.ndim == 0 else as_values(errors, "error_variance", rows)
    )
    if (errors < 0).any():
        raise DataError("error_variance must be 0 or more.")
    return errors


def _scaling(drift: FloatArray) -> tuple[FloatArray, FloatArray]:
    centre, spread = drift.mean(axis=0), drift.std(axis=0)
    constant = spread <= 1e-13 * np.abs(centre)
    if constant.any() or np.linalg.matrix_rank(
        (drift - centre) / spread, tol=1e-8 * np.sqrt(len(drift))
    ) < len(centre):
        raise DataError(
            "The drift is collinear: a column is constant or follows from the others, as the "
            "coordinates of samples on one line do. Remove a column or choose a simpler trend."
        )
    return centre, spread
