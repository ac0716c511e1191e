"""From the samples to their pairs, and to the bins of the empirical variogram."""

from dataclasses import replace

import numpy as np

from ...core._arrays import FloatArray
from ...core._messages import DataError, collecting_notices, notify
from ...core._variogram import (
    BINNINGS,
    ESTIMATORS,
    SORTABLE,
    Binner,
    EmpiricalVariogram,
    Pairing,
    pair_up,
)
from ...core._work import stream
from .._common import Chance
from .._live import Part, derived
from .._settings import Choice, Number, Numbers, Switch
from .calendar import Calendar
from .samples import Samples, Sampling, check_variation

COMPASS = (0.0, 45.0, 90.0, 135.0)
_MOST_PAIRED = 40_000
_MOST_POOLED_PAIRS = 2_000_000


class Variography(Part):
    sampling: Sampling
    calendar: Calendar
    chance: Chance

    cutoff = Number(None, positive=True, help="Pairs farther apart than this are left out.")
    width = Number(None, positive=True, help="The span of distances that each bin averages.")
    binning = Choice(BINNINGS, "width", help="Give bins equal widths, or equal numbers of pairs.")
    estimator = Choice(ESTIMATORS, "matheron", help="Cressie's estimator resists outliers.")
    directions = Numbers((), help="Draw a variogram for each direction, clockwise from north.")
    tolerance = Number(
        22.5, positive=True, most=90, help="How far a pair may turn from its direction, each way."
    )
    anisotropic = Switch(False, help="Let the range differ by direction, as an ellipse.")
    pooled = Switch(True, help="Fit one variogram to all periods, not one to each.")

    def pairing_of(
        self, samples: Samples, second: FloatArray | None = None, trend: str | None = None
    ) -> Pairing:
        z, kept = (
            self.sampling.residuals(samples, trend),
            self.chance.subsample(len(samples), _MOST_PAIRED),
        )
        if np.ptp(z) <= 1e-10 * np.ptp(samples.z):
            raise DataError(
                "The trend explains the samples exactly, and leaves nothing to krige. "
                "Choose a simpler one."
            )
        if len(kept) < len(samples):
            share = f"{len(kept):,} of {len(samples):,}"
            notify(f"The variogram uses {share} samples, {self.chance.drawn}.")
        return pair_up(
            samples.positions[kept], z[kept], second=None if second is None else second[kept]
        )

    @derived
    def pooled_periods(self) -> list[Samples]:
        """The periods that one variogram is fitted to, in random order."""
        with collecting_notices():
            periods = [
                part.merged(self.sampling.naming.names)
                for part in self.sampling.by_period
                if len(part) > 2
            ]
        parts, pairs = [], 0
        for k in stream(self.chance.seed).permutation(len(periods)):
            if pairs < _MOST_POOLED_PAIRS:
                parts.append(periods[k].take(self.chance.subsample(len(periods[k]), SORTABLE // 2)))
                pairs += len(parts[-1]) ** 2 // 2
        if not parts:
            raise DataError(
                f"No period of {self.calendar.time} has three samples. Choose another column."
            )
        if all(part.is_constant for part in parts):
            check_variation(parts[0], f"Within each period, {self.sampling.value}")
        if (used := sum(map(len, parts))) < (total := sum(map(len, periods))):
            notify(f"The pooled variogram uses {used:,} of {total:,} samples, {self.chance.drawn}.")
        return parts

    def _pool(self, trend: str | None = None) -> Pairing:
        parts = self.pooled_periods
        z = np.concatenate([self.sampling.residuals(part, trend) for part in parts])
        pairing = pair_up(np.vstack([part.positions for part in parts]), z)
        return replace(pairing, groups=tuple(map(len, parts)))

    @derived
    def _pooled_pairing(self) -> Pairing:
        return self._pool()

    @property
    def is_pooled(self) -> bool:
        return self.calendar.time is not None and self.pooled

    def pairing_with(self, trend: str) -> Pairing:
        """Give what `pairing` would be with another trend."""
        if self.is_pooled:
            return self._pool(trend)
        return self.pairing_of(self.sampling.samples, trend=trend)

    def own_pairing(self, samples: Samples) -> Pairing:
        """Pair the samples of one period, unless they are all alike."""
        if samples.is_constant:
            notify(f"{self.sampling.sampled_name} is constant, so it takes the pooled variogram.")
            return self._pooled_pairing
        return self.pairing_of(samples)

    @derived
    def pairing(self) -> Pairing:
        if self.is_pooled:
            return self._pooled_pairing
        return self.own_pairing(self.sampling.samples)

    def binner_of(self, pairing: Pairing, direction: float | None = None) -> Binner:
        pairing = replace(pairing, robust=self.estimator == "cressie")
        if direction is not None:
            pairing = pairing.facing(direction, self.tolerance)
        return Binner(pairing, self.sampling.max_distance)

    @derived
    def binner(self) -> Binner:
        return self.binner_of(self.pairing)

    @derived
    def compass_binners(self) -> list[Binner]:
        return [self.binner_of(self.pairing, direction) for direction in COMPASS]

    @derived
    def used_directions(self) -> tuple[float, ...]:
        return self.directions or (COMPASS if self.anisotropic else ())

    @derived
    def direction_binners(self) -> list[Binner]:
        if self.used_directions == COMPASS:
            return self.compass_binners
        return [self.binner_of(self.pairing, direction) for direction in self.used_directions]

    @derived
    def used_cutoff(self) -> float:
        return float(self.cutoff or self.sampling.max_distance / 2)

    @derived
    def used_width(self) -> float:
        return float(self.width or self.used_cutoff / 15)

    @derived
    def bins(self) -> tuple[float, float, str]:
        return self.used_cutoff, self.used_width, self.binning

    @derived
    def sill_scale(self) -> float:
        """The variance of what is binned, which the sill is usually near."""
        return float(self.pairing.z.var())

    @derived
    def empirical(self) -> EmpiricalVariogram:
        """The binned variogram of the transformed variable, less its trend."""
        return self.binner.bins(*self.bins)

    @derived
    def directional(self) -> tuple[EmpiricalVariogram, ...]:
        """The variogram of each of ``directions``; of four, if anisotropy needs them."""
        return tuple(binner.bins(*self.bins) for binner in self.direction_binners)
