"""Counts among populations: how much their rates swing by chance, and what allows for it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import betainc, gammainc, gammaincinv

from ._arrays import FloatArray
from ._messages import DataError


@dataclass(frozen=True, eq=False)
class Counts:
    """(n,) cases of 0 or more, among (n,) populations or expected counts above 0.

    The cases are taken as Poisson counts, whose risks differ between areas by `spread`.

    >>> counts = Counts(np.array([1.0, 100, 300]), np.array([2.0, 1000, 1000]))
    >>> counts.rate.tolist(), counts.standardized.round(2).tolist()
    ([0.5, 0.1, 0.3], [0.9, -1.0, 1.0])
    """

    cases: FloatArray
    people: FloatArray

    def __post_init__(self) -> None:
        if not self.cases.any():
            raise DataError("There is no case in any area, so there are no rates to compare.")

    @cached_property
    def rate(self) -> FloatArray:
        return self.cases / self.people

    @cached_property
    def overall(self) -> float:
        return float(self.cases.sum() / self.people.sum())

    @cached_property
    def noise(self) -> FloatArray:
        """The variance that chance alone gives each rate."""
        return self.overall / self.people

    @cached_property
    def _excess(self) -> float:
        seen = np.average((self.rate - self.overall) ** 2, weights=self.people)
        return float(seen - self.overall / self.people.mean())

    @property
    def spread(self) -> float:
        """The variance of the true risks, by the method of moments."""
        return max(self._excess, 0.0)

    @property
    def dispersion(self) -> float:
        """`spread` relative to the square of the overall rate."""
        return self.spread / self.overall**2

    @cached_property
    def std(self) -> FloatArray:
        """What Assunção and Reis divide by. Their estimate of the spread may be negative."""
        variance = self._excess + self.noise
        return np.sqrt(np.where(variance > 1e-9 * self.noise, variance, self.noise))

    @property
    def standardized(self) -> FloatArray:
        return (self.rate - self.overall) / self.std

    @property
    def evened(self) -> FloatArray:
        """`standardized` in the units of the rates, as if all areas had the mean population.

        The scale shrinks if that keeps them from falling below 0, which Getis and Ord's G needs.
        """
        if np.ptp(self.rate) <= 1e-14 * self.overall:
            return self.rate
        z = self.standardized
        usual = np.sqrt(np.average((self.rate - self.overall) ** 2, weights=self.people))
        return np.maximum(self.overall + z * min(usual, self.overall / np.abs(z.min())), 0.0)

    def chance_above(self, rate: float) -> FloatArray:
        """Give each area's chance of a rate above this one, wherever it lies."""
        # Rounding must not move a count that gives just this rate to the other side.
        least = np.floor(rate * self.people * (1 + 1e-12)) + 1
        return at_least(least, self.overall * self.people, self.dispersion)


def at_least(count: FloatArray, mean: FloatArray, dispersion: FloatArray | float) -> FloatArray:
    """Give the chance of ``count`` or more, if the Poisson mean is itself a gamma variable.

    ``dispersion`` is that variable's variance over its squared mean, and may be 0.

    >>> at_least(np.array([0.0, 1.0]), np.log([2, 2]), 0.0).round(6).tolist()
    [1.0, 0.5]
    """
    k, varying = np.maximum(count, 1e-300), np.maximum(dispersion, 1e-10)
    mixed = betainc(k, 1 / varying, mean * varying / (1 + mean * varying))
    return np.where(count <= 0, 1.0, np.where(varying > 1e-10, mixed, gammainc(k, mean)))


def count_p_value(
    count: FloatArray, mean: FloatArray, dispersion: FloatArray | float = 0.0
) -> FloatArray:
    """Double the smaller tail of each count, under the distribution of `at_least`."""
    above, below = at_least(count, mean, dispersion), 1 - at_least(count + 1, mean, dispersion)
    return np.minimum(1.0, 2 * np.minimum(above, below))


def exact_interval(count: FloatArray, level: float = 0.95) -> tuple[FloatArray, FloatArray]:
    """Give Garwood's limits for the mean of each Poisson count.

    >>> [limit.round(3).tolist() for limit in exact_interval(np.array([0.0, 10.0]))]
    [[0.0, 4.795], [3.689, 18.39]]
    """
    tail = (1 - level) / 2
    lower = np.where(count == 0, 0.0, gammaincinv(count, tail))
    return lower, gammaincinv(count + 1, 1 - tail)


def funnel_limits(
    expected: FloatArray, level: float, dispersion: float = 0.0
) -> tuple[FloatArray, FloatArray]:
    """Give the ratios to ``expected`` beyond which `count_p_value` is below 1 - ``level``.

    The lower is 0 where even no case at all would be no surprise.
    """
    tail = (1 - level) / 2

    def count_reached_with(chance: float) -> FloatArray:
        low = np.zeros_like(expected)
        high = expected + np.sqrt((expected + dispersion * expected**2) / tail) + 2
        for _ in range(45):
            middle = (low + high) / 2
            likely = at_least(middle, expected, dispersion) > chance
            low, high = np.where(likely, middle, low), np.where(likely, high, middle)
        return high

    lower = np.maximum(count_reached_with(1 - tail) - 1, 0.0)
    return lower / expected, count_reached_with(tail) / expected


def are_uneven(variance: FloatArray) -> bool:
    """Tell whether (n,) variances differ so much that a few noisy areas hold most extremes."""
    return bool(variance.std() > 0.8 * variance.mean())
