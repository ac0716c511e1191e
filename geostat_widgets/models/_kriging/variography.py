"""The empirical variogram and the model that is fitted to it, or set by hand."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...core._arrays import FloatArray
from ...core._messages import DataError, collecting_notices, notify
from ...core._variogram.empirical import (
    BINNINGS,
    ESTIMATORS,
    Binner,
    EmpiricalVariogram,
    pair_up,
    without_drift,
)
from ...core._variogram.families import FAMILIES
from ...core._variogram.fit import WEIGHTINGS, fit_anisotropy, fit_variogram
from ...core._variogram.model import Variogram
from ...core._variogram.pairs import SORTABLE, Pairing
from ...core._work import stream
from .._live.derived import derived
from .._settings import Choice, Number, Numbers, Switch
from .samples import Samples, SampleState, check_variation

COMPASS = (0.0, 45.0, 90.0, 135.0)
BY_HAND = ("nugget", "partial_sill", "range")
_MOST_PAIRED = 40_000
_MOST_POOLED_PAIRS = 2_000_000


class VariogramState(SampleState):
    cutoff = Number(positive=True, help="Pairs farther apart than this are left out.")
    width = Number(positive=True, help="The span of distances that each bin averages.")
    binning = Choice(BINNINGS, "width", help="Give bins equal widths, or equal numbers of pairs.")
    estimator = Choice(ESTIMATORS, "matheron", help="Cressie's estimator resists outliers.")
    family = Choice(FAMILIES, "Sph", help="The shape of the curve.")
    smoothness = Number(
        1.5, least=0.1, most=10, help="Matérn's κ: 0.5 equals Exp, and large values approach Gau."
    )
    fit_weights = Choice(WEIGHTINGS, "pairs/lag2", help="Which bins the fit follows most closely.")
    nugget = Number(least=0, help="The jump at distance 0: noise, and change between neighbours.")
    partial_sill = Number(least=0, help="How far the curve rises above the nugget.")
    range = Number(positive=True, help="The distance over which the curve rises.")
    directions = Numbers((), help="Draw a variogram for each direction, clockwise from north.")
    tolerance = Number(
        22.5, positive=True, most=90, help="How far a pair may turn from its direction, each way."
    )
    anisotropic = Switch(False, help="Let the range differ by direction, as an ellipse.")
    angle = Number(help="The direction of the longest range, in degrees clockwise from north.")
    ratio = Number(positive=True, most=1, help="The shortest range as a share of the longest.")
    pooled = Switch(True, help="Fit one variogram to all periods, not one to each.")

    def _follow(self, changed: set[str]) -> dict[str, Any]:
        follow = super()._follow(changed)
        if changed & {"value", "transform"}:
            follow |= dict.fromkeys(BY_HAND)
        if "anisotropic" in changed and not self.anisotropic:
            follow |= {"angle": None, "ratio": None}
        elif changed & {"angle", "ratio"} and (self.angle, self.ratio) != (None, None):
            follow["anisotropic"] = True
        return follow

    @property
    def _by_hand(self) -> dict[str, Any]:
        return {name: value for name in BY_HAND if (value := getattr(self, name)) is not None}

    def refit(self) -> None:
        """Return to the fit from parameters set by hand."""
        self.update(**dict.fromkeys([*BY_HAND, "angle", "ratio"]))

    def _choose_family(self, family: str) -> None:
        self.update(family=family, **dict.fromkeys(BY_HAND))

    def _residuals(self, samples: Samples) -> FloatArray:
        drift = self._drift_columns(samples.xy, samples.covariates)
        return samples.z if drift is None else without_drift(samples.z, drift)

    def _pairing_of(self, samples: Samples, second: FloatArray | None = None) -> Pairing:
        z, kept = self._residuals(samples), self._subsample(len(samples), _MOST_PAIRED)
        if np.ptp(z) <= 1e-10 * np.ptp(samples.z):
            raise DataError(
                "The trend explains the samples exactly, and leaves nothing to krige. "
                "Choose a simpler one."
            )
        if len(kept) < len(samples):
            notify(
                f"The variogram uses {len(kept):,} of {len(samples):,} samples, drawn at random "
                f"with seed {self.seed}."
            )
        return pair_up(
            samples.positions[kept], z[kept], second=None if second is None else second[kept]
        )

    def _subsample(self, count: int, most: int) -> np.ndarray:
        if count <= most:
            return np.arange(count)
        return np.sort(stream(self.seed).choice(count, most, replace=False))

    def _pooled_pairing(self) -> Pairing:
        with collecting_notices():
            periods = [part.merged(self.data.index) for part in self._by_period if len(part) > 2]
        parts, pairs = [], 0
        for k in stream(self.seed).permutation(len(periods)):
            if pairs < _MOST_POOLED_PAIRS:
                parts.append(periods[k].take(self._subsample(len(periods[k]), SORTABLE // 2)))
                pairs += len(parts[-1]) ** 2 // 2
        if not parts:
            raise DataError(f"No period of {self.time} has three samples. Choose another column.")
        if all(part.is_constant for part in parts):
            check_variation(parts[0], f"Within each period, {self.value}")
        if (used := sum(map(len, parts))) < (total := sum(map(len, periods))):
            notify(
                f"The pooled variogram uses {used:,} of {total:,} samples, drawn at random with "
                f"seed {self.seed}."
            )
        z = np.concatenate([self._residuals(part) for part in parts])
        pairing = pair_up(np.vstack([part.positions for part in parts]), z)
        return replace(pairing, groups=tuple(map(len, parts)))

    @derived("_samples", "trend", "max_distance", "pooled", "seed")
    def _pairing(self) -> Pairing:
        if self.time is not None and self.pooled:
            return self._pooled_pairing()
        if self._samples.is_constant:
            notify(f"{self._sampled_name} is constant, so it takes the pooled variogram.")
            return self._pooled_pairing()
        return self._pairing_of(self._samples)

    def _binner_of(self, pairing: Pairing, direction: float | None = None) -> Binner:
        pairing = replace(pairing, robust=self.estimator == "cressie")
        if direction is not None:
            pairing = pairing.facing(direction, self.tolerance)
        return Binner(pairing, self.max_distance)

    @derived("_pairing", "estimator")
    def _binner(self) -> Binner:
        return self._binner_of(self._pairing)

    @derived("_pairing", "estimator", "tolerance")
    def _compass_binners(self) -> list[Binner]:
        return [self._binner_of(self._pairing, direction) for direction in COMPASS]

    @derived("directions", "anisotropic")
    def _directions(self) -> tuple[float, ...]:
        return self.directions or (COMPASS if self.anisotropic else ())

    @derived("_compass_binners", "_directions")
    def _direction_binners(self) -> list[Binner]:
        if self._directions == COMPASS:
            return self._compass_binners
        return [self._binner_of(self._pairing, direction) for direction in self._directions]

    @derived("cutoff", "max_distance")
    def _cutoff(self) -> float:
        return float(self.cutoff or self.max_distance / 2)

    @derived("width", "_cutoff")
    def _width(self) -> float:
        return float(self.width or self._cutoff / 15)

    @derived("_cutoff", "_width", "binning")
    def _bins(self) -> tuple[float, float, str]:
        return self._cutoff, self._width, self.binning

    @derived("_pairing")
    def _sill_scale(self) -> float:
        """The variance of what is binned, which the sill is usually near."""
        return float(self._pairing.z.var())

    @derived("_binner", "_bins")
    def empirical(self) -> EmpiricalVariogram:
        """The binned variogram of the transformed variable, less its trend."""
        return self._binner.bins(*self._bins)

    @derived("_direction_binners", "_bins")
    def directional(self) -> tuple[EmpiricalVariogram, ...]:
        """The variogram of each of ``directions``; of four, if anisotropy needs them."""
        return tuple(binner.bins(*self._bins) for binner in self._direction_binners)

    @derived("fit_weights", "smoothness")
    def _fit_options(self) -> tuple[tuple[str, Any], ...]:
        return (("weights", self.fit_weights), ("smoothness", self.smoothness))

    def _fit(
        self,
        family: str,
        bins: tuple[float, float, str],
        binners: Sequence[Binner],
        ellipse: tuple[float | None, float | None] = (None, None),
    ) -> Variogram:
        """Fit to one binner's variogram, or with anisotropy to those of several directions."""
        parts, options = [binner.bins(*bins) for binner in binners], dict(self._fit_options)
        if len(parts) == 1:
            return fit_variogram(parts[0], family, **options)
        angle, ratio = ellipse
        if (angle is None) != (ratio is None):
            free = fit_anisotropy(parts, family, **options)
            angle, ratio = (free.angle if angle is None else angle), ratio or free.ratio
        return fit_anisotropy(parts, family, angle=angle, ratio=ratio, **options)

    def _fit_as_set(self, family: str, pairing: Pairing | None = None) -> Variogram:
        """Fit a family with the current bins and ellipse, to the model's pairs or to others."""
        if pairing is not None:
            directions = COMPASS if self.anisotropic else [None]
            binners = [self._binner_of(pairing, direction) for direction in directions]
        else:
            binners = self._compass_binners if self.anisotropic else [self._binner]
        return self._fit(family, self._bins, binners, (self.angle, self.ratio))

    @derived(
        *("_binner", "_compass_binners", "_bins", "_fit_options"),
        *("family", "anisotropic", "angle", "ratio"),
    )
    def _fitted(self) -> Variogram:
        fitted = self._fit_as_set(self.family)
        if fitted.partial_sill <= 1e-3 * fitted.sill:
            notify("The variogram is flat: near samples are no more alike than far ones.")
        elif fitted.practical_range > 3 * self._bins[0]:
            notify(
                "The variogram does not level off, so its sill and range mean little. "
                "Try a larger cutoff or a trend."
            )
        return fitted

    @derived("_fitted", *BY_HAND)
    def _direct_variogram(self) -> Variogram:
        """The variogram of the variable on its own: the fit, but for what is set by hand."""
        by_hand = self._by_hand
        ellipse = (self.angle, self.ratio) if self.anisotropic else (0.0, 1.0)
        if len(by_hand) < len(BY_HAND) or None in ellipse:
            return replace(self._fitted, **by_hand)
        angle, ratio = ellipse
        return Variogram(
            self.family, **by_hand, angle=angle, ratio=ratio, smoothness=self.smoothness
        )
