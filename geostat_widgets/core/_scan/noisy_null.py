"""Null maps whose regions differ in risk, for counts that vary more than chance allows.

A true cluster inflates the variance, so that is estimated outside the best window. But this
estimate is uncertain, and too low, since the best window takes the highest counts. So each null
map is treated like the data, and its ratio is divided by the inflation outside its own best
window. Like Student's t, that quotient hardly depends on the true variance.
"""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray
from .._work import checkpoint, monitored, spans, stream
from .dispersion import Dispersion
from .null import NOISY_STREAM, TIE, Yardstick, cases_among, null_maps, rejections
from .search import best_windows
from .slices import progress_between
from .windows import Windows

_TINY = 1e-300


def noisy_risks(variance: float, shape: tuple[int, ...], rng: np.random.Generator) -> FloatArray:
    """Draw independent gamma risks of mean 1."""
    return rng.gamma(1 / variance, variance, shape) + _TINY


def noisy_maps(
    windows: Windows, total: int, variance: float, count: int, rng: np.random.Generator
) -> tuple[FloatArray, IntArray]:
    """Give what `null_maps` gives, with new risks of this ``variance`` on each map."""
    if variance == 0:
        return null_maps(windows, total, count, rng)
    share, people = windows.layout.share, windows.layout.people
    populated = share > 0
    maps = np.zeros((count, len(share)))
    if np.isinf(people):
        weights = share[populated] * noisy_risks(variance, (count, int(populated.sum())), rng)
        maps[:, populated] = rng.multinomial(total, weights / weights.sum(axis=1, keepdims=True))
    else:
        at_risk = np.rint(share[populated] * people).astype(np.int64)
        maps[:, populated] = _beta_binomial(at_risk, total, variance, count, rng)
    return maps, rng.integers(2**63, size=count)


def _beta_binomial(
    people: IntArray, total: int, variance: float, count: int, rng: np.random.Generator
) -> IntArray:
    """Choose ``total`` different people, whose chances have a beta distribution by region."""
    everyone, shape = people.sum(), (count, len(people))
    rate = total / everyone
    weight = (1 - rate) / (rate * variance) - 1
    ill, well = (rng.gamma(part * weight, size=shape) + _TINY for part in (rate, 1 - rate))
    # Shift each map's odds until it expects the total; a few people more or less then make it so.
    for _ in range(4):
        mean = np.clip((ill / (ill + well)) @ people, 1e-9, everyone * (1 - 1e-9))[:, None]
        ill *= total / mean * (everyone - mean) / (everyone - total)
    maps = rng.binomial(people, ill / (ill + well))
    for cases in maps:
        checkpoint()
        if (lacking := total - int(cases.sum())) > 0:
            cases += cases_among(people - cases, lacking, 1, rng)[0]
        elif lacking:
            cases -= cases_among(cases, -lacking, 1, rng)[0]
    return maps


@dataclass(frozen=True, eq=False, kw_only=True)
class NoisyYardstick(Yardstick):
    cases: FloatArray
    dispersion: Dispersion
    guess: float

    def without(self, regions: BoolArray) -> Self:
        before, inflation = self.noise**2, self.dispersion.inflation
        variance = min(float(self.dispersion.variance(self.cases, regions, self.guess)), before)
        maxima = self.maxima * inflation(variance) / inflation(before)
        return replace(self, maxima=maxima, noise=variance**0.5)


class NoisyNull:
    """A table of quotients for each rung of the ladder of variances, made when first needed."""

    def __init__(self, windows: Windows, total: int, replications: int, seed: int) -> None:
        self.windows, self.total, self.replications, self.seed = windows, total, replications, seed
        self.dispersion = Dispersion(windows.layout.share * total, windows.layout.people)
        self._tables: dict[int, FloatArray] = {}

    @property
    def tables_made(self) -> int:
        return len(self._tables)

    def _quotients(self, rung: int, executor: Executor | None) -> FloatArray:
        if rung not in self._tables:
            dispersion, quotients = self.dispersion, np.zeros(self.replications)
            variance, n = dispersion.ladder[rung], len(dispersion.expected)
            for block, span in enumerate(spans(self.replications, 500_000 // n)):
                rng = stream(self.seed, NOISY_STREAM, self.total, rung, block)
                count = span.stop - span.start
                maps, seeds = noisy_maps(self.windows, self.total, variance, count, rng)
                stretch = span.start / self.replications, span.stop / self.replications
                with monitored(progress_between(*stretch)):
                    llr, best = best_windows(self.windows, maps, seeds, executor=executor)
                estimates = dispersion.variance(maps, best, variance)
                quotients[span] = llr / dispersion.inflation(estimates)
            self._tables[rung] = quotients
        return self._tables[rung]

    def yardstick(
        self, cases: FloatArray, best: BoolArray, executor: Executor | None = None
    ) -> NoisyYardstick:
        """Give the null maxima on the scale of a map whose ``best`` window is known."""
        dispersion = self.dispersion
        rung = int(dispersion.rung(dispersion.fitted(cases, best)))
        guess = float(dispersion.ladder[rung])
        variance = float(dispersion.variance(cases, best, guess))
        maxima = self._quotients(rung, executor) * dispersion.inflation(variance)
        return NoisyYardstick(
            maxima, variance**0.5, cases=cases, dispersion=dispersion, guess=guess
        )

    def critical_values(
        self, maps: FloatArray, best: BoolArray, alpha: float, executor: Executor | None = None
    ) -> FloatArray:
        """Give, for each map, the ratio above which the p-value is at most ``alpha``."""
        dispersion, rank = self.dispersion, rejections(alpha, self.replications)
        rungs = dispersion.rung(dispersion.fitted(maps, best))
        critical = {r: np.sort(self._quotients(r, executor))[-rank] for r in set(rungs.tolist())}
        inflation = dispersion.inflation(dispersion.variance(maps, best, dispersion.ladder[rungs]))
        return np.array([critical[rung] for rung in rungs.tolist()]) * inflation * (1 + TIE)
