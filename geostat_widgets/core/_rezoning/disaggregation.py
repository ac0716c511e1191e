"""The five methods behind one function."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from .._arrays import (
    FloatArray,
    IntArray,
    as_choice,
    as_columns,
    as_count,
    as_finite,
    as_points,
    as_values,
)
from .._brief import briefly
from .._messages import DataError, counted, first_few, notify
from .._transforms import TRANSFORMS
from .._variogram import Variogram
from .bounds import Bounds, confined
from .covariance import AtomKriger
from .iterative import iterate
from .kriging import constrained, krige
from .problem import Options, Problem, Solution

MOST_ZONES = 6000
MOST_ATOMS = 200_000
"""For the spatial methods, which hold zones² numbers and visit atoms² pairs."""
_SUSPECT_NUGGET = 5
"""In variances of the zones' residuals."""
NOISY_ATOMS = (
    "Neighbouring zones differ so much that the fit takes their parts to be very noisy. "
    "Zone means cannot confirm that, so the standard errors may be far too large."
)


def _constant(problem: Problem, *_: Any) -> Solution:
    return Solution(problem.z[problem.zone])


def _regression(problem: Problem, *_: Any) -> Solution:
    return Solution(problem.regression())


def _doubt_nugget(problem: Problem, solution: Solution) -> None:
    spread = np.var(problem.z - problem.pooled(problem.regression()))
    usual = 1.0 if solution.noise is None else solution.noise.mean()
    if solution.variogram and usual * solution.variogram.nugget > _SUSPECT_NUGGET * spread:
        notify(NOISY_ATOMS)


class Method(NamedTuple):
    solve: Callable[[Problem, Variogram | None, Options], Solution]
    keeps_volume: bool = True
    spatial: bool = False


METHODS = {
    "constant": Method(_constant),
    "regression": Method(_regression, keeps_volume=False),
    "constrained": Method(constrained),
    "iterative": Method(iterate, spatial=True),
    "kriging": Method(krige, spatial=True),
}


@briefly()
@dataclass(frozen=True, eq=False)
class Disaggregation:
    """The atoms' values, in the order given and in the units of the zones' values."""

    mean: FloatArray
    variogram: Variogram | None
    """That of the atoms' residuals, on the transformed scale, for the spatial methods."""
    trace: FloatArray
    """Each round's root mean square change, in standard deviations of the zones' values."""
    converged: bool
    volume_error: float
    """The largest gap between a zone's value and its atoms' mean, over the largest value."""
    _kriged: Problem | None = field(repr=False)
    _atoms: IntArray = field(repr=False)
    _slope: FloatArray = field(repr=False)
    nugget_by_population: bool = field(default=False, kw_only=True)
    """Whether the nugget falls with the population. It is then that of an atom of the mean one."""
    nugget_evidence: float = field(default=0.0, kw_only=True)
    """By how much a nugget that falls with the population lowers REML's deviance."""

    @cached_property
    def variance(self) -> FloatArray:
        """The atoms' error variances: by kriging, else NaN. Computed when first read."""
        return self.variance_of(sparse.eye_array(len(self.mean)))

    def variance_of(self, weights: Any) -> FloatArray:
        """Give the error variance of each row of ``weights @ mean``, for a (t, n) matrix."""
        matrix = sparse.csr_array(weights, dtype=np.float64)
        if matrix.ndim != 2 or matrix.shape[1] != len(self.mean):
            raise DataError(f"weights must have shape (t, {len(self.mean)}), not {matrix.shape}.")
        as_finite(matrix.data, "weights")
        if self._kriged is None or self.variogram is None:
            return np.full(matrix.shape[0], np.nan)
        variance = np.zeros(matrix.shape[0])
        if self.variogram.sill > 0:
            linear = matrix[:, self._atoms] @ sparse.diags_array(self._slope)
            variance = AtomKriger(self._kriged, self.variogram).variance(linear.tocsr())
        unmodelled = np.ones(len(self.mean))
        unmodelled[self._atoms] = 0
        return np.where(abs(matrix) @ unmodelled > 0, np.nan, variance)


def disaggregate(
    xy: ArrayLike,
    zone: ArrayLike,
    zone_values: ArrayLike,
    population: ArrayLike,
    covariates: ArrayLike | None = None,
    *,
    method: str = "kriging",
    transform: str = "none",
    nonnegative: bool = False,
    variogram: Variogram | None = None,
    max_rounds: int | None = None,
    bounds: tuple[float | None, float | None] | None = None,
    nugget_by_population: bool = False,
) -> Disaggregation:
    """Estimate a rate in atoms from its population-weighted means in the zones that hold them.

    ``xy`` is (n, 2) or (n, 3), ``population`` (n,), ``covariates`` (n, p), and ``zone[k]`` is the
    position in ``zone_values`` of atom k's zone. ``method`` is "constant", "regression",
    "constrained", "iterative" or "kriging"; all but "regression" keep each zone's mean, also
    with ``transform="log"``, ``nonnegative`` or ``bounds``, such as (0, 100). A ``variogram`` takes
    the place of the fitted one. With ``nugget_by_population``, kriging's nugget is inversely
    proportional to each atom's population, unless REML prefers one nugget for all.

    >>> xy = [[0, 0], [1, 0], [2, 0], [3, 0]]
    >>> model = Variogram("Exp", 0, 1, 2)
    >>> disaggregate(xy, [0, 0, 1, 1], [1, 5], [1, 1, 1, 1], variogram=model).mean.round(1).tolist()
    [0.5, 1.5, 4.5, 5.5]
    """
    chosen = METHODS[as_choice(method, "method", METHODS)]
    logged = as_choice(transform, "transform", ("none", "log")) == "log"
    if variogram is not None and not (isinstance(variogram, Variogram) and variogram.sill > 0):
        raise DataError("variogram must be a core.Variogram with a sill above 0.")
    rounds = None if max_rounds is None else as_count(max_rounds, "max_rounds")
    points, z = as_points(xy), as_values(zone_values, "zone_values")
    zones = _as_zones(zone, len(points), len(z))
    people = as_values(population, "population", len(points))
    _refuse(people < 0, "population is negative", "atom", "Correct it.")
    if logged:
        _refuse(z <= 0, "zone_values is zero or negative", "zone", "That has no log.")
    elif nonnegative:
        _refuse(z < 0, "zone_values is negative", "zone", "Switch nonnegative off.")
    limits = _as_bounds(bounds, nonnegative, z)
    atoms, plain = _peopled(points, zones, z, people)
    if covariates is not None:
        columns = as_columns(covariates, "covariates", len(points))
        plain = plain if method == "constant" else plain.with_covariates(columns[atoms])
    if chosen.spatial:
        _check_size(plain)

    problem = replace(plain, z=np.log(plain.z)) if logged else plain
    solution = chosen.solve(problem, variogram, Options(rounds, bool(nugget_by_population)))
    if method == "kriging" and variogram is None:
        _doubt_nugget(problem, solution)
    y = TRANSFORMS[transform].back(solution.y)
    if chosen.keeps_volume and logged:
        y = plain.rescaled(y)
    y = confined(plain, y, limits, chosen.keeps_volume)

    slope = y if logged else np.ones(len(y))
    if logged:
        # To first order, the volume weighs the errors of the logs by each atom's part in it.
        problem = replace(problem, share=plain.share * y / plain.pooled(y)[plain.zone])
    mean = z[zones]
    mean[atoms] = y
    gap = np.abs(plain.pooled(y) - plain.z).max() / (np.abs(plain.z).max() or 1.0)
    return Disaggregation(
        mean,
        solution.variogram,
        np.array(solution.trace),
        solution.converged,
        float(gap),
        replace(problem, noise=solution.noise) if method == "kriging" else None,
        atoms,
        slope,
        nugget_by_population=solution.noise is not None,
        nugget_evidence=solution.evidence,
    )


def _as_bounds(pair: Any, nonnegative: bool, z: FloatArray) -> Bounds:
    bounds = Bounds() if pair is None else Bounds.of(pair)
    _refuse(bounds.excludes(z), f"zone_values is not {bounds}", "zone", "Widen the bounds.")
    return Bounds(max(bounds.low, 0.0), bounds.high) if nonnegative else bounds


def _refuse(wrong: np.ndarray, what: str, noun: str, remedy: str) -> None:
    if wrong.any():
        rows = np.flatnonzero(wrong)
        raise DataError(f"{what} in {counted(len(rows), noun)} ({first_few(rows)}). {remedy}")


def _as_zones(zone: ArrayLike, atoms: int, zones: int) -> IntArray:
    given = as_values(zone, "zone", atoms)
    _refuse(
        (given % 1 != 0) | (given < 0) | (given >= zones),
        "zone is no position in zone_values",
        "atom",
        f"Use whole numbers from 0 to {zones - 1}.",
    )
    return given.astype(np.int64)


def _peopled(
    xy: FloatArray, zone: IntArray, z: FloatArray, population: FloatArray
) -> tuple[IntArray, Problem]:
    """Pose the problem for the zones that have people, and give the atoms that it holds."""
    totals, sizes = np.bincount(zone, population, len(z)), np.bincount(zone, minlength=len(z))
    if not totals.any():
        raise DataError("No atom has any population. Give areas in its place.")
    for idle, text in (
        (sizes == 0, "no atoms, so nothing of it is passed on"),
        ((sizes > 0) & (totals == 0), "no population, so its atoms take the zone's own value"),
    ):
        if idle.any():
            count = counted(int(idle.sum()), "zone has", "zones each have")
            notify(f"{count} {text} ({first_few(np.flatnonzero(idle))}).")
    return Problem.of(xy, zone, z, population)


def _check_size(problem: Problem) -> None:
    if len(problem.z) > MOST_ZONES or len(problem.xy) > MOST_ATOMS:
        raise DataError(
            f"The spatial methods take up to {MOST_ZONES:,} zones and {MOST_ATOMS:,} atoms, and "
            f"here are {len(problem.z):,} and {len(problem.xy):,}. Choose larger targets, a "
            "smaller region, or the method 'constrained'."
        )
