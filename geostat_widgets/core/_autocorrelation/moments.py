"""Cliff and Ord's moments, in one form for every global statistic.

Each statistic is a multiple of Σ w_ij (c d_i d_j + u_i + u_j), with d centred. Weights and terms
both split into a mean, an effect of each area and a rest, and under shuffling these parts are
uncorrelated. The variance is thus a sum of squares. The printed formulas give the same number as
a difference, which loses every digit when the values lie far from zero.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from .._arrays import FloatArray

_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Links:
    """All that the moments need of the weights: each area's w_i· + w_·i, and S1."""

    margins: FloatArray
    s1: float

    @classmethod
    def of(cls, weights: sparse.csr_array) -> Self:
        both = weights + weights.T
        return cls(both.sum(axis=1), float(np.sum(both.data**2)) / 2)

    @property
    def s0(self) -> float:
        return float(self.margins.sum()) / 2

    @property
    def s2(self) -> float:
        return float(np.sum(self.margins**2))

    @property
    def unevenness(self) -> FloatArray:
        """The margins about their mean."""
        excess = self.margins - self.margins.mean()
        return excess * (np.abs(excess).max() > _ROUNDING * self.margins.max())

    def shuffled_variance(self, d: FloatArray, c: float, u: FloatArray) -> float:
        """Give the variance of Σ w_ij (c d_i d_j + u_i + u_j) over all orders of the values."""
        n, squares = len(d), d**2
        total = squares.sum()
        area_effects = np.sum(self.unevenness**2)
        own = (squares.mean() - squares) / (n - 2)
        value_effects = np.sum((c * own + u - u.mean()) ** 2)
        if value_effects <= _ROUNDING**2 * (np.sum(u**2) + np.sum(squares**2)):
            value_effects = 0.0
        weight_rest = _rest(self.s1 / 2, self.s0**2 / (n * (n - 1)) + area_effects / (2 * (n - 2)))
        value_rest = _rest(
            total**2, np.sum(squares**2) + total**2 / (n * (n - 1)) + 2 * (n - 2) * np.sum(own**2)
        )
        return float(
            area_effects * value_effects / (n - 1)
            + 2 * c**2 * weight_rest * value_rest / (n * (n - 3))
        )

    def moran_normal_variance(self) -> float:
        n, s0 = len(self.margins), self.s0
        return _rest(
            (n**2 * self.s1 + 3 * s0**2) / (s0**2 * (n**2 - 1)),
            n * self.s2 / (s0**2 * (n**2 - 1)) + 1 / (n - 1) ** 2,
        )

    def geary_normal_variance(self) -> float:
        n, s0 = len(self.margins), self.s0
        return _rest((2 * self.s1 + self.s2) * (n - 1), 4 * s0**2) / (2 * (n + 1) * s0**2)


def _rest(whole: float, part: float) -> float:
    return float(whole - part) if whole - part > _ROUNDING * whole else 0.0
