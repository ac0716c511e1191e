"""How often each scan raises a false alarm, and how often it finds a planted cluster.

A run is what a user does: scan with the defaults, and press the button if overdispersion is
warned of beside a cluster. The runs of a row share their null tables, and the Monte Carlo
error includes those.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from benchmarks.harness import Row
from geostat_widgets.core._messages import collecting_notices
from geostat_widgets.core._scan import (
    MODELS,
    WINDOWS,
    Cluster,
    ScanResult,
    Windows,
    build_windows,
    warn_of_dispersion,
)
from geostat_widgets.core._scan.noisy_null import NoisyNull
from geostat_widgets.core._scan.null import null_maxima, p_value
from geostat_widgets.core._scan.search import best_windows, disjoint_windows
from geostat_widgets.geodata._region_geometry import triangulated

SEED, REGIONS, ALPHA, MOST_SIZE = 1, 100, 0.05, 0.07
RISK, PLANTED = 3.0, 5
# K, runs, null maps with one risk, and null maps for each variance
EFFORT = {
    "circular": (15, 2000, 9999, 1999),
    "flexible": (15, 2000, 9999, 1999),
    "annealing": (6, 1000, 1999, 199),
}


class Condition(NamedTuple):
    name: str
    spread: float = 0.0  # the standard deviation of the log populations
    total: int = 1000
    noise: float = 0.0  # the standard deviation of the risks
    towns: bool = False


EQUAL = Condition("equal populations")
UNEQUAL = Condition("very unequal populations", 1.5)
NOISY = Condition("overdispersed", noise=0.36)
NOISY_UNEQUAL = Condition("overdispersed, unequal populations", 1.0, noise=0.25)
SIZES = (
    EQUAL,
    UNEQUAL,
    Condition("rare cases", 0.7, total=40),
    Condition("people in towns", towns=True),
    Condition("slightly overdispersed", noise=0.17),
    NOISY,
    NOISY_UNEQUAL,
)
POWERS = (EQUAL, NOISY, NOISY_UNEQUAL)


def geography(condition: Condition) -> tuple[np.ndarray, np.ndarray]:
    """Give centres and people, of whom a fifth are cases, so that the two models differ."""
    rng = np.random.default_rng(SEED)
    xy, people = rng.random((REGIONS, 2)), rng.lognormal(0, condition.spread, REGIONS)
    if condition.towns:
        xy[:70] = xy[rng.integers(4, size=70)] + rng.normal(0, 0.02, (70, 2))
        people[:70] *= 10
    return xy, np.ceil(5 * condition.total * people / people.sum())


def draw(
    people: np.ndarray, risk: np.ndarray, condition: Condition, model: str, rng: np.random.Generator
) -> np.ndarray:
    """Draw one map, by other means than the null maps."""
    if variance := condition.noise**2:
        risk = risk * rng.gamma(1 / variance, variance, REGIONS)
    if model == "poisson":
        return rng.multinomial(condition.total, people * risk / (people @ risk))
    # Those who fall ill first, each at the pace of their region.
    homes = np.repeat(np.arange(REGIONS), people.astype(int))
    first = np.argpartition(rng.exponential(1 / risk[homes]), condition.total)[: condition.total]
    return np.bincount(homes[first], minlength=REGIONS)


class Bench:
    """One window and model on one geography, with its null tables."""

    def __init__(self, window: str, model: str, condition: Condition, quick: bool) -> None:
        size, self.runs, plain, noisy = (4, 20, 19, 19) if quick else EFFORT[window]
        self.model, (self.xy, self.people) = model, geography(condition)
        everyone = self.people.sum() if model == "binomial" else np.inf
        self.windows: Windows = build_windows(
            self.xy, self.people, triangulated(self.xy), window, size, people=everyone
        )
        self.maxima = null_maxima(self.windows, condition.total, plain, SEED)
        self.noisy = NoisyNull(self.windows, condition.total, noisy, SEED)

    def _results(self, maps: np.ndarray, seeds: np.ndarray) -> Iterator[ScanResult]:
        """Give the significant clusters of each map. Searching the maps together is quicker."""
        bar, expected = np.quantile(self.maxima, 0.9), self.windows.layout.share * maps[0].sum()
        found: list[list[Cluster]] = [[] for _ in maps]
        for winners in disjoint_windows(self.windows, maps, seeds, bar):
            for row, llr, regions in winners:
                c, e = maps[row, regions].sum(), expected[regions].sum()
                found[row].append(Cluster(regions, c, e, c / e, llr, p_value(llr, self.maxima)))
        return (ScanResult(tuple(clusters), self.maxima, expected, SEED) for clusters in found)

    def rates(self, condition: Condition, risk: float, runs: int) -> tuple[float, float, float]:
        """Give the share of alarms with the button and without it, and the share that pressed it.

        With a cluster planted, an alarm counts only if the first cluster holds part of it.
        """
        middle = np.square(self.xy - 0.5).sum(axis=1)
        spot = np.isin(np.arange(REGIONS), np.argsort(middle)[:PLANTED])
        rng = np.random.default_rng([SEED, SIZES.index(condition), int(risk)])
        risks = np.where(spot, risk, 1.0)
        maps = np.array([draw(self.people, risks, condition, self.model, rng) for _ in range(runs)])
        maps, seeds = maps.astype(float), rng.integers(2**63, size=runs)
        plain, pressed = np.zeros((2, runs), bool)
        for row, result in enumerate(self._results(maps, seeds)):
            with collecting_notices() as warnings:
                warn_of_dispersion(self.windows, maps[row], result, ALPHA)
            pressed[row] = bool(warnings)
            for top in result.clusters[:1]:
                plain[row] = top.p_value <= ALPHA and (risk == 1 or spot[top.regions].any())
        final = plain.copy()
        if pressed.any():
            llr, best = best_windows(self.windows, maps[pressed], seeds[pressed])
            alarms = llr > self.noisy.critical_values(maps[pressed], best, ALPHA)
            final[pressed] = alarms & ((risk == 1) | best[:, spot].any(axis=1))
        return final.mean(), plain.mean(), pressed.mean()


def percent(share: float) -> str:
    return f"{100 * share:.1f} %"


def rows(quick: bool = False) -> list[Row]:
    """Simulate every window and model. A ``quick`` run is too small to judge by."""
    sizes, powers = [], []
    for window, model in product(WINDOWS, MODELS):
        benches: dict[Condition, Bench] = {}
        jobs = [(c, 1.0) for c in SIZES] + [(c, RISK) for c in POWERS]
        for condition, risk in jobs[::4] if quick else jobs:
            ground = condition._replace(name="", noise=0.0)
            if ground not in benches:
                benches[ground] = Bench(window, model, condition, quick)
            bench = benches[ground]
            runs = bench.runs if risk == 1 else bench.runs // 5
            rate, plain, pressed = bench.rates(condition, risk, runs)
            # Only a few variances are common, and each has a table of its own.
            tables = pressed / (3 * bench.noisy.replications) + (1 - pressed) / len(bench.maxima)
            error = np.sqrt(rate * (1 - rate) * (1 / runs + tables))
            job = f"{window.title()}, {model.replace('poisson', 'Poisson')}: {condition.name}"
            cells = f"{percent(rate)} ± {100 * error:.1f}", f"never pressed {percent(plain)}"
            figures = *cells, f"{runs:,} runs, {percent(pressed)} pressed"
            if risk == 1:
                met = None if quick else bool(rate <= MOST_SIZE)
                sizes.append(Row(f"Size. {job}", *figures, "≤ 7 %", met))
            else:
                powers.append(Row(f"Power at risk 3. {job}", *figures))
    return sizes + powers


run = rows
