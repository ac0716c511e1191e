"""The prospective scan as it would have come out at the end of each period."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from ...core._messages import DataError, DataNotice, collecting_notices, counted, notify
from ...core._scan import HOLD_SECONDS, Cluster, RunTime, ScanResult
from ...core._work import monitored_share
from .._common import Chance, Workers
from .._live import Part, Setting, derived, is_watched, preview
from .._regions import Significance
from .._settings import Whole
from .incidence import Incidence
from .reporting import Reporting
from .searching import Search
from .timing import Timing

_FIGURES = ("p_value", "recurrence", "llr", "cases", "expected", "risk_ratio", "start")


@dataclass(frozen=True, eq=False)
class Replayed:
    """The scans of some ``periods`` that are done so far, each with its most likely cluster."""

    periods: range = range(0)
    scans: Mapping[int, ScanResult] = field(default_factory=dict)
    held: RunTime | None = None  # the forecast of a replay that waits to be started

    @property
    def tops(self) -> dict[int, Cluster]:
        return {period: scan.clusters[0] for period, scan in self.scans.items() if scan.clusters}

    def signals(self, alpha: float) -> dict[int, Cluster]:
        return {period: top for period, top in self.tops.items() if top.p_value <= alpha}

    def ongoing_since(self, alpha: float) -> int | None:
        """Give the first of the unbroken signals, in regions that overlap, up to the last scan."""
        signals, period = self.signals(alpha), self.periods.stop - 1
        if period not in signals:
            return None
        latest = set(signals[period].regions.tolist())
        while period - 1 in signals and not latest.isdisjoint(signals[period - 1].regions.tolist()):
            period -= 1
        return period


class Replay(Part):
    incidence: Incidence
    timing: Timing
    search: Search
    reporting: Reporting
    significance: Significance
    chance: Chance
    workers: Workers

    replay_periods = Whole(52, least=1, help="How many of the last periods a replay goes through.")
    started = Setting[Replayed | None](help="The long replay that the user chose to start.")
    started.tag(private=True)

    @derived
    def _plan(self) -> Replayed:
        scan = self.search.over_time(self.search.window).looking_ahead()
        count, durations = scan.record.shape[1], scan.durations
        forecast, first = scan.run_time(self.search.replications + 1), count - self.replay_periods
        # One period alone has nothing to be compared with.
        first = next(
            k for k in range(max(first, 1), count) if durations.longest(k + 1) >= durations.least
        )
        whole = replace(forecast, seconds=forecast.seconds * (count - first))
        return Replayed(range(first, count), held=whole if whole.seconds > HOLD_SECONDS else None)

    def _scans(self, periods: range) -> Iterator[tuple[int, ScanResult]]:
        search, skipped = self.search, []
        scan = search.over_time(search.window).looking_ahead()
        how = search.replications, self.chance.seed, 1, self.workers.executor, search.overdispersed
        for done, period in enumerate(periods):
            try:
                with collecting_notices(), monitored_share(done, len(periods)):
                    result = scan.until(period + 1).scan(*how)
            except DataError as error:
                # The first few cases may all lie in one region, which is then too large a window.
                if period == periods[-1]:
                    raise
                skipped.append(str(error))
                continue
            yield period, search.by_row(result, is_prospective=True)
        if skipped:
            notify(f"The replay leaves out {counted(len(skipped), 'period')}. {skipped[-1]}")

    @derived
    def replayed(self) -> Replayed:
        periods, scans = self._plan.periods, {}
        if self._plan.held is not None and not is_watched():
            advice = f"The replay takes {self._plan.held}. Fewer replay_periods are quicker."
            warnings.warn(advice, DataNotice, stacklevel=1)
        preview(Replayed(periods))
        for period, result in self._scans(periods):
            scans[period] = result
            preview(Replayed(periods, dict(scans)))
        return Replayed(periods, scans)

    @derived
    def shown(self) -> Replayed:
        """For views: nothing unless the map shows the replay, and a long one waits for `start`."""
        if self.reporting.layer != "replay" or not self.timing.is_over_time:
            return Replayed()
        is_held = self._plan.held is not None and self.started is not self._plan
        return self._plan if is_held else self.replayed

    def start(self) -> None:
        self.started = self._plan

    @derived
    def replay(self) -> pd.DataFrame | None:
        """For each period, the most likely cluster of a prospective scan of the data until then."""
        if not self.timing.is_over_time or (calendar := self.timing.calendar) is None:
            return None
        replayed = self.replayed
        tops, signals = replayed.tops, replayed.signals(self.significance.alpha)
        columns = {name: [getattr(top, name) for top in tops.values()] for name in _FIGURES}
        columns["names"] = [", ".join(self.incidence.names_of(c.regions)) for c in tops.values()]
        periods = pd.Index(replayed.periods, name="period")
        known = {"end": calendar.lasts[periods], "signal": periods.isin(signals)}
        return pd.DataFrame(known, periods).join(pd.DataFrame(columns, list(tops)))

    @derived
    def first_signal(self) -> Cluster | None:
        """The first significant cluster of the replay. It would have been seen at its ``end``."""
        if not self.timing.is_over_time:
            raise DataError("A replay goes period by period. Choose a time that is not pooled.")
        return next(iter(self.replayed.signals(self.significance.alpha).values()), None)
