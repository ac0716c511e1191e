"""Plant clusters, simulate maps, and count what detection tests make of them."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import FloatArray, IntArray, as_choice, as_count, as_finite, as_points, as_positive
from .._messages import DataError, first_few, notify
from .._rates import Labels
from .._work import map_chunks, monitored, root_seed, stream
from .null import MAP_STREAM, critical_value, rejections
from .power_table import PowerTable
from .search import disjoint_windows, progress_between
from .timing import HOLD_SECONDS, RunTime, forecast
from .windows import Windows, as_shares, build_windows, rows_where

Test = str | Callable[[IntArray], ArrayLike | None]
# Poisson totals need a null table for each of dozens of totals, whose errors average out.
REPLICATIONS = {"fixed": 9999, "poisson": 999}
UPDATE_SECONDS = 0.15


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
        labels: Labels = None,
        calibration: Calibration | None = None,
    ) -> None:
        self._xy, self._adjacency = as_points(xy), adjacency
        self._share = as_shares(expected, "expected", len(self._xy))
        self._max_regions = None if max_regions is None else as_count(max_regions, "max_regions")
        self._max_share = max_share
        self.risk, self.true_regions = _plant(hotspots, relative_risks, self._share, labels)
        self._pooled = len(hotspots) > 1
        self._fixed = as_choice(totals, "totals", REPLICATIONS) == "fixed"
        self._total = as_positive(total_cases, "total_cases")
        if self._fixed and self._total % 1:
            raise DataError(f"A fixed total_cases must be a whole number, not {total_cases!r}.")
        self.alpha, self.seed = as_positive(alpha, "alpha"), root_seed(seed)
        if self.alpha >= 1:
            raise DataError(f"alpha must lie between 0 and 1, not {alpha!r}. For 5 %, give 0.05.")
        self.replications = as_count(
            REPLICATIONS[totals] if replications is None else replications, "replications"
        )
        if not rejections(self.alpha, self.replications):
            raise DataError(
                f"With {self.replications:,} replications no p-value can reach alpha = {alpha!r}. "
                "Raise one of the two."
            )
        calibration = calibration or Calibration()
        self._windows, self._critical = calibration.windows, calibration.critical

    def run_time(self, tests: Sequence[Test], trials: int) -> RunTime:
        """Forecast `grow` for the windows among the tests. A user's own test is not timed."""
        maps = trials + self._totals_among(trials) * self.replications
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
            self._calibrate(test, maps, executor)
            [found] = self._detect(test, maps, seeds, executor)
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
        tables_needed = self._totals_among(trials) * len(windows)
        if self._fixed:
            tables_needed = sum((test, int(self._total)) not in self._critical for test in windows)
        known, work = len(self._critical), tables_needed * self.replications + trials * len(tests)
        outer = progress_between(0.0, 1.0)

        def report(of_table: float | None) -> None:
            made = min(len(self._critical) - known + (of_table or 0.0), tables_needed)
            outer((made * self.replications + done * len(tests)) / work)

        while done < trials:
            started, stop = perf_counter(), min(done + step, trials)
            maps, seeds = self._simulate(range(done, stop))
            for k, test in enumerate(tests):
                with monitored(report):
                    self._calibrate(test, maps, executor)
                with monitored(lambda _: report(None)):
                    reports = self._detect(test, maps, seeds, executor)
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
            maps[row, possible], seeds[row] = rng.multinomial(total, chance), rng.integers(2**63)
        return maps, seeds

    def _totals_among(self, trials: int) -> int:
        """Guess how many different totals so many trials have."""
        spread = 1.6 * np.sqrt(2 * np.log(trials) * self._total)
        return 1 if self._fixed else min(trials, 1 + int(spread))

    def _windows_of(self, test: str) -> Windows:
        if not isinstance(test, str) or test not in self._windows:
            self._windows[test] = build_windows(
                self._xy, self._share, self._adjacency, test, self._max_regions, self._max_share
            )
        return self._windows[test]

    def _calibrate(self, test: Test, maps: IntArray, executor: Executor | None) -> None:
        """Find a window's critical value for the total of each map."""
        if callable(test):
            return
        windows = self._windows_of(test)
        for total in maps.sum(axis=1).tolist():
            if (test, total) not in self._critical:
                self._critical[test, total] = critical_value(
                    windows, total, self.replications, self.alpha, self.seed, executor
                )

    def _detect(
        self, test: Test, maps: IntArray, seeds: IntArray, executor: Executor | None
    ) -> list[IntArray]:
        """Give the regions that a test reports on each map."""
        if callable(test):
            # A user's function need not be safe on threads.
            return list(map_chunks(_own_test, test, list(maps), executor=executor, threads=False))
        windows, totals = self._windows[test], maps.sum(axis=1).tolist()
        bars = np.array([self._critical[test, total] for total in totals])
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


def as_regions(regions: Any, name: str, n: int) -> IntArray:
    """Check row indices, or a mask over the regions."""
    listed = list(regions) if isinstance(regions, set | frozenset) else regions
    indices = as_finite(listed, name)
    is_mask = np.asarray(listed).dtype == bool
    if indices.ndim != 1 or (is_mask and len(indices) != n):
        raise DataError(f"{name} must be a list of row indices, or a mask of {n:,} booleans.")
    if is_mask:
        return np.flatnonzero(indices)
    wrong = indices[(indices < 0) | (indices >= n) | (indices % 1 > 0)]
    if len(wrong):
        strays = first_few(f"{index:g}" for index in wrong)
        raise DataError(f"{name} must hold row indices from 0 to {n - 1}, not {strays}.")
    return np.unique(indices).astype(np.int64)


def _plant(
    hotspots: Sequence[ArrayLike], relative_risks: ArrayLike, share: FloatArray, labels: Labels
) -> tuple[FloatArray, IntArray]:
    """Give each region's relative risk, and the regions of all the hot spots."""
    spots = [as_regions(spot, "Each hot spot", len(share)) for spot in hotspots]
    if not spots or not all(map(len, spots)):
        raise DataError("There must be a hot spot, and each needs at least one region.")
    risks = as_finite(relative_risks, "relative_risks")
    if risks.shape not in ((), (len(spots),)) or (risks <= 0).any():
        raise DataError(f"relative_risks must be one number above 0 per hot spot ({len(spots)}).")
    uses = np.bincount(np.concatenate(spots), minlength=len(share))
    if (uses > 1).any():
        shared = rows_where(uses > 1, labels)
        raise DataError(f"Hot spots overlap in {shared}. Keep each region in one.")
    if (empty := (uses > 0) & (share == 0)).any():
        deserted = rows_where(empty, labels)
        raise DataError(f"No cases are expected in {deserted} of a hot spot. Drop them.")
    risk = np.ones(len(share))
    for spot, value in zip(spots, np.broadcast_to(risks, len(spots)), strict=True):
        risk[spot] = value
    return risk, np.flatnonzero(uses)


def power_study(
    xy: ArrayLike,
    expected: ArrayLike,
    adjacency: Any,
    hotspots: Sequence[ArrayLike],
    relative_risks: ArrayLike,
    *,
    total_cases: float,
    window: Test = "circular",
    max_regions: int | None = 15,
    trials: int = 1000,
    alpha: float = 0.05,
    seed: int | None = None,
    executor: Executor | None = None,
    totals: str = "fixed",
    max_share: float | None = None,
    replications: int | None = None,
) -> PowerTable:
    """Simulate how well a test finds clusters whose place is known.

    ``hotspots`` are lists of row indices, each with its relative risk. Every map has
    ``total_cases`` cases, or that many on average with ``totals="poisson"``. Each total has one
    table of ``replications`` null maxima: by default 9,999 if fixed, else 999. With one hot spot
    the most likely cluster counts; with several, all significant clusters are pooled.

    ``window`` is that of `scan`, or your own test: a function from the (n,) cases of a map to the
    row indices that it finds significant. One ``seed`` gives the same maps for every test.

    >>> row = [[x, 0] for x in range(8)]
    >>> table = power_study(row, [1] * 8, None, [[2, 3]], [9], total_cases=400, trials=50, seed=1)
    >>> table.joint_power.value
    1.0
    """
    experiment = Experiment(
        xy,
        expected,
        adjacency,
        hotspots,
        relative_risks,
        total_cases=total_cases,
        totals=totals,
        max_regions=max_regions,
        max_share=max_share,
        alpha=alpha,
        replications=replications,
        seed=seed,
    )
    run_time = experiment.run_time([window], as_count(trials, "trials"))
    if run_time.seconds > HOLD_SECONDS:
        notify(f"This study takes {run_time} on this machine. A smaller max_regions is quicker.")
    for tables in experiment.grow([window], trials, executor=executor):
        table = tables[0]
    return table
