"""How much more than by chance the counts of regions and periods vary.

Risks may differ between regions for good, and within each region from period to period.
"""

from typing import NamedTuple, Self

import numpy as np
from scipy.special import chdtrc

from .._arrays import BoolArray, FloatArray
from .._work import stream
from .dispersion import MOST_VARIANCE, Dispersion, Excess
from .noisy_null import noisy_risks
from .null import TIME_STREAM
from .record import Record

_SPARE_ERRORS = 1.0


class Spread(NamedTuple):
    """Pearson's statistic of how each row's cases fall among its columns, added up."""

    statistic: float
    freedom: float
    variance: float  # of the statistic, by chance alone
    pairs: float  # what a unit of variance in the risks adds to it

    @classmethod
    def of(cls, cases: FloatArray, expected: FloatArray) -> Self:
        """Take (rows, columns) amounts. Where none are expected, a cell is left out."""
        cases = cases * (expected > 0)
        rows = (cases.sum(axis=1) > 1) & (np.count_nonzero(expected, axis=1) > 1)
        cases, expected = cases[rows], expected[rows]
        n, k = cases.sum(axis=1), np.count_nonzero(expected, axis=1)
        inverse = expected.sum(axis=1, keepdims=True) / np.where(expected > 0, expected, np.inf)
        statistic = ((cases**2 * inverse).sum(axis=1) / n - n).sum()
        # Haldane's variance, which holds for rare cases too.
        variance = 2 * (k - 1) + (inverse.sum(axis=1) - k**2 - 2 * k + 2) / n
        sums = statistic, (k - 1).sum(), variance.sum(), ((k - 1) * (n - 1) / k).sum()
        return cls(*map(float, sums))

    @property
    def excess(self) -> Excess:
        if self.variance <= 0:
            return Excess(1.0, 1.0)
        scale = self.variance / (2 * self.freedom)
        p_value = float(chdtrc(self.freedom / scale, max(self.statistic, 0) / scale))
        return Excess(self.statistic / self.freedom, p_value)

    def risk_variance(self, spare_errors: float = 0.0) -> float:
        surplus = max(self.statistic - self.freedom, 0)
        error = np.sqrt(max(self.variance, 0)) * (1 + surplus / max(self.freedom, 1))
        return float(min((surplus + spare_errors * error) / (self.pairs or np.inf), MOST_VARIANCE))


class Noise(NamedTuple):
    """The variances of gamma risks of mean 1: one for each region, and one for each cell."""

    lasting: float
    passing: float

    @classmethod
    def of(cls, record: Record, left_out: BoolArray) -> Self:
        """Estimate outside some cells, and generously, as those hold the highest counts."""
        cases, expected = record.cases * ~left_out, record.expected * ~left_out
        passing = Spread.of(cases, expected).risk_variance(_SPARE_ERRORS)
        if record.exposure is None or not cases.any():
            return cls(0.0, passing)
        regions = Dispersion(expected.sum(axis=1), np.inf)
        fitted = regions.fitted(cases.sum(axis=1), regions.expected == 0)
        overall = float(regions.ladder[regions.rung(fitted)])
        return cls(max(overall - passing / record.shape[1], 0.0), passing)

    @property
    def deviation(self) -> float:
        return float(np.sqrt((1 + self.lasting) * (1 + self.passing) - 1))

    def risks(self, shape: tuple[int, int], rng: np.random.Generator) -> FloatArray:
        risks = noisy_risks(self.passing, shape, rng) if self.passing else np.ones(shape)
        return risks * noisy_risks(self.lasting, (shape[0], 1), rng) if self.lasting else risks


class NoisyDealer(NamedTuple):
    """Like a `Dealer`, with new risks on each map."""

    expected: FloatArray
    noise: Noise
    total: int
    skipped: int
    keeps_margins: bool

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.expected), self.expected.shape[1] - self.skipped

    def maps(self, count: int, seed: int, block: int) -> np.ndarray:
        rng, expected = stream(seed, TIME_STREAM, block, 1), self.expected
        maps = np.zeros((count, *self.shape), np.min_scalar_type(self.total))
        by_region, by_period = expected.sum(axis=1, keepdims=True), expected.sum(axis=0)
        for one in maps:
            weights = expected * self.noise.risks((len(expected), len(by_period)), rng)
            if not self.keeps_margins:
                dealt = rng.multinomial(self.total, (weights / weights.sum()).ravel())
                one[:] = dealt.reshape(weights.shape)[:, self.skipped :]
                continue
            # Each region keeps its cases. The periods keep theirs on average.
            for _ in range(3):
                weights *= by_period / np.maximum(weights.sum(axis=0), 1e-300)
                weights *= by_region / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
            shares = weights / np.maximum(by_region, 1e-300) * (1 - 1e-12)
            one[:] = rng.multinomial(np.rint(by_region[:, 0]).astype(int), shares)[
                :, self.skipped :
            ]
        return maps
