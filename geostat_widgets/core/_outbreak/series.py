"""Simulated counts by region and period, and what a scan knows of them at each period."""

from typing import NamedTuple

import numpy as np

from .._arrays import FloatArray
from .._scan import noisy_risks


class Known(NamedTuple):
    """Some series as one scan sees them."""

    runs: FloatArray  # (series, n, durations) the cases of the last 1, 2, … periods
    totals: FloatArray  # of all periods so far

    def pick(self, rows: np.ndarray) -> "Known":
        return Known(self.runs[rows], self.totals[rows])


class Schedule(NamedTuple):
    """Periods count from 1. A scan is made after each of ``follow_up`` periods from ``start`` on.

    The scans count from 0.
    """

    start: int
    follow_up: int
    max_duration: int
    period_cases: float  # on the whole map, at the usual risk

    @property
    def lengths(self) -> FloatArray:
        """The periods in each column of a series. The first holds all that no cluster can reach."""
        recent = self.duration(0) - 1
        return np.array([self.start - 1 - recent, *[1] * (recent + self.follow_up)], float)

    def duration(self, scan: int) -> int:
        """Give the longest cluster of a scan: at most half of the periods so far."""
        return min(self.max_duration, (self.start + scan) // 2)

    def simulate(
        self, share: FloatArray, risk: FloatArray, variance: float, rng: np.random.Generator
    ) -> FloatArray:
        """Draw (regions, columns) counts. With a ``variance``, every risk is drawn each period."""
        lengths = self.lengths
        mean = np.outer(self.period_cases * share, lengths)
        mean[:, -self.follow_up :] *= risk[:, None]
        if variance > 1e-12:
            for column, length in enumerate(lengths):
                mean[:, column] *= noisy_risks(variance / length, share.shape, rng)
        return rng.poisson(mean).astype(float)

    def known(self, series: FloatArray, scan: int) -> Known:
        so_far = series[..., : series.shape[-1] - self.follow_up + scan + 1]
        latest = so_far[..., ::-1][..., : self.duration(scan)]
        return Known(latest.cumsum(axis=-1), so_far.sum(axis=(1, 2)))
