"""The variogram of the highest restricted likelihood, found with no starting values."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from .._arrays import FloatArray, as_choice
from .._blas import one_blas_thread
from .._messages import DataError, counted
from .._variogram import FAMILIES, NO_DIRECTIONS, Variogram, without_drift
from .._work import checkpoint, map_chunks, monitored_share, root_seed
from .likelihood import Evaluation, Likelihood
from .problem import Problem
from .scoring import descend

_RANGE, _NUGGET, _SILL, _EAST, _DIAGONAL, _LONGER, _NESTED = range(7)
"""The parameters, all logarithms: the mean range in extents, the nugget in partial sills, the sill
in variances, the ellipse's stretch in two directions, and the second structure over the first."""
_LEAST_NUGGET = np.log(1e-9)
_LONGEST = np.log(10.0)
_BENDING = ("Sph", "Cir")
"""They reach their sill, which gives the likelihood many valleys along the range."""
_HOPELESS = 25.0
ANY_MODEL = Variogram("Exp", 1, 1, 1)


@dataclass(frozen=True)
class Form:
    """What is given of a variogram. ``ellipse`` is an angle and a ratio to hold."""

    family: str
    smoothness: float = 1.5
    nested: str | None = None
    anisotropic: bool = False
    ellipse: tuple[float, float] | None = None


class Fit(NamedTuple):
    parameters: FloatArray
    evaluation: Evaluation


class RemlFitter:
    """Fits any form to some surveys. A richer form starts from a plainer one, which is kept."""

    def __init__(self, surveys: Sequence[Problem], seed: int) -> None:
        if (free := sum(own.primary - own.trend.shape[1] for own in surveys)) < 2:
            raise DataError(
                f"The trend leaves {counted(max(free, 0), 'sample')} for the likelihood, which "
                "needs two. Add samples or choose a simpler trend."
            )
        if all(map(_is_explained, surveys)):
            raise DataError(
                "The trend explains the samples exactly, and leaves no likelihood. "
                "Choose a simpler one."
            )
        self.likelihood = Likelihood(surveys, seed)
        points = max(surveys, key=lambda survey: survey.primary).points
        self._extent = float(np.linalg.norm(np.ptp(points, axis=0)))
        tree = KDTree(points, balanced_tree=False)
        gaps = tree.query(points[:: 1 + len(points) // 2000], [2])[0]
        self._spacing = float(np.log(np.quantile(gaps, 0.25) / self._extent))
        # Robust, as samples with a known, vast error may have any value.
        sound = [own.values[own.error <= np.median(own.error)] for own in surveys]
        self._variance = float(np.mean([values.var() for values in sound])) or 1.0
        self._fits: dict[Form, Fit] = {}

    def fit(self, form: Form, executor: Executor | None = None) -> Fit:
        if form not in self._fits:
            if form.anisotropic and self.likelihood.surveys[0].points.shape[1] != 2:
                raise DataError(NO_DIRECTIONS)
            with one_blas_thread():
                with monitored_share(0, 3):
                    starts = self._starts(form, executor)
                with monitored_share(1, 3):
                    best = self._best_from(form, starts, executor)
                if form.family in _BENDING and form.nested is None:
                    with monitored_share(2, 3):
                        if len(starts := self._valleys(form, best)):
                            best = _best([best, self._best_from(form, starts, executor)])
            self._fits[form] = best
        return self._fits[form]

    def fit_all(self, forms: Sequence[Form], executor: Executor) -> None:
        """Fit several forms side by side, and keep them."""
        fits = list(map_chunks(_fit, self, forms, executor=executor))
        self._fits |= {form: fit for form, fit in zip(forms, fits, strict=True) if fit is not None}

    def variogram(self, form: Form, executor: Executor | None = None) -> Variogram:
        parameters, evaluation = self.fit(form, executor)
        model = self._model(form, parameters, evaluation.scale)
        vanishing = parameters[_NUGGET] < _LEAST_NUGGET + 7 and not FAMILIES[form.family].smooth
        return replace(model, nugget=0.0) if vanishing and form.nested is None else model

    def comparable_deviance(self, form: Form) -> float:
        """Give a deviance that can be compared between trends, as the restricted one cannot.

        It takes each drift's coefficient to be drawn from a normal as wide as the data.
        """
        evaluation = self.fit(form).evaluation
        deviance = evaluation.deviance
        for estimate, covariance in evaluation.trends:
            spread = covariance[1:, 1:] + self._variance * np.eye(len(estimate[1:]))
            deviance += np.linalg.slogdet(spread)[1]
            deviance += estimate[1:] @ np.linalg.solve(spread, estimate[1:])
        return float(deviance)

    def _model(self, form: Form, at: FloatArray, scale: float = 1.0) -> Variogram:
        stretch = np.hypot(at[_EAST], at[_DIAGONAL])
        fitted = np.degrees(np.arctan2(at[_DIAGONAL], at[_EAST])) / 2, np.exp(-stretch)
        angle, ratio = form.ellipse or fitted
        longest = self._extent * np.exp(at[_RANGE]) / np.sqrt(ratio)
        shares = np.exp([at[_NUGGET], 0.0, at[_NESTED] if form.nested else -np.inf])
        nugget, first, second = shares * scale * self._variance * np.exp(at[_SILL])
        # However long the second structure, the nugget keeps the system solvable.
        return Variogram(
            form.family,
            nugget + np.exp(_LEAST_NUGGET) * second,
            first,
            longest,
            angle,
            ratio,
            smoothness=form.smoothness,
            nested=form.nested,
            nested_sill=second,
            nested_range=min(longest * np.exp(at[_LONGER]), max(longest, 20 * self._extent))
            if form.nested
            else 1.0,
        )

    def _evaluate(self, form: Form, at: FloatArray) -> Evaluation | None:
        checkpoint()
        try:
            return self.likelihood(self._model(form, at))
        except np.linalg.LinAlgError:
            return None

    def _deviance(self, form: Form, at: FloatArray) -> float:
        found = self._evaluate(form, at)
        return np.inf if found is None else found.deviance

    def _starts(self, form: Form, executor: Executor | None) -> FloatArray:
        if form.anisotropic and form.ellipse is None:
            return self.fit(replace(form, anisotropic=False), executor).parameters[None]
        if form.nested is None:
            ranges, nuggets = np.linspace(self._spacing, -0.5, 6), np.log([0.01, 0.5])
            trials = np.zeros((len(ranges) * len(nuggets), 7))
            trials[:, [_RANGE, _NUGGET]] = list(product(ranges, nuggets))
            return trials[[np.argmin([self._deviance(form, at) for at in trials])]]
        # The plain fit may have found the short structure, or the long one.
        plain = self.fit(replace(form, nested=None), executor).parameters
        short, long = plain.copy(), plain.copy()
        short[[_LONGER, _NESTED]] = 2.0, -1.0
        shrink = np.clip(plain[_RANGE] - self._spacing - 0.7, 1.0, 3.0)
        long[[_RANGE, _NUGGET, _SILL, _LONGER, _NESTED]] += shrink * np.array([-1, 1, -1, 1, 1])
        return np.array([short, long])

    def _valleys(self, form: Form, best: Fit) -> FloatArray:
        """Walk along the range both ways, at about the best nugget, and give other deep valleys."""
        count, middle = 13 if self.likelihood.is_exact else 3, min(best.parameters[_RANGE], -0.7)
        ranges = np.union1d(middle + np.linspace(-1.3, 1.3, 2 * count + 1), best.parameters[_RANGE])
        own = int(np.searchsorted(ranges, best.parameters[_RANGE]))
        trials = np.tile(best.parameters, (len(ranges), 1))
        deviances = np.full(len(ranges), best.evaluation.deviance)
        for walk in range(own + 1, len(ranges)), range(own - 1, -1, -1):
            last = best.parameters
            for k in walk:
                # A shorter range may keep the sill, or the slope at the origin.
                options, step = np.tile(last, (3, 1)), ranges[k] - last[_RANGE]
                options[:, _RANGE] = ranges[k]
                options[:, _NUGGET] += step * np.array([-1.5, 0, 1.5])
                options[0, _SILL] += step * (not self.likelihood.finds_sill)
                found = [self._deviance(form, at) for at in options]
                last = trials[k] = options[np.argmin(found)]
                deviances[k] = min(found)
                if deviances[k] > best.evaluation.deviance + _HOPELESS:
                    deviances[list(walk)[abs(k - own) :]] = np.inf
                    break
        padded = np.pad(deviances, 1, constant_values=np.inf)
        valleys = np.flatnonzero((deviances <= padded[:-2]) & (deviances <= padded[2:]))
        deepest = valleys[np.argsort(deviances[valleys])[:3]]
        return trials[deepest[(deepest != own) & (deviances[deepest] < deviances.min() + 1.5)]]

    def _best_from(self, form: Form, starts: FloatArray, executor: Executor | None) -> Fit:
        found = map_chunks(_descend, (self, form), list(starts), executor=executor, threads=False)
        if not (fits := [fit for fit in found if fit is not None]):
            raise DataError("No variogram has a likelihood here. Fit to the bins.")
        return _best(fits)

    def descend(self, form: Form, start: FloatArray) -> Fit | None:
        bounds = np.array(
            [
                [self._spacing - 2, _LEAST_NUGGET, -25, -2.5, -2.5, 0.4, -9],
                [_LONGEST, 9, 25, 2.5, 2.5, 12, 12],
            ]
        )
        free = [_RANGE, _NUGGET] + [_SILL] * (not self.likelihood.finds_sill)
        free += [_EAST, _DIAGONAL] * (form.anisotropic and form.ellipse is None)
        free += [_LONGER, _NESTED] * (form.nested is not None)

        def whole(moving: FloatArray) -> FloatArray:
            at = start.copy()
            at[free] = moving
            return at

        enough = 1e-5 if self.likelihood.is_exact and form.nested is None else 1e-2
        found = descend(
            lambda at: self._evaluate(form, whole(at)), start[free], bounds[:, free], enough
        )
        return None if found is None else Fit(whole(found[0]), found[1])


def _is_explained(survey: Problem) -> bool:
    if survey.trend.shape[1] < 2:
        return False
    left = without_drift(survey.values, survey.trend[:, 1:])
    return bool(np.ptp(left) <= 1e-10 * np.ptp(survey.values))


def _best(fits: Sequence[Fit]) -> Fit:
    return min(fits, key=lambda fit: fit.evaluation.deviance)


def _fit(fitter: RemlFitter, form: Form) -> Fit | None:
    try:
        return fitter.fit(form)
    except DataError:
        return None


def _descend(shared: tuple[RemlFitter, Form], start: FloatArray) -> Fit | None:
    with one_blas_thread():
        return shared[0].descend(shared[1], start)


def fit_likelihood(
    xy: ArrayLike,
    z: ArrayLike,
    family: str,
    *,
    smoothness: float = 1.5,
    nested: str | None = None,
    anisotropic: bool = False,
    mean: float | None = None,
    drift: ArrayLike | None = None,
    error_variance: ArrayLike | None = None,
    seed: int | None = 0,
    executor: Executor | None = None,
) -> Variogram:
    """Fit a variogram to the samples themselves by restricted maximum likelihood, with no bins.

    ``mean``, ``drift`` and ``error_variance`` are those of `krige`. Above 500 samples the
    likelihood is Vecchia's approximation, whose order follows ``seed``.

    >>> x = np.arange(60.0)
    >>> round(fit_likelihood(np.c_[x, 0 * x], np.sin(x / 9), "Exp").nugget, 6)
    0.0
    """
    form = Form(as_choice(family, "family", FAMILIES), smoothness, nested, anisotropic)
    problem = Problem.of_one(xy, z, ANY_MODEL, mean, drift, error_variance)
    if not np.ptp(problem.values):
        raise DataError("z is constant, so it has no variogram.")
    return RemlFitter([problem], root_seed(seed)).variogram(form, executor)
