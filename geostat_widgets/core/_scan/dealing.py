"""Null maps over regions and periods."""

from typing import NamedTuple

import numpy as np

from .._arrays import FloatArray, IntArray
from .._work import stream
from .null import TIME_STREAM, cases_among
from .record import Record


class Dealer(NamedTuple):
    """Deals the cases out over all periods, and keeps only the last few, which a scan reads."""

    shape: tuple[int, int]
    total: int
    weights: FloatArray | None  # of the cells that are kept, and then of all others together
    is_binomial: bool
    margins: tuple[IntArray, IntArray] | None

    @classmethod
    def of(cls, record: Record, skipped: int) -> "Dealer":
        """Prepare for all but the first ``skipped`` periods."""
        shape = record.shape[0], record.shape[1] - skipped
        total = max(round(record.total), int(record.total > 0))
        if record.exposure is None:
            by_region, by_period = (np.rint(each).astype(np.int64) for each in record.margins)
            return cls(shape, total, None, False, (by_region, by_period[:, skipped:]))
        amounts = record.person_time if record.is_binomial else record.expected
        weights = np.append(amounts[:, skipped:], amounts[:, :skipped].sum())
        return cls(shape, total, weights, record.is_binomial, None)

    def maps(self, count: int, seed: int, block: int) -> IntArray:
        """Give one block of (count, regions, periods) maps."""
        rng = stream(seed, TIME_STREAM, block)
        maps = np.zeros((count, *self.shape), np.min_scalar_type(self.total))
        if self.weights is None:
            assert self.margins is not None
            for by_region, by_period in zip(*self.margins, strict=True):
                _shuffle_into(maps, by_region, by_period, rng)
            return maps
        cells = np.flatnonzero(self.weights)
        weights, dealt = self.weights[cells], np.zeros(len(self.weights), maps.dtype)
        shares, ends = weights / weights.sum(), weights.cumsum()
        for one in maps:
            if self.is_binomial:
                dealt[cells] = cases_among(np.rint(weights).astype(np.int64), self.total, 1, rng)[0]
            elif self.total < len(cells):
                drawn = ends[:-1].searchsorted(np.sort(rng.random(self.total)) * ends[-1], "right")
                dealt[cells] = np.bincount(drawn, minlength=len(cells))
            else:
                dealt[cells] = rng.multinomial(self.total, shares)
            one[:] = dealt[:-1].reshape(self.shape)
        return maps


def _shuffle_into(
    maps: IntArray, by_region: IntArray, by_period: IntArray, rng: np.random.Generator
) -> None:
    """Add one stratum's cases, whose dates are shuffled while their regions stay."""
    n, periods = maps.shape[1:]
    if by_period.sum() > 10 * n * periods:
        for one in maps:
            left = by_region.copy()
            for period, count in enumerate(by_period.tolist()):
                drawn = cases_among(left, count, 1, rng)[0]
                one[:, period] += drawn.astype(maps.dtype)
                left -= drawn
    elif by_period.any():
        homes = np.repeat(np.arange(n) * periods, by_region)
        dates = np.repeat(np.arange(periods), by_period)
        for one in maps:
            cells = rng.choice(homes, len(dates), replace=False) + dates
            np.add.at(one.reshape(-1), cells, maps.dtype.type(1))
