"""Scans whose windows are some regions during a run of periods."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain, islice
from typing import NamedTuple, Self

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray
from .._messages import DataError
from .._work import monitored, monitored_share, spans, stream
from .cylinders import LANES, Cylinders
from .dealing import Dealer
from .durations import Durations, in_runs
from .findings import Found, ScanResult
from .null import MAP_STREAM
from .picking import best_about_centres, best_of_centres, listed
from .record import Record
from .search import best_windows
from .slices import progress_between
from .sweep import Maps, sweep_maps, sweep_seconds
from .time_noise import Noise, NoisyDealer
from .timing import RunTime, forecast
from .windows import Windows

_MOST_CELLS, _MOST_RUNS = 4_000_000, 5_000_000


class Best(NamedTuple):
    """The best window of each map; a ratio of 0 and no region where there is none."""

    llr: FloatArray
    found: BoolArray  # (maps, n)
    first: IntArray
    last: IntArray


@dataclass(frozen=True, eq=False)
class TimeScan:
    """One record and the windows over it. ``lay_out`` makes those from the regions' sizes."""

    record: Record
    lay_out: Callable[..., Windows]
    durations: Durations

    @property
    def cases(self) -> FloatArray:
        return self.record.cases

    @property
    def expected(self) -> FloatArray:
        return self.record.expected

    @cached_property
    def windows(self) -> Windows:
        return self.lay_out(expected=self.record.baseline, people=self.record.people)

    def until(self, periods: int) -> Self:
        """Give the scan as it would have been after the first so many periods."""
        return replace(self, record=self.record.until(periods))

    def looking_ahead(self) -> Self:
        return replace(self, durations=replace(self.durations, prospective=True))

    @cached_property
    def _skipped(self) -> int:
        """The first periods, which no window reaches."""
        periods = self.record.shape[1]
        return periods - self.durations.longest(periods) if self.durations.prospective else 0

    @cached_property
    def _runs(self) -> IntArray:
        n, periods = self.record.shape
        read = periods - self._skipped
        ends = 1 if self.durations.prospective else periods
        if n * read > _MOST_CELLS or ends * self.durations.longest(periods) > _MOST_RUNS:
            raise DataError(
                f"{n:,} regions by {read:,} periods are too many to scan. Choose a longer "
                "time_unit or a shorter study, or a prospective scan with a max_duration."
            )
        return self.durations.runs(periods) - self._skipped

    def _cylinders(self, expected: FloatArray, total: float) -> Cylinders:
        recent = expected[:, self._skipped :] * (total / (expected.sum() or 1.0))
        return Cylinders(self.windows.layout, self._runs, recent.cumsum(axis=1), float(total))

    def _run_by_run(
        self,
        maps: FloatArray,
        expected: FloatArray,
        total: float,
        seeds: IntArray,
        blocked: BoolArray | None = None,
        executor: Executor | None = None,
    ) -> Best:
        """Search each run as a map of its own, for windows that beat those of the earlier runs."""
        shares = expected[:, self._skipped :] / expected.sum()
        llr, found = np.zeros(len(maps)), np.zeros(maps.shape[:2], bool)
        runs = np.zeros((len(maps), 2), np.int64)
        for done, run in enumerate(self._runs):
            windows = self.windows.with_layout(share=in_runs(shares, run))
            with monitored_share(done, len(self._runs)):
                ratios, regions = best_windows(
                    windows, in_runs(maps, run), seeds, llr, blocked, executor, total
                )
            better = ratios > 0
            llr[better], found[better], runs[better] = ratios[better], regions[better], run
        return Best(llr, found, runs[:, 0] + self._skipped, runs[:, 1] - 1 + self._skipped)

    def _best_of(
        self, cases: FloatArray, expected: FloatArray, blocked: BoolArray, seed: int = 0
    ) -> Best:
        recent, total = cases[:, self._skipped :], float(cases.sum())
        found = np.zeros((1, len(cases)), bool)
        if self.windows.kind != "circular" and total:
            seeds = stream(seed, MAP_STREAM).integers(2**63, size=1)
            return self._run_by_run(recent[None], expected, total, seeds, blocked[None])
        cylinders = self._cylinders(expected, total)
        ratios, where = best_about_centres(cylinders, recent, blocked, records_only=True)
        centre = int(ratios.argmax())
        found[0, cylinders.circle(centre, where[centre, 0])] = True
        start, stop = self._runs[where[centre, 1], :, None] + self._skipped
        return Best(ratios[[centre]], found, start, stop - 1)

    def null_maxima(
        self,
        replications: int,
        seed: int,
        executor: Executor | None = None,
        noise: Noise | None = None,
    ) -> FloatArray:
        """Give the greatest ratio of each map that has no cluster."""
        record, maxima = self.record, np.zeros(replications)
        dealer: Dealer | NoisyDealer = Dealer.of(record, self._skipped)
        if noise is not None:
            manner = self._skipped, record.exposure is None
            dealer = NoisyDealer(record.expected, noise, dealer.total, *manner)
        if not replications or not dealer.total:
            return maxima
        blocks: list[Maps] = [
            partial(dealer.maps, span.stop - span.start, seed, block)
            for block, span in enumerate(spans(replications, LANES))
        ]
        if self.windows.kind == "circular":
            cylinders = self._cylinders(self.expected, dealer.total)
            return sweep_maps(cylinders, blocks, maxima, executor)[0]
        waves = spans(len(blocks), min(16, 300_000 // (dealer.shape[0] * dealer.shape[1])))
        seeds = stream(seed, MAP_STREAM, 1).integers(2**63, size=replications)
        for done, wave in enumerate(waves):
            maps = np.concatenate([block() for block in blocks[wave]])
            rows = slice(wave.start * LANES, wave.stop * LANES)
            with monitored_share(done, len(waves)):
                maxima[rows] = self._run_by_run(
                    maps, self.expected, dealer.total, seeds[rows], None, executor
                ).llr
        return maxima

    def _disjoint(self, seed: int) -> Iterator[Found]:
        skipped, record = self._skipped, self.record
        if self.windows.by_centre:
            cylinders = self._cylinders(record.expected, record.total)
            again = self.windows.rules.may_recur and not self.durations.prospective
            for found in best_of_centres(self.windows, cylinders, record.cases[:, skipped:], again):
                assert found.periods is not None
                periods = range(found.periods.start + skipped, found.periods.stop + skipped)
                yield found._replace(periods=periods)
            return
        blocked = np.zeros(record.shape[0], bool)
        while (best := self._best_of(record.cases, record.expected, blocked, seed)).llr[0]:
            regions = self.windows.regions(best.found[0])
            blocked[regions] = True
            yield Found(float(best.llr[0]), regions, range(best.first[0], best.last[0] + 1))

    def scan(
        self,
        replications: int,
        seed: int,
        max_clusters: int | None = None,
        executor: Executor | None = None,
        overdispersed: bool = False,
    ) -> ScanResult:
        """Find the clusters, and hold them against the null maxima."""
        record, noise = self.record, None
        if overdispersed and record.is_binomial:
            raise DataError(
                "Over time, the binomial model does not allow for overdispersion. Switch that off, "
                "or choose the Poisson model."
            )

        def amounts(found: Found) -> tuple[float, float]:
            assert found.periods is not None
            cells = found.regions, slice(found.periods.start, found.periods.stop)
            return float(record.cases[cells].sum()), float(record.expected[cells].sum())

        search = self._disjoint(seed) if record.total else iter(())
        with monitored(progress_between(0.0, 0.03)):
            first = list(islice(search, 1))
        if overdispersed and first:
            best = np.zeros(record.shape, bool)
            best[first[0].regions[:, None], np.array(first[0].periods)] = True
            noise = Noise.of(record, best)
        with monitored(progress_between(0.03, 0.99)):
            maxima = self.null_maxima(replications, seed, executor, noise)
        with monitored(progress_between(1.0, 1.0)):
            found = chain(first, search)
            clusters = listed(self.windows, found, amounts, record.total, maxima, max_clusters)
        deviation = 0.0 if noise is None else noise.deviation
        return ScanResult(clusters, maxima, record.expected.sum(axis=1), seed, deviation)

    def run_time(self, maps: int) -> RunTime:
        """Forecast the search of so many null maps."""
        total, runs = round(self.record.total), self._runs
        if self.windows.kind == "circular" or not total:
            return RunTime(sweep_seconds(self._cylinders(self.expected, total), maps), False)
        typical = round(total * float(np.diff(runs).mean()) / self.record.shape[1])
        # Most runs meet the high bar of an earlier one, and are over sooner than a scan in space.
        return forecast(self.windows, max(typical, 1), maps * (1 + len(runs) // 3))
