"""Plant clusters, simulate maps, and count what detection tests make of them."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from copy import copy
from dataclasses import dataclass, field
from time import perf_counter
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import FloatArray, IntArray, as_choice, as_count, as_finite, as_points, as_positive
from .._messages import DataError
from .._rates import Labels
from .._work import map_chunks, monitored, root_seed, stream
from .clusters import as_switch
from .dispersion import MOST_VARIANCE
from .noisy_null import NoisyNull, noisy_risks
from .null import MAP_STREAM, critical_value, rejections
from .planting import as_regions, plant
from .power_table import PowerTable
from .search import best_windows, disjoint_windows
from .slices import progress_between
from .timing import RunTime, forecast
from .windows import Windows, as_shares, build_windows

Test = str | Callable[[IntArray], ArrayLike | None]
# Poisson totals need a null table for each of dozens of totals, whose errors average out.
REPLICATIONS = {"fixed": 9999, "poisson": 999}
UPDATE_SECONDS = 0.15
_USUAL_RUNGS = 8  # so does a test that allows for noise, with a table for each of some variances


def usual_replications(totals: str, overdispersed: bool) -> int:
    return REPLICATIONS["poisson" if overdispersed else totals]


@dataclass(frozen=True, eq=False)
class Finding:
    """The regions that a test reports on one map, as row indices; none if not significant."""

    regions: IntArray
    true_positives: IntArray
    false_positives: IntArray
    false_negatives: IntArray


@dataclass(frozen=True, eq=False)
class Trial:
    """One simulated map, and the finding of each test."""

    cases: IntArray
    expected: FloatArray  # with no cluster, scaled to this map's total
    findings: tuple[Finding, ...]


@dataclass(frozen=True, eq=False)
class Calibration:
    """Windows and critical values. Experiments that differ only in what is planted share them."""

    windows: dict[str, Windows] = field(default_factory=dict)
    critical: dict[tuple[str, int], float] = field(default_factory=dict)
    noisy: dict[tuple[str, int], NoisyNull] = field(default_factory=dict)


class Experiment:
    """True clusters on a set of regions. Every test sees the same simulated maps.

    The arguments are those of `power_study`; ``labels`` name the regions in messages.
    """

    def __init__(
        self,
        xy: ArrayLike,
        expected: ArrayLike,
        adjacency: Any,
        hotspots: Sequence[ArrayLike],
        relative_risks: ArrayLike,
        *,
        total_cases: float,
        totals: str = "fixed",
        max_regions: int | None = 15,
        max_share: float | None = None,
        alpha: float = 0.05,
        replications: int | None = None,
        seed: int | None = None,
        noise: float = 0.0,
        overdispersed: bool = False,
        labels: Labels = None,
        calibration: Calibration | None = None,
    ) -> None:
        self._xy, self._adjacency = as_points(xy), adjacency
        self._share = as_shares(expected, "expected", len(self._xy))
        self._max_regions = None if max_regions is None else as_count(max_regions, "max_regions")
        self._max_share = max_share
        self.risk, self.true_regions = plant(hotspots, relative_risks, self._share, labels)
        self._pooled = len(hotspots) > 1
        self._fixed = as_choice(totals, "totals", REPLICATIONS) == "fixed"
        self._total = as_positive(total_cases, "total_cases")
        if self._fixed and self._total % 1:
            raise DataError(f"A fixed total_cases must be a whole number, not {total_cases!r}.")
        self.alpha, self.seed = as_positive(alpha, "alpha"), root_seed(seed)
        if self.alpha >= 1:
            raise DataError(f"alpha must lie between 0 and 1, not {alpha!r}. For 5 %, give 0.05.")
        spread, most = as_finite(noise, "noise"), MOST_VARIANCE**0.5
        if spread.ndim or not 0 <= spread <= most:
            raise DataError(f"noise must be a number from 0 to {most:g}, not {noise!r}.")
        self._variance = float(spread) ** 2
        self._overdispersed = as_switch(overdispersed, "overdispersed")
        usual = usual_replications(totals, overdispersed)
        self.replications = as_count(
            usual if replications is None else replications, "replications"
        )
        if not rejections(self.alpha, self.replications):
            raise DataError(
                f"With {self.replications:,} replications no p-value can reach alpha = {alpha!r}. "
                "Raise one of the two."
            )
        calibration = calibration or Calibration()
        self._windows, self._critical = calibration.windows, calibration.critical
        self._noisy = calibration.noisy

    def with_no_cluster(self) -> Self:
        """Give the same experiment with nothing planted, so that every finding is a false alarm."""
        blank = copy(self)
        blank.risk = np.ones_like(self.risk)
        return blank

    def run_time(self, tests: Sequence[Test], trials: int) -> RunTime:
        """Forecast `grow` for the windows among the tests. A user's own test is not timed."""
        maps = trials + self._tables_for(trials) * self.replications
        parts = [
            forecast(self._windows_of(test), int(np.ceil(self._total)), maps)
            for test in tests
            if not callable(test)
        ]
        return RunTime(sum(part.seconds for part in parts), any(part.at_least for part in parts))

    def draw(
        self, tests: Sequence[Test], trial: int = 0, *, executor: Executor | None = None
    ) -> Trial:
        """Show one of the trials that `grow` counts."""
        maps, seeds = self._simulate(range(as_count(trial, "trial", minimum=0), trial + 1))
        findings = []
        for test in tests:
            bars = self._bars(test, maps, seeds, executor)
            [found] = self._detect(test, maps, seeds, bars, executor)
            hits = np.intersect1d(found, self.true_regions)
            missed = np.setdiff1d(self.true_regions, found)
            findings.append(Finding(found, hits, np.setdiff1d(found, hits), missed))
        return Trial(maps[0], self._share * maps[0].sum(), tuple(findings))

    def grow(
        self,
        tests: Sequence[Test],
        trials: int,
        *,
        executor: Executor | None = None,
        start: Sequence[PowerTable] = (),
    ) -> Iterator[tuple[PowerTable, ...]]:
        """Yield a table for each test, of all the trials so far, several times a second.

        To go on with a study, give the tables that it last yielded as ``start``.
        """
        trials, n = as_count(trials, "trials"), len(self._share)
        counts = np.zeros((len(tests), n, len(self.true_regions) + 1), np.int64)
        detections = np.zeros((len(tests), n), np.int64)
        true = np.isin(np.arange(n), self.true_regions)
        rows = [min(self._max_regions or 1, n)] * len(tests)
        done, step = 0, 8
        for k, table in enumerate(start):
            done, rows[k] = table.trials, len(table.counts)
            counts[k, : rows[k]], detections[k] = table.counts, np.asarray(table.detections)
        # Progress counts maps, of which the null maps are often the greater part.
        windows = [test for test in tests if isinstance(test, str)]
        tables_needed = self._tables_for(trials) * len(windows)
        if self._fixed and not self._overdispersed:
            tables_needed = sum((test, int(self._total)) not in self._critical for test in windows)
        known, work = self._tables_made(), tables_needed * self.replications + trials * len(tests)
        outer = progress_between(0.0, 1.0)

        def report(of_table: float | None) -> None:
            made = min(self._tables_made() - known + (of_table or 0.0), tables_needed)
            outer((made * self.replications + done * len(tests)) / work)

        while done < trials:
            started, stop = perf_counter(), min(done + step, trials)
            maps, seeds = self._simulate(range(done, stop))
            for k, test in enumerate(tests):
                with monitored(report):
                    bars = self._bars(test, maps, seeds, executor)
                with monitored(lambda _: report(None)):
                    reports = self._detect(test, maps, seeds, bars, executor)
                for found in filter(len, reports):
                    counts[k, len(found) - 1, true[found].sum()] += 1
                    detections[k, found] += 1
                    rows[k] = max(rows[k], len(found))
            done = stop
            # Each trial has its own stream, so the size of a step changes no result.
            if executor is not None or perf_counter() - started < UPDATE_SECONDS:
                step = min(2 * step, 500, 500_000 // n + 1)
            yield tuple(
                PowerTable(table[:length], done, detections=hits)
                for table, length, hits in zip(counts, rows, detections, strict=True)
            )
            report(None)

    def _simulate(self, trials: range) -> tuple[IntArray, IntArray]:
        weight = self._share * self.risk
        possible = weight > 0
        chance = weight[possible] / weight.sum()
        maps = np.zeros((len(trials), len(weight)), np.int64)
        seeds = np.zeros(len(trials), np.int64)
        for row, trial in enumerate(trials):
            rng = stream(self.seed, MAP_STREAM, trial)
            total = int(self._total) if self._fixed else rng.poisson(self._total)
            if self._variance > 1e-12:
                chance = weight[possible] * noisy_risks(self._variance, chance.shape, rng)
                chance /= chance.sum()
            maps[row, possible], seeds[row] = rng.multinomial(total, chance), rng.integers(2**63)
        return maps, seeds

    def _tables_made(self) -> int:
        return len(self._critical) + sum(null.tables_made for null in self._noisy.values())

    def _tables_for(self, trials: int) -> int:
        """Guess how many null tables a window needs for so many trials."""
        if self._overdispersed:
            return min(trials, _USUAL_RUNGS)
        spread = 1.6 * np.sqrt(2 * np.log(trials) * self._total)
        return 1 if self._fixed else min(trials, 1 + int(spread))

    def _windows_of(self, test: str) -> Windows:
        if not isinstance(test, str) or test not in self._windows:
            self._windows[test] = build_windows(
                self._xy, self._share, self._adjacency, test, self._max_regions, self._max_share
            )
        return self._windows[test]

    def _bars(
        self, test: Test, maps: IntArray, seeds: IntArray, executor: Executor | None
    ) -> FloatArray:
        """Give a window's critical value for each map."""
        if callable(test):
            return np.zeros(len(maps))
        windows, totals = self._windows_of(test), maps.sum(axis=1).tolist()
        if self._overdispersed:
            total, cases = max(round(self._total), 1), maps.astype(float)
            fresh = NoisyNull(windows, total, self.replications, self.seed)
            with monitored(progress_between(0.0, 0.0)):
                _, best = best_windows(windows, cases, seeds, executor=executor)
            null = self._noisy.setdefault((test, total), fresh)
            return null.critical_values(cases, best, self.alpha, executor)
        for total in totals:
            if (test, total) not in self._critical:
                self._critical[test, total] = critical_value(
                    windows, total, self.replications, self.alpha, self.seed, executor
                )
        return np.array([self._critical[test, total] for total in totals])

    def _detect(
        self,
        test: Test,
        maps: IntArray,
        seeds: IntArray,
        bars: FloatArray,
        executor: Executor | None,
    ) -> list[IntArray]:
        """Give the regions that a test reports on each map."""
        if callable(test):
            # A user's function need not be safe on threads.
            return list(map_chunks(_own_test, test, list(maps), executor=executor, threads=False))
        windows = self._windows[test]
        reports = [np.zeros(0, np.int64)] * len(maps)
        for winners in disjoint_windows(windows, maps.astype(float), seeds, bars, executor):
            for row, _, regions in winners:
                reports[row] = np.union1d(reports[row], regions)
            if not self._pooled:
                break
        return reports


def _own_test(test: Callable[[IntArray], ArrayLike | None], cases: IntArray) -> IntArray:
    found = test(cases.copy())
    return as_regions([] if found is None else found, "A test's answer", len(cases))
