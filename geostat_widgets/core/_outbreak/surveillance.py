"""Plant an outbreak, simulate series of periods, and scan each of them period by period."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from time import perf_counter
from typing import Any

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray
from .._scan import UPDATE_SECONDS, Experiment, Finding, RunTime, Trial, progress_between
from .._work import monitored, stream
from .alerting import Alerting
from .tally import OutbreakTable

_OUTBREAK_STREAM, _QUIET_STREAM = 11, 12
_CELLS = 2_000_000


class Surveillance:
    """What an `Experiment` is for one map. Its true clusters flare up at the schedule's start.

    Each trial has one series with the outbreak and one without. Every test sees the same series.
    """

    def __init__(self, planted: Experiment, alerts: Mapping[str, Alerting], noise: float) -> None:
        self._planted, self._alerts, self._variance = planted, alerts, noise**2
        first = next(iter(alerts.values()))
        self._schedule, self._share = first.schedule, first.windows.layout.share
        self._true = np.isin(np.arange(len(self._share)), planted.true_regions)

    def run_time(self, tests: Sequence[Any], trials: int) -> RunTime:
        parts = [self._alerts[test].run_time(self._work(test, trials)) for test in tests]
        return RunTime(sum(part.seconds for part in parts), any(part.at_least for part in parts))

    def draw(
        self, tests: Sequence[Any], trial: int = 0, *, executor: Executor | None = None
    ) -> Trial:
        """Show one trial: its cases from the start on, and where each test first found it."""
        series, true = self.simulate(range(trial, trial + 1)), self._true
        findings = []
        for test in tests:
            [found] = self.detect(test, series, executor)[1]
            kinds = found, found & true, found & ~true, true & ~found
            findings.append(Finding(*map(np.flatnonzero, kinds)))
        periods = self._schedule.follow_up
        cases = series[0, :, -periods:].sum(axis=1).astype(np.int64)
        return Trial(cases, self._share * self._schedule.period_cases * periods, tuple(findings))

    def grow(
        self,
        tests: Sequence[Any],
        trials: int,
        *,
        executor: Executor | None = None,
        start: Sequence[Any] = (),
    ) -> Iterator[tuple[OutbreakTable, ...]]:
        """Yield a table for each test, of all the trials so far. ``start`` is an earlier yield."""
        tables, done, step = tuple(start), start[0].trials if start else 0, 32
        work, outer = sum(self._work(test, trials) for test in tests), progress_between(0.0, 1.0)
        most = min(500, _CELLS // (len(self._share) * len(self._schedule.lengths)) + 1)

        def report(_: float | None) -> None:
            outer(sum(self._work(test, trials, done) for test in tests) / work)

        while done < trials:
            started, stop = perf_counter(), min(done + min(step, most), trials)
            series, quiet = (self.simulate(range(done, stop), on) for on in (True, False))
            with monitored(report):
                more = [self._table(test, series, quiet, executor) for test in tests]
            tables = tuple(map(OutbreakTable.__add__, tables, more) if tables else more)
            done = stop
            # Each trial has its own stream, so the size of a step changes no result.
            if executor is not None or perf_counter() - started < 4 * UPDATE_SECONDS:
                step = min(2 * step, most)
            yield tables
            report(None)

    def simulate(self, trials: range, outbreak: bool = True) -> FloatArray:
        """Give (trials, regions, columns) counts, with the columns of `Schedule.lengths`."""
        risk = self._planted.risk if outbreak else np.ones(len(self._share))
        seed, kind = self._planted.seed, _OUTBREAK_STREAM if outbreak else _QUIET_STREAM
        return np.array(
            [
                self._schedule.simulate(self._share, risk, self._variance, stream(seed, kind, k))
                for k in trials
            ]
        )

    def detect(
        self, test: str, series: FloatArray, executor: Executor | None = None
    ) -> tuple[IntArray, BoolArray]:
        """Give the scan and the regions of each series' first signal that holds a true region.

        A signal elsewhere is a false alarm, and the watch goes on. With none, the scan is -1.
        """
        alerts = self._alerts[test]
        scans, found = np.full(len(series), -1), np.zeros(series.shape[:2], bool)
        for scan in range(self._schedule.follow_up):
            waiting = np.flatnonzero(scans < 0)
            for row, window in zip(
                waiting, alerts.signals(series[waiting], scan, executor), strict=True
            ):
                if window[self._true].any():
                    scans[row], found[row, alerts.windows.regions(window)] = scan, True
        return scans, found

    def _work(self, test: str, trials: int, done: int | None = None) -> int:
        """Count the maps of a study, or those searched once it has ``done`` so many trials."""
        alerts = self._alerts[test]
        tables = alerts.tables_needed(trials)
        if done is not None:
            tables, trials = min(tables, alerts.tables_made), done
        return tables * self._planted.replications + int(1.5 * trials * self._schedule.follow_up)

    def _table(
        self, test: str, series: FloatArray, quiet: FloatArray, executor: Executor | None
    ) -> OutbreakTable:
        scans, alerts, alpha = self._schedule.follow_up, self._alerts[test], self._planted.alpha
        when, found = self.detect(test, series, executor)
        when, found = when[when >= 0], found[when >= 0]
        signals = [alerts.signals(quiet, scan, executor).any(axis=1) for scan in range(scans)]
        layout = alerts.windows.layout
        longest = layout.max_regions if test == "annealing" else layout.nearest.shape[1]
        counts = np.zeros((longest, self._true.sum() + 1), np.int64)
        np.add.at(counts, (found.sum(axis=1) - 1, found[:, self._true].sum(axis=1)), 1)
        return OutbreakTable(
            counts,
            len(series),
            found.sum(axis=0),
            np.bincount(when, minlength=scans),
            np.bincount(np.sum(signals, axis=0), minlength=scans + 1),
            (alpha * (1 - alpha) / (self._planted.replications * scans)) ** 0.5,
        )
