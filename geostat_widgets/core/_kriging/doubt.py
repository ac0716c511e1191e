"""Intervals that allow for not knowing the variogram.

Few samples suit many variograms. The error of a prediction is then the mean of their kriging
variances, plus the scatter of their predictions about it.
"""

import hashlib
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial.distance import pdist, squareform

from .._arrays import FloatArray, IntArray
from .._blas import one_blas_thread
from .._messages import collecting_notices
from .._variogram import Variogram, correlation_at, in_ranges
from .._work import checkpoint, monitored_share
from .kriger import Estimate, Kriger, joined
from .problem import Problem, Targets

MOST_DOUBTED = 400
"""Samples. With more, the doubt about the parameters widens an interval by about 1 %."""
_SHAPES = (("Exp", 1.5), ("Mat", 1.5), ("Mat", 2.5))
_RANGES = 14
_SHARE_EDGES = np.append(0, np.append(np.geomspace(1e-4, 0.1, 10), np.linspace(0.15, 1, 18)))
"""Of the square root of the nugget's share, which is taken to be uniform beforehand."""
_KEPT = 6


@one_blas_thread()
def plausible_models(problem: Problem, angle: float, ratio: float) -> dict[Variogram, float]:
    """Weigh a grid of smoothness, range and nugget by the restricted likelihood, and draw from it.

    The draws are evenly spaced in the summed weight, so no chance enters. Gives each one's share.
    """
    sound = problem.subset(np.flatnonzero(problem.error <= _error_limit(problem)))
    ellipse = Variogram("Exp", 0, 1, 1, angle, ratio)
    apart = squareform(pdist(in_ranges(ellipse, sound.points)))
    spacing = np.quantile(np.partition(apart, 1, axis=1)[:, 1], 0.25)
    shares = ((_SHARE_EDGES[1:] + _SHARE_EDGES[:-1]) / 2) ** 2
    columns, shapes, found = np.column_stack([sound.trend, sound.values]), [], []
    for family, smoothness in _SHAPES:
        unit = replace(ellipse, family=family, smoothness=smoothness)
        for reach in np.geomspace(2 * spacing, 6 * apart.max(), _RANGES):
            checkpoint()
            shapes.append(shape := replace(unit, range=reach / unit.practical_range))
            found.append(_over_nuggets(correlation_at(shape, apart / shape.range), columns, shares))
    deviance, sills = np.transpose(found, (1, 0, 2))
    weight = np.exp((deviance.min() - deviance) / 2) * np.diff(_SHARE_EDGES)
    # Models that many samples allow are alike, and each costs a map.
    draws = 16 if problem.primary <= 100 else 8
    drawn = np.searchsorted(np.cumsum(weight) / weight.sum(), (np.arange(draws) + 0.5) / draws)
    models = {}
    for cell, count in zip(*np.unique(drawn, return_counts=True), strict=True):
        k, j = divmod(cell, len(shares))
        nugget, rise = sills[k, j] * shares[j], sills[k, j] * (1 - shares[j])
        # Known errors were weighed as part of the nugget, and kriging adds them again.
        nugget = max(nugget - sound.error.mean(), 0.0)
        models[replace(shapes[k], nugget=nugget, partial_sill=rise)] = count / draws
    return models


def _error_limit(problem: Problem) -> float:
    """Samples whose known error is above this would pass for a nugget of all."""
    return max(float(problem.values.var()), float(np.median(problem.error)))


def _over_nuggets(
    correlation: FloatArray, columns: FloatArray, shares: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Give the deviance and the sill to expect for each share. One decomposition serves all."""
    spectrum, basis = np.linalg.eigh(correlation)
    variances = shares[:, None] + (1 - shares[:, None]) * np.maximum(spectrum, 0)
    triangles = np.linalg.qr((basis.T @ columns) / np.sqrt(variances)[..., None], mode="r")
    squares = np.maximum(np.diagonal(triangles, axis1=1, axis2=2) ** 2, 1e-300)
    free, misfit = len(columns) - columns.shape[1] + 1, squares[:, -1]
    determinants = np.log(variances).sum(axis=1) + np.log(squares[:, :-1]).sum(axis=1)
    return determinants + free * np.log(misfit), misfit / max(free - 2, 1)


class Ensemble:
    """The krigers of the plausible models. They owe nothing to a fit, or to a cutoff."""

    def __init__(
        self, problem: Problem, ellipse: tuple[float, float], prepare: Callable[[Problem], Kriger]
    ) -> None:
        self._problem, self._ellipse, self._prepare = problem, ellipse, prepare
        self._known: dict[bytes, Estimate] = {}

    @cached_property
    def _members(self) -> list[tuple[Kriger, float]]:
        models = plausible_models(self._problem, *self._ellipse)
        with collecting_notices():
            return [(self._prepare(self._problem.with_model(m)), w) for m, w in models.items()]

    def pooled(self, job: Callable[[Kriger], Estimate], name: str, *given: np.ndarray) -> Estimate:
        """Give the mean and variance of a job over all models. The rest names it, to recall it."""
        parts = [name.encode(), *(part.tobytes() for part in given)]
        key = hashlib.sha256(b"".join(parts)).digest()
        if (known := self._known.get(key)) is None:
            results = []
            for done, (kriger, _) in enumerate(self._members):
                with collecting_notices(), monitored_share(done, len(self._members)):
                    results.append(job(kriger))
            means, variances = np.transpose(results, (1, 2, 0))
            weights = np.array([weight for _, weight in self._members])
            mean = (means * weights).sum(axis=1)
            known = mean, ((variances + (means - mean[:, None]) ** 2) * weights).sum(axis=1)
        # A single place, as under the pointer, must not push a whole map out.
        if len(known[0]) > 1:
            others = [item for item in self._known.items() if item[0] != key]
            self._known = dict([*others[-_KEPT:], (key, known)])
        return known


@dataclass(frozen=True, eq=False)
class DoubtingKriger(Kriger):
    """Predicts with the fitted model, and takes the variance of that from the ensemble."""

    problem: Problem
    fitted: Kriger
    ensemble: Ensemble

    @property
    def seconds_per_target(self) -> float:
        return self.fitted.seconds_per_target

    def _widened(
        self, job: Callable[[Kriger], Estimate], mean: FloatArray, name: str, *given: np.ndarray
    ) -> Estimate:
        centre, variance = self.ensemble.pooled(job, name, *given)
        return mean, variance + (centre - mean) ** 2

    def predict(
        self, targets: Targets, *, variance: bool = True, executor: Executor | None = None
    ) -> Estimate:
        mean = self.fitted.predict(targets, variance=False, executor=executor)[0]
        if not variance:
            return mean, np.full(len(mean), np.nan)
        return self._widened(lambda k: k.predict(targets, executor=executor), mean, "", *targets)

    def sketch(self, targets: Targets, variance: bool, executor: Executor | None) -> Estimate:
        mean = self.fitted.sketch(targets, False, executor)[0]
        if not variance:
            return mean, np.full(len(mean), np.nan)
        return self._widened(lambda k: k.sketch(targets, True, executor), mean, "sketch", *targets)

    def leave_one_out(self, rows: IntArray) -> Estimate:
        mean = self.fitted.leave_one_out(rows)[0]
        return self._widened(lambda k: k.leave_one_out(rows), mean, "one", rows)

    def leave_around(self, rows: IntArray, radii: FloatArray) -> Estimate:
        mean = self.fitted.leave_around(rows, radii)[0]
        return self._widened(lambda k: k.leave_around(rows, radii), mean, "around", rows, radii)

    def leave_out(self, groups: Sequence[IntArray], wanted: Sequence[IntArray]) -> list[Estimate]:
        def job(kriger: Kriger) -> Estimate:
            return joined(kriger.leave_out(groups, wanted))

        ends = np.cumsum([len(rows) for rows in wanted])
        whole = self._widened(job, job(self.fitted)[0], "blocks", ends, *groups, *wanted)
        return list(zip(*(np.split(part, ends[:-1]) for part in whole), strict=True))

    def weights(self, target: Targets) -> FloatArray:
        return self.fitted.weights(target)

    def with_values(self, values: FloatArray) -> Kriger:
        return self.fitted.with_values(values)


def doubting(fitted: Kriger, ensemble: Ensemble | None) -> Kriger:
    return fitted if ensemble is None else DoubtingKriger(fitted.problem, fitted, ensemble)
