"""Murakami and Tsutsumi's iteration: smooth the atoms, restore the volume, and repeat."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._arrays import FloatArray
from .._kriging import KrigingSystem
from .._messages import DataError, Remedy, counted, warn
from .._variogram import (
    EDGE_SLACK,
    EmpiricalVariogram,
    Variogram,
    bin_edges,
    fit_variogram,
    largest_distance,
    rise_of,
)
from .._work import checkpoint, monitored_share
from .covariance import AtomKriger, correlation
from .problem import Options, Problem, Solution

STEPWISE_ATOMS = 1500
"""A step factorises an n x n matrix. With more atoms, each round leaps to the steps' limit."""
TOLERANCE = 1e-4
"""The change in a round, in standard deviations of the zones' values, that counts as none."""
_LEAST_NUGGET = 0.05
"""As a share of the highest bin. With no nugget, a step would change nothing."""
_BINNED_ATOMS = 2000

Round = Callable[[FloatArray], tuple[FloatArray, Variogram]]


class _Bins:
    """The pairs of atoms, binned once for the residuals of every round."""

    def __init__(self, xy: FloatArray) -> None:
        from scipy.spatial.distance import pdist

        self._atoms = np.lexsort(xy.T)[:: -(-len(xy) // _BINNED_ATOMS)]
        distance = pdist(xy[self._atoms])
        farthest = largest_distance(xy) or 1.0
        for cutoff in (farthest / 2, farthest):
            edges = bin_edges(cutoff, cutoff / 15)
            near = (distance > 0) & (distance <= cutoff * EDGE_SLACK)
            filled, self._bin = np.unique(
                np.searchsorted(edges * EDGE_SLACK, distance[near]), return_inverse=True
            )
            if len(filled) >= 3:
                break
        else:
            raise DataError(
                f"{counted(len(xy), 'atom is', 'atoms are')} too few for the variogram of the "
                "iterative method. Choose another method, or smaller targets."
            )
        self._pairs = [ends[near] for ends in np.triu_indices(len(self._atoms), 1)]
        count = np.bincount(self._bin)
        lag, lower = np.bincount(self._bin, distance[near]) / count, np.append(0.0, edges)[filled]
        self._empty = EmpiricalVariogram(lag, 0 * lag, count, lower=lower, upper=edges[filled])

    def fit(self, residuals: FloatArray) -> Variogram:
        first, second = (residuals[self._atoms][ends] for ends in self._pairs)
        gamma = np.bincount(self._bin, (first - second) ** 2) / (2 * self._empty.count)
        floor = _LEAST_NUGGET * float(gamma.max()) or 1.0
        # A fit to the bins less the floor is the best fit whose nugget is at least the floor.
        above = fit_variogram(replace(self._empty, gamma=gamma - floor), "Exp")
        return replace(above, nugget=above.nugget + floor)


def _smoothed(problem: Problem, variogram: Variogram, y: FloatArray) -> tuple[FloatArray, ...]:
    """Give Xβ + C₀ C⁻¹ (y - Xβ), and Xβ, for one y or for each column of many."""
    signal = correlation(variogram, problem.xy, problem.xy)
    signal *= rise_of(variogram)
    covariance = signal.copy()
    covariance.flat[:: len(y) + 1] += variogram.nugget
    system = KrigingSystem(covariance, problem.trend, y)
    return system.mean(signal, problem.trend), problem.trend @ system.coefficients


def _fixed_round(problem: Problem, variogram: Variogram) -> Round:
    if variogram.nugget <= 1e-9 * variogram.sill:
        raise DataError("The iterative method moves only with a nugget. Give the variogram one.")
    if len(problem.xy) > STEPWISE_ATOMS:
        limit = AtomKriger(problem, variogram).mean()
        return lambda y: (limit, variogram)
    smoother = _smoothed(problem, variogram, np.eye(len(problem.xy)))[0]
    return lambda y: (problem.projected(smoother @ y), variogram)


def _refitting_round(problem: Problem) -> Round:
    bins = _Bins(problem.xy)
    trend = problem.trend @ np.linalg.lstsq(problem.trend, problem.z[problem.zone], rcond=None)[0]

    def step(y: FloatArray) -> tuple[FloatArray, Variogram]:
        nonlocal trend
        variogram = bins.fit(y - trend)
        if len(y) > STEPWISE_ATOMS:
            kriger = AtomKriger(problem, variogram)
            trend = problem.trend @ kriger.system.coefficients
            return kriger.mean(), variogram
        smooth, trend = _smoothed(problem, variogram, y)
        return problem.projected(smooth), variogram

    return step


def iterate(problem: Problem, variogram: Variogram | None, options: Options) -> Solution:
    """Run rounds until the values rest. A given variogram is kept, and not fitted again."""
    y, spread = problem.z[problem.zone], float(problem.z.std())
    if len(y) == len(problem.z) or spread <= 1e-12 * np.abs(y).max():
        return Solution(y, variogram)
    if variogram is None:
        step, tolerance = _refitting_round(problem), TOLERANCE
        rounds = options.max_rounds or (100 if len(y) <= STEPWISE_ATOMS else 8)
    else:
        step, tolerance, rounds = (
            _fixed_round(problem, variogram),
            1e-11,
            options.max_rounds or 20_000,
        )
    trace: list[float] = []
    for done in range(rounds):
        with monitored_share(done, rounds):
            checkpoint(0.0)
            previous, (y, variogram) = y, step(y)
        trace.append(float(np.sqrt(np.mean((y - previous) ** 2))) / spread)
        if trace[-1] <= tolerance:
            return Solution(y, variogram, tuple(trace))
    warn(
        f"The iterative method was stopped after {counted(rounds, 'round')}, while its values "
        "were still creeping. Each zone keeps its total all the same; max_rounds allows more.",
        Remedy("Use kriging", {"method": "kriging"}),
    )
    return Solution(y, variogram, tuple(trace), converged=False)
