"""The bivariate power distribution P(l, s) of a test, and every measure that follows from it."""

from dataclasses import dataclass, field
from numbers import Real
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import FloatArray, IntArray, are_whole, as_count, as_finite, as_positive
from .._brief import briefly
from .._messages import DataError


class Estimate(NamedTuple):
    """A figure from simulation, with its Monte Carlo standard error."""

    value: float
    error: float


@briefly()
@dataclass(frozen=True, eq=False, init=False)
class PowerTable:
    """How often a test reported l regions, s of them among the s* true ones.

    ``counts[l - 1, s]`` has s* + 1 columns. Trials with no significant cluster are in ``trials``
    but not in ``counts``. ``detections`` counts, for each region, the trials that reported it.

    >>> table = PowerTable([[0, 10, 0], [0, 0, 60], [0, 0, 20]], trials=100)
    >>> table.usual_power.value, table.extended_power(1, 1), table.extended_power(1, 0)
    (0.9, 0.6, 0.8)
    """

    counts: IntArray
    trials: int
    detections: IntArray | None = field(repr=False)

    def __init__(
        self, counts: ArrayLike, trials: int, *, detections: ArrayLike | None = None
    ) -> None:
        table, trials = as_finite(counts, "counts"), as_count(trials, "trials")
        if table.ndim != 2 or table.shape[1] < 2:
            raise DataError(
                "counts must have a row for each l = 1, 2, … and a column for each "
                f"s = 0, …, s*, not shape {table.shape}."
            )
        if (table < 0).any() or not are_whole(table):
            raise DataError("counts must hold whole numbers of trials, 0 or more, not shares.")
        if np.triu(table, 2).any():
            raise DataError(
                "counts has clusters with more true regions than regions. "
                "Its rows must be l = 1, 2, … and its columns s = 0, 1, …"
            )
        if table.sum() > trials:
            raise DataError(f"counts add up to {table.sum():,.0f}, above trials = {trials:,}.")
        object.__setattr__(self, "counts", table.astype(np.int64))
        object.__setattr__(self, "trials", trials)
        hits = None if detections is None else as_finite(detections, "detections").astype(np.int64)
        object.__setattr__(self, "detections", hits)

    @property
    def true_size(self) -> int:
        """The number s* of regions in the true clusters."""
        return self.counts.shape[1] - 1

    @property
    def probabilities(self) -> FloatArray:
        """P(l, s), laid out like ``counts``; its sums along the axes are the margins."""
        return self.counts / self.trials

    @property
    def detection_frequency(self) -> FloatArray | None:
        """The share of trials that reported each region, if that is known."""
        return None if self.detections is None else self.detections / self.trials

    @property
    def usual_power(self) -> Estimate:
        """P(+, +): anything is significant."""
        return self._mean(self.weights(0, 0))

    @property
    def joint_power(self) -> Estimate:
        """P(s*, s*): the true regions are reported, and no others."""
        return self._mean(self.weights(1, 1))

    @property
    def marginal_power(self) -> Estimate:
        """P(+, s*): all the true regions are among those reported."""
        return self._mean(self.weights(1, 0))

    @property
    def conditional_power(self) -> Estimate:
        """P(+, s*) / P(+, +); NaN if no trial was significant."""
        significant = int(self.counts.sum())
        if not significant:
            return Estimate(np.nan, np.nan)
        return PowerTable(self.counts, significant).marginal_power

    def weights(self, w_minus: float, w_plus: float) -> FloatArray:
        """Give W(l, s), for penalties on each missed and each false region; 0 where s > l."""
        numbers = isinstance(w_minus, Real) and isinstance(w_plus, Real)
        if not (numbers and 0 <= w_plus <= w_minus + 1e-12 and 0 <= w_minus <= 1):
            raise DataError(
                "The penalties must keep 0 <= w_plus <= w_minus <= 1, "
                f"but w_minus is {w_minus!r} and w_plus is {w_plus!r}."
            )
        missed, false = self._errors()
        kept = np.maximum(1 - w_minus * missed, 0) * np.maximum(1 - w_plus * false, 0)
        return np.sqrt(kept) * (false >= 0)

    def extended_power(self, w_minus: float, w_plus: float) -> float:
        """Give I(w⁻, w⁺), the sum of W(l, s) P(l, s)."""
        return self._mean(self.weights(w_minus, w_plus)).value

    def extended_power_error(self, w_minus: float, w_plus: float) -> float:
        """Give the Monte Carlo standard error of I(w⁻, w⁺)."""
        return self._mean(self.weights(w_minus, w_plus)).error

    @overload
    def profile(self, r: float) -> float: ...
    @overload
    def profile(self, r: FloatArray | list[float]) -> FloatArray: ...
    def profile(self, r: Any) -> Any:
        """Give Q(r) = I(1 / s*, r / s*), for one r or an array of them in [0, 1]."""
        ratios = as_finite(r, "r")
        if ((ratios < 0) | (ratios > 1)).any():
            raise DataError("r is w_plus / w_minus, so it must lie between 0 and 1.")
        false = np.maximum(self._errors()[1], 0)
        covered = self.probabilities * self.weights(1 / self.true_size, 0)
        values = self._tolerance(ratios) @ np.bincount(
            false.ravel(), covered.ravel(), len(self.counts) + 1
        )
        return values if ratios.ndim else float(values)

    def profile_error(self, r: float) -> float:
        """Give the Monte Carlo standard error of Q(r)."""
        return self.extended_power_error(1 / self.true_size, r / self.true_size)

    def crossings(self, other: "PowerTable") -> tuple[float, ...]:
        """Give the values of r at which this profile and another change places."""
        from scipy.optimize import brentq

        def lead(r: Any) -> Any:
            return self.profile(r) - other.profile(r)

        grid = np.linspace(0, 1, 1001)
        grid = grid[np.abs(lead(grid)) > 1e-12]
        changes = np.flatnonzero(np.diff(lead(grid) > 0))
        return tuple(float(brentq(lead, grid[k], grid[k + 1])) for k in changes)

    def expected_power(self, a: float = 1.0, b: float = 1.0) -> Estimate:
        """Average Q(r) over a beta(a, b) prior on r; the default is uniform."""
        from scipy.special import betaincinv

        levels = (np.arange(4096) + 0.5) / 4096
        ratios = betaincinv(as_positive(a, "a"), as_positive(b, "b"), levels)
        tolerance = self._tolerance(ratios).mean(axis=0)[np.maximum(self._errors()[1], 0)]
        return self._mean(self.weights(1 / self.true_size, 0) * tolerance)

    def expected_cost(self, cost_ratio: float = 1.0, miss_cost: float = 1.0) -> Estimate:
        """Give the mean cost of a trial.

        A missed region costs ``miss_cost``, and a false one ``cost_ratio`` times that. A trial
        with nothing significant misses all the true regions.
        """
        if cost_ratio != 0:
            as_positive(cost_ratio, "cost_ratio")
        unit, (missed, false) = as_positive(miss_cost, "miss_cost"), self._errors()
        return self._mean(unit * (missed + cost_ratio * false), otherwise=unit * self.true_size)

    def _errors(self) -> tuple[IntArray, IntArray]:
        """Count the missed and the false regions of each cell."""
        rows, true = np.mgrid[: len(self.counts), : self.true_size + 1]
        return self.true_size - true, rows + 1 - true

    def _tolerance(self, ratios: FloatArray) -> FloatArray:
        """Give the factor of W for 0, 1, 2, … false regions, along a new last axis."""
        false = np.arange(len(self.counts) + 1)
        return np.sqrt(np.maximum(1 - ratios[..., None] * false / self.true_size, 0))

    def _mean(self, scores: FloatArray, otherwise: float = 0.0) -> Estimate:
        """Average a score over the trials; those outside the table score ``otherwise``."""
        values = np.append(scores, otherwise)
        counts = np.append(self.counts, self.trials - self.counts.sum())
        mean = counts @ values / self.trials
        return Estimate(float(mean), float(np.sqrt(counts @ (values - mean) ** 2) / self.trials))
