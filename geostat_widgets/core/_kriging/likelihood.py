"""The restricted likelihood of a variogram: exact for few samples, Vecchia's for many.

Both are a product of terms, each the density of one sample given earlier ones.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

from .._arrays import FloatArray, IntArray
from .._variogram import Variogram, correlation_at, in_ranges, rise_of
from .._work import checkpoint, spans, stream
from .problem import Problem
from .scales import coarse_to_fine
from .whitening import SmallSystems, with_fillers, without_trend

MOST_EXACT = 500
MOST_TERMS = 4000
CONDITIONED_ON = 30
_ORDER, _TERMS = range(2)


class Exact:
    """Conditions each sample on all earlier ones."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._columns = np.asfortranarray(np.column_stack([problem.trend, problem.values]))
        self._upper = np.triu(np.ones((problem.primary,) * 2, dtype=bool), 1)

    def whiten(self, model: Variogram) -> tuple[FloatArray, FloatArray]:
        """Give each term's standard deviation, and the trend's and values' innovations over it."""
        apart = pdist(in_ranges(model, self.problem.points))
        covariance = np.diag(model.sill + self.problem.error)
        covariance[self._upper] = rise_of(model) * correlation_at(model, apart)
        lower, failed = lapack.dpotrf(covariance.T, lower=1, clean=0, overwrite_a=1)
        if failed:
            raise np.linalg.LinAlgError
        return lower.diagonal(), lapack.dtrtrs(lower, self._columns, lower=1)[0]


class Vecchia:
    """Conditions each sample on its nearest earlier ones, in an order from coarse to fine.

    Of very many samples it takes some terms, about as many from each scale.
    """

    def __init__(self, problem: Problem, seed: int, most_terms: int = MOST_TERMS) -> None:
        random = stream(seed, _ORDER)
        batches = coarse_to_fine(problem.points, 2)
        order = np.concatenate([random.permutation(batch) for batch in batches])
        terms = _spread_terms(len(order), most_terms, stream(seed, _TERMS))
        # The terms must tell the drifts apart, also one that marks a few samples.
        extremes = np.abs(problem.trend[order, 1:]).argmax(axis=0)
        terms = np.union1d(terms, extremes)
        earlier = _nearest_earlier(problem.points[order], terms)
        used = np.union1d(terms, earlier[earlier >= 0])
        self.problem = problem.subset(order[used])
        self._filled, self._terms = with_fillers(self.problem), np.searchsorted(used, terms)
        self._nearest = np.where(earlier < 0, 0, np.searchsorted(used, earlier) + 1)

    def whiten(self, model: Variogram) -> tuple[FloatArray, FloatArray]:
        problem, terms = self.problem, self._terms
        # A fit solves these systems a hundred times.
        systems = SmallSystems.of(self._filled.with_model(model), 100 * self._nearest.size * 30)
        parts = [
            systems.solve(problem.at_samples(terms[rows]), self._nearest[rows], without_trend)
            for rows in spans(len(terms), 1024)
        ]
        mean, change, left = (np.concatenate(part, axis=-1) for part in zip(*parts, strict=True))
        variance = model.sill + problem.error[terms] + change
        if not (variance > 0).all():
            raise np.linalg.LinAlgError
        std = np.sqrt(variance)
        return std, (np.vstack([left, problem.values[terms] - mean]) / std).T


def _spread_terms(count: int, most: int, random: np.random.Generator) -> IntArray:
    """Draw ranks with chances in proportion to 1 / rank, which makes the first ones certain."""
    if count <= most:
        return np.arange(count)
    certain = np.arange(1, most)
    first = certain[np.searchsorted(certain * (1 + np.log(count / certain)), most) - 1]
    return np.flatnonzero(random.random(count) * np.arange(1, count + 1) < first)


def _nearest_earlier(points: FloatArray, terms: IntArray) -> IntArray:
    """Give the ranks that each term is conditioned on, and -1 where there are too few."""
    nearest = np.full((len(terms), CONDITIONED_ON), -1)
    start, stop = 0, 2 * CONDITIONED_ON
    while start < len(points):
        checkpoint()
        tree = KDTree(points[:stop], balanced_tree=False)
        open_, asked = np.flatnonzero((start <= terms) & (terms < stop)), 2 * CONDITIONED_ON
        while len(open_):
            found = tree.query(points[terms[open_]], asked)[1]
            is_earlier = found < terms[open_, None]
            first = np.argsort(~is_earlier, axis=1, kind="stable")[:, :CONDITIONED_ON]
            nearest[open_] = np.take_along_axis(np.where(is_earlier, found, -1), first, axis=1)
            lacking = is_earlier.sum(axis=1) < np.minimum(terms[open_], CONDITIONED_ON)
            open_, asked = open_[lacking], 2 * asked
        start, stop = stop, 2 * stop
    return nearest


class Evaluation(NamedTuple):
    """A model's -2 log likelihood, less the constant in 2π, and the terms that make it."""

    deviance: float
    scale: float
    """The best factor on the model's sills, where that has a closed form."""
    residual: FloatArray
    log_std: FloatArray
    trends: list[tuple[FloatArray, FloatArray]]
    """Of each survey: the trend's estimate, and its covariance."""


class Likelihood:
    """Of independent surveys that share a variogram, each with its own trend. Mostly there is one.

    The surveys' own variograms play no part.
    """

    def __init__(self, surveys: Sequence[Problem], seed: int) -> None:
        self.surveys = surveys
        most = max(MOST_TERMS // len(surveys), MOST_EXACT)
        self._parts = [
            Exact(survey) if survey.primary <= MOST_EXACT else Vecchia(survey, seed, most)
            for survey in surveys
        ]
        self.is_exact = all(isinstance(part, Exact) for part in self._parts)
        self.finds_sill = not any(survey.error.any() for survey in surveys)
        """Known errors do not scale with the sill, which must then be searched for."""

    def __call__(self, model: Variogram) -> Evaluation:
        """Raises `numpy.linalg.LinAlgError` for a model that cannot be factorised."""
        residuals, logs, trends, determinant, free = [], [], [], 0.0, 0
        for part in self._parts:
            std, columns = part.whiten(model)
            terms = columns.shape[1] - 1
            triangle = lapack.dgeqrf(columns)[0][:terms]
            inverse = np.linalg.inv(np.triu(triangle[:, :terms]))
            coefficients = inverse @ triangle[:, -1]
            trends.append((coefficients, inverse @ inverse.T))
            log_std = np.log(std)
            determinant += 2 * (log_std.sum() + np.log(np.abs(triangle.diagonal())).sum())
            residuals.append(columns[:, -1] - columns[:, :-1] @ coefficients)
            # The first terms go to estimating the trend, and say little about the variogram.
            log_std[:terms] = np.nan
            logs.append(log_std)
            free += len(std) - terms
        residual = np.concatenate(residuals)
        misfit = float(residual @ residual)
        if not 0 < misfit < np.inf:
            raise np.linalg.LinAlgError
        scale = misfit / free if self.finds_sill else 1.0
        return Evaluation(
            float(determinant + free * np.log(scale) + misfit / scale),
            scale,
            residual / np.sqrt(scale),
            np.concatenate(logs) + np.log(scale) / 2,
            [(estimate, scale * covariance) for estimate, covariance in trends],
        )
