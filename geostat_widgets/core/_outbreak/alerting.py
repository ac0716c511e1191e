"""One window's prospective scan at each period of a schedule, with its critical values.

A scan is held against null maps of its own total. Every series has another total at every period,
so totals that lie close together share one table, whose maps have all those totals.
"""

from concurrent.futures import Executor

import numpy as np

from .._arrays import BoolArray, FloatArray, IntArray
from .._scan import TIE, RunTime, Windows, best_windows, forecast, rejections
from .._work import spans, stream
from .series import Known, Schedule

_BAND = 1.25  # the greatest total of a table over its least
_NULL_STREAM = 10
_CELLS = 2_000_000


class Alerting:
    """It does not depend on what is planted, so experiments share it."""

    def __init__(
        self, windows: Windows, schedule: Schedule, alpha: float, replications: int, seed: int
    ) -> None:
        # As in any scan over time, one case does not make a circular cluster.
        self.windows = windows.with_layout(min_cases=2.0 * (windows.kind == "circular"))
        self.schedule, self._seed = schedule, seed
        self._rank, self._replications = rejections(alpha, replications), replications
        self._critical: dict[tuple[int, int], float] = {}

    @property
    def tables_made(self) -> int:
        return len(self._critical)

    def tables_needed(self, trials: int) -> int:
        """Guess how many bands the totals of so many series fall in, over all the scans."""
        usual = self._usual_total(0)
        spread = 2 * np.sqrt(2 * np.log(trials + 1) / usual) / np.log(_BAND)
        return self.schedule.follow_up * min(1 + int(spread), 2 + int(3 * usual))

    def run_time(self, maps: int) -> RunTime:
        longest = self.schedule.duration(self.schedule.follow_up - 1)
        cases = round(self.schedule.period_cases * (1 + longest) / 2)
        # Other windows than circles are pruned by the critical value, unlike those of a forecast.
        searches = longest if self.windows.kind == "circular" else 1 + longest // 3
        return forecast(self.windows, max(cases, 1), maps * searches)

    def signals(self, series: FloatArray, scan: int, executor: Executor | None) -> BoolArray:
        """Mark the regions of each series' most likely cluster, where that is significant."""
        known, found = self.schedule.known(series, scan), np.zeros(series.shape[:2], bool)
        if (some := known.totals > 0).any():
            bands = self._bands(known.totals[some], scan).tolist()
            for band in sorted(set(bands), key=abs):
                if (scan, band) not in self._critical:
                    self._critical[scan, band] = self._critical_value(scan, band, executor)
            bars = np.array([self._critical[scan, band] for band in bands])
            found[some] = self._best(known.pick(some), scan, bars, executor)[1]
        return found

    def _best(
        self, known: Known, scan: int, bars: FloatArray, executor: Executor | None
    ) -> tuple[FloatArray, BoolArray]:
        """Give each series' greatest ratio and its regions; the bar and none if that is higher."""
        llr, found = bars.copy(), np.zeros(known.runs.shape[:2], bool)
        seeds, share = np.full(len(bars), self._seed % 2**63), self.windows.layout.share
        for last, cases in enumerate(known.runs.transpose(2, 0, 1), start=1):
            windows = self.windows.with_layout(share=share * last / (self.schedule.start + scan))
            ratios, regions = best_windows(windows, cases, seeds, llr, None, executor, known.totals)
            llr[ratios > 0], found[ratios > 0] = ratios[ratios > 0], regions[ratios > 0]
        return llr, found

    def _usual_total(self, scan: int) -> float:
        return (self.schedule.start + scan) * self.schedule.period_cases

    def _bands(self, totals: FloatArray, scan: int) -> IntArray:
        return np.rint(np.log(totals / self._usual_total(scan)) / np.log(_BAND)).astype(np.int64)

    def _critical_value(self, scan: int, band: int, executor: Executor | None) -> float:
        # Only the upper tail matters, so the values at hand give a bar that prunes the search.
        for bar in dict.fromkeys((0.85 * min(self._critical.values(), default=0.0), 0.0)):
            critical = float(np.sort(self._null_maxima(scan, band, bar, executor))[-self._rank])
            if critical > bar:
                break
        return critical * (1 + TIE)

    def _null_maxima(
        self, scan: int, band: int, bar: float, executor: Executor | None
    ) -> FloatArray:
        share, periods = self.windows.layout.share, self.schedule.start + scan
        longest, populated = self.schedule.duration(scan), share > 0
        chance = np.append(np.repeat(share[populated], longest), periods - longest) / periods
        least, most = self._usual_total(scan) * _BAND ** (band + np.array([-0.5, 0.5]))
        least = np.ceil(least - 1e-9)
        most = max(np.floor(most + 1e-9), least)
        totals = np.linspace(least, most + 1, self._replications, endpoint=False).astype(np.int64)
        maxima = []
        for block, span in enumerate(spans(len(totals), _CELLS // chance.size)):
            rng = stream(self._seed, _NULL_STREAM, periods, int(least), block)
            dealt = rng.multinomial(totals[span], chance)[:, :-1]
            runs = np.zeros((len(dealt), len(share), longest))
            runs[:, populated] = dealt.reshape(len(dealt), -1, longest).cumsum(axis=-1)
            known = Known(runs, totals[span].astype(float))
            maxima.append(self._best(known, scan, np.full(len(runs), bar), executor)[0])
        return np.concatenate(maxima)
