"""How much more than by chance the counts of regions vary.

Each region has a risk of its own, of mean 1 and some ``variance``. A count with e expected then
has the variance e (1 - p) + variance e (e - p), where p is the share of people who are cases in
the binomial model, and 0 in the Poisson model.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from .._arrays import BoolArray, FloatArray, IntArray

MOST_VARIANCE = 100.0
_MOST_RUNGS, _ROUNDS, _SPARE_RUNGS = 2000, 6, 2


class Excess(NamedTuple):
    """The variance of counts as a multiple of what chance allows, and its p-value."""

    ratio: float
    p_value: float


def _quotient(above: FloatArray, below: FloatArray) -> FloatArray:
    return np.divide(above, below, out=np.zeros(np.shape(above)), where=below > 0)


@dataclass(frozen=True, eq=False)
class Dispersion:
    """Estimates for maps of shape (..., n), each from the regions that are not ``left_out``."""

    expected: FloatArray
    people: float  # at risk in all; infinite in the Poisson model

    @cached_property
    def rate(self) -> float:
        return float(self.expected.sum() / self.people)

    @cached_property
    def _leverage(self) -> FloatArray:
        """What a unit of variance adds to each count's variance, as a multiple of it."""
        return np.maximum(self.expected - self.rate, 0) / max(1 - self.rate, 1e-12)

    def inflation(self, variance: FloatArray | float) -> FloatArray:
        """Give the variance of the counts together, as a multiple of what chance allows."""
        leverage = np.average(self._leverage, weights=self.expected)
        return np.asarray(1 + leverage * np.maximum(variance, 0))

    def _terms(
        self, cases: FloatArray, weights: FloatArray
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Give each region's mean, the share that is no case, and its squared error less chance."""
        level = _quotient((weights * cases).sum(axis=-1), weights @ self.expected)[..., None]
        mean, spared = level * self.expected, 1 - level * self.rate
        error = cases - mean
        # The last term has the mean 0. It takes out the noise that lone cases would bring.
        return mean, spared, error * error - mean * spared - (2 * spared - 1) * error

    def variance(
        self, cases: FloatArray, left_out: BoolArray, guess: FloatArray | float
    ) -> FloatArray:
        """Estimate by moments, with the weights that are best if the ``guess`` is right."""
        weights = ~left_out / (1 + np.asarray(guess)[..., None] * self._leverage)
        mean, spared, surplus = self._terms(cases, weights)
        weights *= weights
        pairs = (weights * mean * (mean + spared - 1)).sum(axis=-1)
        # With one person in each region there is nothing to learn, but for rounding errors.
        pairs = np.where(pairs > 1e-9 * (weights * mean * mean).sum(axis=-1), pairs, 0.0)
        return np.maximum(_quotient((weights * surplus).sum(axis=-1), pairs), 0)

    def fitted(self, cases: FloatArray, left_out: BoolArray) -> FloatArray:
        """Estimate with no guess."""
        variance = self.variance(cases, left_out, 0.0)
        for _ in range(_ROUNDS):
            variance = (variance + self.variance(cases, left_out, variance)) / 2
        return variance

    @cached_property
    def ladder(self) -> FloatArray:
        """Variances from 0 up, each a standard error of the estimate above the last."""
        most = min(MOST_VARIANCE, 0.9 * (1 - self.rate) / self.rate if self.rate else np.inf)
        rungs = [0.0]
        while rungs[-1] < most and len(rungs) < _MOST_RUNGS and self._leverage.max() > 1e-9:
            information = np.square(self._leverage / (1 + rungs[-1] * self._leverage)).sum()
            rungs.append(min(rungs[-1] + np.sqrt(2 / information), most))
        return np.array(rungs)

    def rung(self, variance: FloatArray) -> IntArray:
        """Give a rung that the truth is unlikely to exceed, if ``variance`` is its estimate."""
        return np.minimum(self.ladder.searchsorted(variance) + _SPARE_RUNGS, len(self.ladder) - 1)

    def excess(self, cases: FloatArray, left_out: BoolArray) -> Excess:
        """Test one map, by the stronger of two score tests."""
        kept = ~left_out & (self.expected > 0)
        mean, spared, surplus = self._terms(cases, kept.astype(float))
        mean, surplus = mean[kept], surplus[kept]
        pairs = mean * np.maximum(mean + spared - 1, 0)
        if kept.sum() < 3 or pairs.sum() <= 1e-9 * mean @ mean or spared[0] <= 0:
            return Excess(1.0, 1.0)
        found = []
        # Unequal risks show most in large regions; cases that come in batches, in all alike.
        for weights in (np.ones(len(mean)), 1 / (mean + 0.5)):
            score, second = weights @ surplus, 2 * spared[0] ** 2 * weights**2 @ pairs
            third = spared[0] ** 3 * weights**3 @ (pairs * (8 * mean + 4))
            # A chi-square of the same skewness, which holds for rare cases too.
            freedom = 8 * second**3 / third**2
            p_value = chdtrc(freedom, max(freedom + score * np.sqrt(2 * freedom / second), 0))
            ratio = 1 + score / (spared[0] * weights @ mean)
            found.append(Excess(float(ratio), min(2 * float(p_value), 1.0)))
        return min(found, key=lambda excess: excess.p_value)
